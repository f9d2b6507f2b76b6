package stateful

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/blame"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/schedules"
	"github.com/routebench/routebench/internal/instrument/probe"
)

// In an instrumented build a history is run again and again, by the plans of package schedules.

// An explorer is what has been learnt of an implementation.
type explorer struct {
	turningPoints []turningPoint
	contentions   []contention
	phasedCases   int
	// steps counts the work that each kind of history has had.
	steps [kinds]int
}

// A schedule is the part of a case that its judge fills in: the plan by which it failed.
type schedule struct {
	plan *probe.Plan
	// fewerStopsThan, unless it is zero, limits the search.
	fewerStopsThan int
	kind           kind
}

// forShrinking gives a simpler history the same plan to begin with.
func (s *schedule) forShrinking() *schedule {
	switch {
	case !probe.IsOn:
		return nil
	case s == nil:
		return new(schedule)
	}
	return &schedule{plan: s.plan}
}

func (s *schedule) needsNoStop() bool { return s.plan != nil && len(s.plan.Stops) == 0 }

// A run, a turn and a call take about as long as so many steps.
const stepsOfRun, stepsOfTurn, stepsOfCall = 1000, 400, 50

func (m *Machine[S]) judgeScheduled(impl func(size int) S, h History) error {
	if h.isConcurrent() {
		if err := m.vouchAhead(h, nil); err != nil {
			return err
		}
	}
	began, judged := time.Now(), make(outcomes)
	s := &schedules.Search{
		Threads: len(h.goroutines()), Random: cases.NewRand(schedules.Total),
		Hint: h.schedule.plan, Insists: h.effort == Replaying, FewerStopsThan: h.schedule.fewerStopsThan,
		NewTrial: func() schedules.Trial {
			e := &execution[S]{Machine: m, impl: impl, h: h, judged: judged, run: newRun[S](h)}
			return schedules.Trial{Main: e.main, Clock: e.clock.Load, Verdict: e.verdict}
		},
	}
	s.IsSpent = func() bool {
		switch effort := efforts[h.effort]; {
		case h.effort == Replaying:
			return time.Since(began) > check.ReplayTime
		case !h.isConcurrent() && (h.effort == Usual || h.schedule.needsNoStop()): // it has only the object's own goroutines
			return s.Runs > schedules.MostStops
		default:
			return s.Runs >= effort.factor*s.Usual() || time.Since(began) > effort.patience
		}
	}
	plan, err := check.FindSchedule(s)
	if h.schedule.plan = plan; plan != nil && len(check.FailureOf(err).Schedule) == 0 {
		h.schedule.plan = nil
	}
	return err
}

// An execution is a run under the scheduler.
type execution[S any] struct {
	*Machine[S]
	*run[S]
	impl   func(size int) S
	h      History
	judged outcomes
	// wrong is what comparing with the model in step has found.
	wrong error
	guard blame.Guard
}

func (e *execution[S]) main(r *probe.Run) {
	e.guard.Run(r, func() {
		probe.Forget()
		blame.InImpl(func() { e.object = e.impl(e.h.Size) })
		r.Pause()
		if e.h.isConcurrent() {
			e.stage(r, 0)
			r.Together(len(e.h.goroutines()), func(g int) { e.guard.Run(r, func() { e.stage(r, g) }) })
			e.stage(r, len(e.h.Stages)-1)
		} else if wrong := e.inStep(e.h.Size, e.h.Stages[0], nil, func(i int) Results { return e.callInTurn(r, i) }); wrong != nil {
			e.wrong = wrong
		}
		blame.InImpl(func() { e.End(e.object) })
	})
}

func (e *execution[S]) stage(r *probe.Run, stage int) {
	for i := range e.events[stage] {
		e.make(r, &e.events[stage][i])
	}
}

func (e *execution[S]) callInTurn(r *probe.Run, i int) Results {
	probe.Novel()
	e.make(r, &e.events[0][i])
	if site := probe.Novel(); site != nil && e.h.schedule.kind == phasedKind {
		e.explorer.noteTurningPoint(site, e.h.Size, e.h.Stages[0][:i+1])
	}
	return e.events[0][i].results
}

func (e *execution[S]) make(r *probe.Run, c *event) {
	c.start = e.clock.Add(1)
	if d := e.Ops[c.Op].Sleep; d > 0 {
		r.Settle()
		time.Sleep(d)
		r.Settle()
	} else {
		blame.InImpl(func() { c.results = e.do(e.object, c.Call) })
	}
	r.Await()
	c.end = e.clock.Add(1)
	r.Pause()
}

func (e *execution[S]) verdict(r *probe.Run) error {
	e.explorer.steps[e.h.schedule.kind] += stepsOfRun + r.Steps() + stepsOfTurn*len(r.Turns) + stepsOfCall*e.h.len()
	if e.h.effort == Usual && e.h.schedule.kind == shortKind {
		e.explorer.noteContention(e.h, r)
	}
	err := e.fault(r)
	failure := check.FailureOf(err)
	if failure == nil {
		return err
	}
	if e.h.isConcurrent() || r.HasOwn() {
		failure.Schedule = e.narrator().Story(r)
	}
	if e.h.isConcurrent() && failure.Want == "" { // the story has what the timeline would
		failure.Got = ""
	}
	return check.Failed(failure)
}

func (e *execution[S]) fault(r *probe.Run) error {
	switch {
	case e.guard.Panicked != nil && new(blame.Watch).Whose(e.guard.Panicked.In) != blame.Impl:
		panic(*e.guard.Panicked) // for the engine to call a fault
	case r.Ending != probe.Finished:
		return check.Halted(r, e.narrator(), e.guard.Panicked, e.underWay())
	case e.wrong != nil:
		return cmp.Or(e.vouchInStep(e.h, nil), e.wrong)
	}
	if events := slices.Concat(e.events...); e.h.isConcurrent() && e.judged.isNew(events) {
		err := e.linearizable(e.h.Size, events)
		if err != nil && !errors.Is(err, check.ErrUndecided) {
			clear(e.judged) // or the same run would pass the next time
		}
		return err
	}
	return nil
}
