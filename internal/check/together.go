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
func Halted(r *probe.Run, n schedules.Narrator, panicked *blame.Relayed, underWay string) error {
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
	if len(tasks) == 0 {
		return nil
	}
	if !probe.IsOn {
		if err := runOnce(tasks); err != nil || v.failed == nil {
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
	spans [][2]int64
	wrong error
	guard blame.Guard
}

func (m *meeting) main(r *probe.Run) {
	m.guard.Run(r, func() {
		tasks := m.prepare()
		r.Pause()
		r.Together(len(m.names), func(thread int) {
			m.guard.Run(r, func() {
				m.spans[thread][0] = m.clock.Add(1)
				err := tasks[m.names[thread-1]]()
				r.Await()
				m.spans[thread][1], m.wrong = m.clock.Add(1), cmp.Or(m.wrong, asMismatch(err))
			})
		})
	})
}

func (m *meeting) verdict(r *probe.Run) error {
	if m.guard.Panicked != nil && m.watch.Whose(m.guard.Panicked.In) != blame.Impl {
		panic(*m.guard.Panicked) // which is then a Fault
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
	err := cmp.Or(Halted(r, n, m.guard.Panicked, ""), m.wrong)
	if failure := FailureOf(err); failure != nil {
		failure.Schedule = n.Story(r)
		return Failed(failure)
	}
	return err
}

// runOnce runs the goroutines of Rules.Together as the runtime schedules them.
func runOnce(tasks map[string]func() error) error {
	names, verdicts := slices.Sorted(maps.Keys(tasks)), make([]error, len(tasks))
	blame.OnThreads(len(names), func(g int, _ *atomic.Bool) { verdicts[g] = tasks[names[g]]() })
	return asMismatch(cmp.Or(verdicts...))
}
