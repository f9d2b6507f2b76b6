package problem

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/check/stateful"
)

// A script has the calls that are timed, some that first get an object ready, and some that then show its state.
type script struct{ before, timed, after []stateful.Call }

// A callList is a script for objects of some size. It is drawn only in a process that needs it.
type callList[S any] struct {
	*stateful.Machine[S]
	size, threads int
	script        func() script
	before, timed func() *stateful.Tape[S]
}

func newCallList[S any](m *stateful.Machine[S], size, threads int, draw func() script) *callList[S] {
	l := &callList[S]{Machine: m, size: size, threads: threads, script: sync.OnceValue(draw)}
	l.before = sync.OnceValue(func() *stateful.Tape[S] { return m.Tape(l.script().before) })
	l.timed = sync.OnceValue(func() *stateful.Tape[S] { return m.Tape(l.script().timed) })
	return l
}

const (
	// Threads take calls in runs of callsAtOnce, so that all are busy to the end and yet seldom meet on the counter.
	callsAtOnce = 256
	// leastParallelCalls take long enough for the start of a goroutine not to count.
	leastParallelCalls = 1 << 17
	// overlapped is how many of the calls are checked for linearizability, which takes far longer than to make them.
	overlapped = 24
)

// roundAndRound times the calls again and again on one object, which has had them all once already.
func (l *callList[S]) roundAndRound(name string) Workload[Factory[S]] {
	if l.Concurrent {
		name += fmt.Sprint("/threads=", l.threads)
	}
	verified := func() []stateful.Call { s := l.script(); return slices.Concat(s.before, s.timed, s.timed) }
	return l.workload(name, verified, func(impl Factory[S]) *Job {
		object := impl(l.size)
		l.before().Run(object, 0, l.before().Len())
		l.timed().Run(object, 0, l.timed().Len())
		next := rand.IntN(l.timed().Len())
		job := l.job(func(tape *stateful.Tape[S], n int) { next = l.onThreads(tape, object, next, n) })
		if job.Close = func() { l.End(object) }; l.threads > 1 {
			stateful.UseTwoCores()
			job.LeastOps = leastParallelCalls
		}
		return job
	})
}

// fromEmpty gives each pass through the calls a new object. Making and closing that is timed with them.
func (l *callList[S]) fromEmpty(name string) Workload[Factory[S]] {
	verified := func() []stateful.Call { return slices.Concat(l.script().timed, l.script().after) }
	return l.workload(name, verified, func(impl Factory[S]) *Job {
		object, count := impl(l.size), l.timed().Len()
		next := l.timed().Run(object, 0, count) // so that a full one is weighed
		job := l.job(func(tape *stateful.Tape[S], n int) {
			for n > 0 {
				if next == 0 {
					l.End(object)
					object = impl(l.size)
				}
				now := min(n, count-next)
				next, n = tape.Run(object, next, now), n-now
			}
		})
		job.LeastOps, job.Close = count, func() { l.End(object) }
		return job
	})
}

func (l *callList[S]) job(run func(tape *stateful.Tape[S], n int)) *Job {
	tape, labelled := l.timed(), sync.OnceValues(l.timed().Labelled)
	return &Job{
		Run: func(n int) { run(tape, n) },
		RunByKind: func(n int) map[string]float64 {
			tape, shares := labelled()
			run(tape, n)
			return shares
		},
	}
}

// onThreads makes n calls from some place on, and gives the place of the next.
func (l *callList[S]) onThreads(tape *stateful.Tape[S], object S, from, n int) int {
	if l.threads == 1 {
		return tape.Run(object, from, n)
	}
	var taken atomic.Int64
	stateful.SideBySide(l.threads, func(int, *atomic.Bool) {
		for first := 0; first < n; {
			if first = int(taken.Add(callsAtOnce)) - callsAtOnce; first < n {
				tape.Run(object, (from+first)%tape.Len(), min(callsAtOnce, n-first))
			}
		}
	})
	return (from + n) % tape.Len()
}

// workload verifies an implementation on some calls in a row, and with several threads also on a few at once.
func (l *callList[S]) workload(name string, calls func() []stateful.Call, prepare func(Factory[S]) *Job) Workload[Factory[S]] {
	inTurn := func() stateful.History { return stateful.History{Size: l.size, Stages: [][]stateful.Call{calls()}} }
	op, against := "one call", "the model, on every call"
	if l.threads > 1 {
		op = fmt.Sprintf("one call among those of %d goroutines", l.threads)
		against = fmt.Sprintf("the model, on every call in turn, and on %d at once", overlapped)
	}
	return Workload[Factory[S]]{
		Name: name, Op: op,
		Setup:  func() { l.before(); l.timed() },
		Beyond: func(limits algos.Limits) string { return judge.SizeBeyond(l.size, "entries", limits.MaxSize) },
		Case: func() string {
			if l.threads > 1 {
				return l.Format(l.atOnce())
			}
			return l.Format(inTurn())
		},
		Reference: func() Key {
			l.Rehearse(inTurn()) // the harness allows each implementation that time on top of its budget
			return Key{Against: against}
		},
		Prepare: func(impl Factory[S]) *Job {
			job := prepare(impl)
			job.Verify = func(Key) (Answer, error) { return l.verify(impl, inTurn()) }
			return job
		},
	}
}

// atOnce deals the first calls out to some goroutines.
func (l *callList[S]) atOnce() stateful.History {
	const mostGoroutines = 4 // beyond which the search for an order takes long
	calls, goroutines := l.script().timed, min(l.threads, mostGoroutines)
	stages := make([][]stateful.Call, goroutines+2)
	for i := range overlapped {
		stages[1+i%goroutines] = append(stages[1+i%goroutines], calls[i%len(calls)])
	}
	return stateful.History{Size: l.size, Stages: stages}
}

func (l *callList[S]) verify(impl Factory[S], inTurn stateful.History) (Answer, error) {
	if err := l.Judge(impl, inTurn, nil); err != nil || l.threads == 1 {
		return Answer{}, judge.On(err, func() string { return l.Format(inTurn) })
	}
	if !stateful.CanOverlap() {
		return Answer{Unverified: "on one core no calls overlap, so it was checked only in turn"}, nil
	}
	err := l.Judge(impl, l.atOnce(), nil)
	if errors.Is(err, check.ErrUndecided) {
		return Answer{Unverified: "its calls were checked in turn, but not at once"}, nil
	}
	return Answer{}, err
}
