package check

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"github.com/routebench/routebench/internal/check/blame"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/schedules"
	"github.com/routebench/routebench/internal/instrument/probe"
)

// ReplayTime is how long the replay of a schedule goes on searching others, if it does not fail.
const ReplayTime = 3 * time.Second

// ErrNeedsScheduler keeps the replay of a schedule from passing in an ordinary build.
var ErrNeedsScheduler = fmt.Errorf("only an instrumented build can follow its schedule: %w", ErrUndecided)

var errTicking = fmt.Errorf("its calls waited while only timers fired: %w", ErrUndecided)

// Halted is the verdict on a run that did not get to its end, or nil. underWay starts its sentence.
func Halted(r *probe.Run, n schedules.Narrator, panicked *Relayed, underWay string) error {
	switch {
	case panicked != nil:
		return Failed(&Failure{Kind: Panic, Difference: underWay + panicked.String(), Stack: panicked.In.String()})
	case r.Ending == probe.Deadlock:
		return Failed(&Failure{Kind: Standstill, Difference: underWay + "deadlock: every goroutine waits", Stack: n.Places(r)})
	case r.Ending == probe.Livelock:
		return Failed(&Failure{Kind: Standstill, Difference: underWay + "livelock: no call returns, however long they spin", Stack: n.Places(r)})
	case r.Ending == probe.Ticking:
		return errTicking
	}
	return nil
}

// FindSchedule gives the failing plan with the fewest stops that a search finds, or nil, and its verdict.
func FindSchedule(s *schedules.Search) (*probe.Plan, error) {
	plan, err := s.Find()
	first := FailureOf(err)
	if first == nil {
		return nil, err
	}
	if first.Kind == Standstill { // which may have left a lock of its package held, so that any plan would now fail
		return &plan, err
	}
	plan, err = s.Pruned(plan, err, func(again error) bool { f := FailureOf(again); return f != nil && f.Kind == first.Kind })
	return &plan, err
}

// PanicOf gives the panic of a call, or nil.
func PanicOf(call func()) (relayed *Relayed) {
	defer func() {
		if cause := recover(); cause != nil {
			relayed = new(Relay(cause))
		}
	}()
	call()
	return nil
}

// An interleaver searches schedules for the goroutines of Rules.Together.
type interleaver[F, C any] struct {
	together func(F, C) map[string]func() error
	// failed is the last plan that did, or that of a replay.
	failed   *probe.Plan
	isReplay bool
}

func (v *interleaver[F, C]) judge(impl F, c input[C], watch *blame.Watch) error {
	const mostOfCase, shrinkingFactor, longestSearch = 32, 4, 100 * time.Millisecond
	tasks := v.together(impl, c.value())
	if !probe.IsOn || len(tasks) == 0 {
		if err := onThreads(tasks); err != nil || v.failed == nil || len(tasks) == 0 {
			return err
		}
		return ErrNeedsScheduler
	}
	names := slices.Sorted(maps.Keys(tasks))
	began, s := time.Now(), &schedules.Search{Threads: len(names), Random: cases.NewRand(schedules.Total), Hint: v.failed, Insists: v.isReplay}
	s.IsSpent = func() bool {
		switch {
		case v.isReplay:
			return time.Since(began) > ReplayTime
		case v.failed != nil:
			return s.Runs >= shrinkingFactor*s.Usual() || time.Since(began) > longestSearch
		}
		return s.Runs >= min(s.Usual(), mostOfCase) || time.Since(began) > longestSearch
	}
	s.NewTrial = func() schedules.Trial {
		m := &meeting{names: names, watch: watch, spans: make([][2]int64, 1+len(names))}
		m.prepare = func() map[string]func() error { return v.together(impl, c.value()) }
		return schedules.Trial{Main: m.main, Clock: m.clock.Load, Verdict: m.verdict}
	}
	plan, err := FindSchedule(s)
	if plan != nil {
		v.failed, v.isReplay, FailureOf(err).plan = plan, false, plan
	}
	return err
}

// A meeting is one run of those goroutines.
type meeting struct {
	names   []string
	prepare func() map[string]func() error
	watch   *blame.Watch
	clock   atomic.Int64
	// spans has the ticks at which each thread began and ended.
	spans    [][2]int64
	wrong    error
	panicked *Relayed
}

func (m *meeting) main(r *probe.Run) {
	guarded := func(work func()) {
		if cause := PanicOf(work); cause != nil {
			m.panicked = cause
			r.Abort()
		}
	}
	guarded(func() {
		tasks := m.prepare()
		r.Pause()
		r.Together(len(m.names), func(thread int) {
			guarded(func() {
				m.spans[thread][0] = m.clock.Add(1)
				err := tasks[m.names[thread-1]]()
				r.Await()
				m.spans[thread][1], m.wrong = m.clock.Add(1), cmp.Or(m.wrong, asMismatch(err))
			})
		})
	})
}

func (m *meeting) verdict(r *probe.Run) error {
	if m.panicked != nil && m.watch.Whose(m.panicked.In) != blame.Impl {
		panic(*m.panicked) // which is then a Fault
	}
	n := schedules.Narrator{
		Name: func(thread int) string { return m.names[thread-1] },
		Did: func(thread int, from, to int64) (did []string) {
			for i, event := range []string{"starts", "finishes"} {
				if tick := m.spans[thread][i]; from < tick && tick <= to {
					did = append(did, event)
				}
			}
			return did
		},
		IsInCall: func(thread int, at int64) bool {
			return thread > 0 && (m.spans[thread][1] == 0 || m.spans[thread][1] > at)
		},
	}
	err := cmp.Or(Halted(r, n, m.panicked, ""), m.wrong)
	if failure := FailureOf(err); failure != nil {
		failure.Schedule = n.Story(r)
		return Failed(failure)
	}
	return err
}

// onThreads runs the goroutines of Rules.Together once, as the runtime schedules them.
func onThreads(tasks map[string]func() error) (wrong error) {
	ended := make(chan func() error, len(tasks))
	for _, task := range tasks {
		go func() {
			var err error
			if cause := PanicOf(func() { err = task() }); cause != nil {
				ended <- func() error { panic(*cause) }
			} else {
				ended <- func() error { return err }
			}
		}()
	}
	for range tasks {
		wrong = cmp.Or(wrong, (<-ended)())
	}
	return asMismatch(wrong)
}
