package history

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/blame"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/instrument/probe"
)

// In an instrumented build a history is run again and again under the scheduler of package probe. A chain of runs starts
// with no stop, and each adds one to the plan of the last. Hash seeds, the order of a map's keys and the choices of
// select are left random, so one plan can go several ways. A plan whose stops were not all met is therefore tried again,
// and a failing one is kept as a hint, with which any later search of that history begins.

// An explorer is what has been learnt of an implementation.
type explorer struct {
	schedules     int
	turningPoints []turningPoint
	contentions   []contention
	phasedCases   int
	// steps counts the work that each kind of history has had.
	steps [kinds]int
}

const (
	mostStops = 4
	// A history gets schedulesPerPlace for each place at which a goroutine can be stopped.
	schedulesPerPlace, fewestSchedules = 2, 12
	// triesOfPlan is how often a plan is run for its stops to be met, and triesOfHint how often at most one that has failed before.
	triesOfPlan, triesOfHint = 4, 24
	// A call is at a standstill after firstPatience steps. Once a history has run, its calls get far fewer, and
	// surePatience only to confirm a livelock.
	firstPatience, surePatience, leastPatience, patienceFactor = 200_000_000, 50_000_000, 200_000, 100
	// A run and a call take about as long as so many steps.
	stepsOfRun, stepsOfCall = 1000, 50
	// A replay goes on for replayTime, if it does not fail.
	replayTime = 3 * time.Second
)

// An exploration is the search of one history.
type exploration[S any] struct {
	*Machine[S]
	impl     func(size int) S
	h        History
	random   *rand.Rand
	judged   outcomes
	patience int
	runs     int
}

func (m *Machine[S]) judgeScheduled(impl func(size int) S, h History) error {
	if h.isConcurrent() {
		if err := m.vouchAhead(h, nil); err != nil {
			return err
		}
	}
	x := &exploration[S]{Machine: m, impl: impl, h: h, random: cases.NewRand(m.explorer.schedules), judged: make(outcomes), patience: firstPatience}
	plan, err := x.search()
	if check.FailureOf(err) == nil {
		return err
	}
	// A stop is dropped if the plan fails alike without it.
	for i := len(plan.Stops) - 1; i >= 0; i-- {
		fewer := plan
		fewer.Stops = slices.Delete(slices.Clone(plan.Stops), i, i+1)
		if again := x.repeat(fewer, triesOfPlan); check.FailureOf(again) != nil && check.FailureOf(again).Kind == check.FailureOf(err).Kind {
			plan, err = fewer, again
		}
	}
	if len(check.FailureOf(err).Schedule) > 0 {
		h.schedule.plan = &plan
	} else {
		h.schedule.plan = nil
	}
	return err
}

// search gives the first plan that fails.
func (x *exploration[S]) search() (probe.Plan, error) {
	began, hint, deepest := time.Now(), x.h.schedule.plan, mostStops
	if x.h.schedule.fewerStopsThan > 0 {
		deepest = x.h.schedule.fewerStopsThan - 1
	}
	for places, chains := 0, 0; ; chains++ {
		plan := probe.FirstPlan(x.random, len(x.h.goroutines()))
		r, err := x.execute(plan)
		if err != nil || !x.h.isConcurrent() && !r.HasOwn() && hint == nil {
			return plan, err
		}
		x.patience, places = leastPatience+patienceFactor*r.Steps(), max(places, r.Places())
		if hint != nil && (chains == 0 || x.h.effort == Replaying) {
			if err := x.repeat(*hint, min(triesOfPlan<<len(hint.Stops), triesOfHint)); err != nil {
				return *hint, err
			}
		}
		for ok := true; ok && len(plan.Stops) < deepest; {
			if plan, ok = r.Deeper(x.random); ok {
				if r, err = x.executeWhole(plan); err != nil {
					return plan, err
				}
				ok = r.MetAllStops()
			}
		}
		if x.isSpent(places, time.Since(began)) {
			return plan, nil
		}
	}
}

func (x *exploration[S]) isSpent(places int, took time.Duration) bool {
	usual := max(fewestSchedules, schedulesPerPlace*places)
	switch {
	case x.h.effort == Replaying:
		return took > replayTime
	case !x.h.isConcurrent() && (x.h.effort == Usual || x.h.schedule.needsNoStop()): // it has only the object's own goroutines
		return x.runs > mostStops
	}
	return x.runs >= efforts[x.h.effort].factor*usual || took > efforts[x.h.effort].patience
}

func (x *exploration[S]) repeat(plan probe.Plan, tries int) (err error) {
	for ; tries > 0 && err == nil; tries-- {
		_, err = x.execute(plan)
	}
	return err
}

func (x *exploration[S]) executeWhole(plan probe.Plan) (r *probe.Run, err error) {
	for range triesOfPlan {
		if r, err = x.execute(plan); err != nil || r.MetAllStops() {
			break
		}
	}
	return r, err
}

// execute makes one run, and judges it.
func (x *exploration[S]) execute(plan probe.Plan) (*probe.Run, error) {
	x.runs++
	x.explorer.schedules++
	e := &execution[S]{exploration: x, run: newRun[S](x.h)}
	r, err := probe.Execute(plan, x.patience, e.clock.Load, e.main)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", check.ErrNoScheduler, err)
	}
	if usual := x.patience; r.Ending == probe.Livelock && usual < surePatience { // this plan may only have met a long way
		defer func() { x.patience = usual }()
		x.patience = surePatience
		return x.execute(plan)
	}
	x.explorer.steps[x.h.schedule.kind] += stepsOfRun + r.Steps() + stepsOfCall*x.h.len()
	if x.h.effort == Usual && x.h.schedule.kind == shortKind {
		x.explorer.noteContention(x.h, r)
	}
	err = e.verdict(r)
	if failure := check.FailureOf(err); failure != nil {
		if x.h.isConcurrent() || r.HasOwn() {
			failure.Schedule = e.story(r)
		}
		if x.h.isConcurrent() && failure.Want == "" { // the story has what the timeline would
			failure.Got = ""
		}
		return r, check.Failed(failure)
	}
	return r, err
}

// An execution is a run under the scheduler.
type execution[S any] struct {
	*exploration[S]
	*run[S]
	// wrong is what comparing with the model in step has found.
	wrong    error
	panicked *check.Relayed
}

func (e *execution[S]) main(r *probe.Run) {
	e.guarded(r, func() {
		probe.Forget()
		blame.InImpl(func() { e.object = e.impl(e.h.Size) })
		r.Pause()
		if e.h.isConcurrent() {
			e.stage(r, 0)
			r.Together(len(e.h.goroutines()), func(g int) { e.guarded(r, func() { e.stage(r, g) }) })
			e.stage(r, len(e.h.Stages)-1)
		} else if wrong := e.inStep(e.h.Size, e.h.Stages[0], nil, func(i int) Results { return e.callInTurn(r, i) }); wrong != nil {
			e.wrong = wrong
		}
		blame.InImpl(func() { e.End(e.object) })
	})
}

func (e *execution[S]) guarded(r *probe.Run, work func()) {
	if cause := panicOf(work); cause != nil {
		e.panicked = cause
		r.Abort()
	}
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

var errTicking = fmt.Errorf("its calls waited while only timers fired: %w", check.ErrUndecided)

func (e *execution[S]) verdict(r *probe.Run) error {
	switch {
	case e.panicked != nil && new(blame.Watch).Whose(e.panicked.In) != blame.Impl:
		panic(*e.panicked) // for the engine to call a fault
	case e.panicked != nil:
		return check.Failed(&check.Failure{Kind: check.Panic, Difference: e.underWay() + e.panicked.String(), Stack: e.panicked.In.String()})
	case r.Ending == probe.Deadlock:
		return check.Failed(&check.Failure{Kind: check.Standstill, Difference: e.underWay() + "deadlock: every goroutine waits", Stack: e.places(r)})
	case r.Ending == probe.Livelock:
		return check.Failed(&check.Failure{Kind: check.Standstill, Difference: e.underWay() + "livelock: no call returns, however long they spin", Stack: e.places(r)})
	case r.Ending == probe.Ticking:
		return errTicking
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
