package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/check/outside"
	"github.com/routebench/routebench/internal/sys/cores"
	"github.com/routebench/routebench/internal/sys/proc"
	"github.com/routebench/routebench/problem"
)

// A runnerProcess is a program that stays alive and takes requests.
type runnerProcess struct {
	ctx     context.Context
	race    *Race
	command []string
	runner  *outside.Runner
	script  *problem.Script

	// loaded is the input that the runner still has as it loaded it, and held what that made it grow by.
	loaded string
	held   float64
	// hasQueries means that it has the queries to be timed on.
	hasQueries bool
	core       cores.Core
	members    []int
	// roundTrips are sorted.
	roundTrips []time.Duration
}

const usualVerb = "repeat"

func (p *runnerProcess) setUp(workload int) (err error) {
	if p.runner == nil {
		if p.runner, err = outside.NewRunner(p.ctx, p.command); err != nil {
			return err
		}
	}
	p.script, p.hasQueries = p.race.workloads[workload].Script, false
	if p.runner.Command() == nil || p.loaded != p.script.Input() {
		p.stop() // the growth of a process that has freed memory would say nothing
	}
	return nil
}

func (p *runnerProcess) build(_ int, weigh bool, limit time.Duration) (_ built, err error) {
	p.runner.SetLimit(limit)
	if p.loaded == "" {
		if p.held, err = p.runner.LoadAndWeigh(p.script.Input(), p.race.Problem.Describe().Extension); err == nil {
			p.loaded = p.script.Input()
		}
	}
	if err == nil && p.script.Ready != nil {
		err = p.script.Ready(p.runner)
	}
	if cmp.Or(p.script.Verb, usualVerb) != usualVerb { // any other may change what was loaded
		p.loaded = ""
	}
	if errors.Is(err, outside.ErrUnsupported) && weigh {
		return built{LeftOut: err.Error()}, nil
	}
	return built{Held: p.held}, overBudget(err)
}

func (p *runnerProcess) verify(key problem.Key, limit time.Duration) (verified, error) {
	p.runner.SetLimit(limit)
	answer, err := p.script.Verify(p.runner, key)
	if err == nil {
		err = p.sendQueries()
	}
	return programVerified(answer, err)
}

func programVerified(answer problem.Answer, err error) (verified, error) {
	if errors.Is(err, outside.ErrUnsupported) {
		return verified{LeftOut: err.Error()}, nil
	}
	return verified{Answer: answer}, overBudget(err)
}

// sendQueries has the list start at a random operation, since a process may get through only a part of it.
func (p *runnerProcess) sendQueries() error {
	if p.hasQueries || p.script.Queries == nil {
		return nil
	}
	p.hasQueries = true
	queries, each := p.script.Queries(), max(p.script.Count, 1)
	first := each * rand.IntN(max(len(queries)/each, 1))
	return outside.Queries(p.runner, slices.Concat(queries[first:], queries[:first]))
}

func (p *runnerProcess) findPace(expected float64, limit time.Duration) (pace, error) {
	p.runner.SetLimit(limit)
	if err := p.sendQueries(); err != nil {
		return pace{}, overBudget(err)
	}
	perOp, _, err := findPace(expected, 1, func(ops int) (time.Duration, error) { return p.run(turn{Ops: int64(ops)}) })
	return pace{Ns: perOp}, overBudget(err)
}

func (p *runnerProcess) warmHeap(pace, time.Duration) error { return nil }

func (p *runnerProcess) beginTurns(core cores.Core, _ pace, limit time.Duration) error {
	p.runner.SetLimit(limit)
	if err := p.sendQueries(); err != nil {
		return overBudget(err)
	}
	p.core, p.members, p.roundTrips = core, proc.Members(p.runner.Command()), nil
	proc.Pause(p.runner.Command()) // it may collect garbage, compile or spin in the background
	return nil
}

func (p *runnerProcess) takeTurn(t turn, limit time.Duration) (took time.Duration, err error) {
	p.runner.SetLimit(limit)
	proc.Resume(p.runner.Command())
	cores.Gather(p.members, p.core, func() { err = p.runner.Ping() })
	if err == nil {
		took, err = p.run(t)
	}
	if cmd := p.runner.Command(); cmd != nil {
		proc.Pause(cmd)
	}
	return took, overBudget(err)
}

// run times a turn from outside. A request for nothing is timed
// too, and the median of those is taken off for the way there and back.
func (p *runnerProcess) run(t turn) (time.Duration, error) {
	start := time.Now()
	err := p.runner.Ping()
	roundTrip := time.Since(start)
	if err == nil && t.WarmUp > 0 {
		err = p.repeat(int(t.WarmUp))
	}
	if err != nil {
		return 0, err
	}
	start = time.Now()
	err = p.repeat(int(t.Ops))
	took := time.Since(start)
	at, _ := slices.BinarySearch(p.roundTrips, roundTrip)
	p.roundTrips = slices.Insert(p.roundTrips, at, roundTrip)
	return took - p.roundTrips[(len(p.roundTrips)-1)/2], err
}

func (p *runnerProcess) repeat(ops int) error {
	return outside.Repeat(p.runner, cmp.Or(p.script.Verb, usualVerb), ops*max(p.script.Count, 1))
}

func (p *runnerProcess) endTurns(time.Duration) (totals, error) {
	proc.Resume(p.runner.Command())
	return totals{}, nil
}

func (p *runnerProcess) stop() {
	if p.loaded = ""; p.runner != nil {
		p.runner.Stop()
	}
}

func (p *runnerProcess) close() {
	if p.runner != nil {
		p.runner.Close()
	}
}

// A oneShotProcess is a program whose every operation is a process of its own, on any core.
type oneShotProcess struct {
	ctx     context.Context
	race    *Race
	entry   Entry
	script  *problem.Script
	oneShot *outside.OneShot
}

func (p *oneShotProcess) setUp(workload int) (err error) {
	p.script = p.race.workloads[workload].Script
	switch {
	case p.oneShot != nil:
	case p.entry.ours:
		self, err := os.Executable()
		if err != nil {
			return err
		}
		if p.oneShot, err = outside.NewOneShot(p.ctx, append([]string{self}, p.script.Ours.Args...)); err != nil {
			return err
		}
		p.oneShot.Stdin = p.script.Ours.Stdin
	default:
		p.oneShot, err = outside.NewOneShot(p.ctx, p.entry.Program.Command)
	}
	return err
}

func (p *oneShotProcess) build(int, bool, time.Duration) (built, error) { return built{}, nil }

func (p *oneShotProcess) verify(key problem.Key, limit time.Duration) (verified, error) {
	verify := p.script.Verify
	if p.entry.ours {
		verify = p.script.Ours.Verify
	}
	p.oneShot.SetLimit(limit)
	if err := p.oneShot.Load(p.script.Input(), p.race.Problem.Describe().Extension); err != nil {
		return verified{}, err
	}
	return programVerified(verify(p.oneShot, key))
}

func (p *oneShotProcess) findPace(_ float64, limit time.Duration) (pace, error) {
	first, err := p.takeTurn(turn{Ops: 1}, limit)
	return pace{Ns: float64(first)}, err
}

func (p *oneShotProcess) warmHeap(pace, time.Duration) error { return nil }

func (p *oneShotProcess) beginTurns(cores.Core, pace, time.Duration) error { return nil }

func (p *oneShotProcess) takeTurn(t turn, limit time.Duration) (_ time.Duration, err error) {
	p.oneShot.SetLimit(limit)
	start := time.Now()
	for i := int64(0); i < t.Ops && err == nil; i++ {
		err = p.oneShot.Again()
	}
	return time.Since(start), overBudget(err)
}

func (p *oneShotProcess) endTurns(time.Duration) (totals, error) { return totals{}, nil }

func (p *oneShotProcess) stop() {}

func (p *oneShotProcess) close() {
	if p.oneShot != nil {
		p.oneShot.Close()
	}
}

func overBudget(err error) error {
	if fault, ok := errors.AsType[*outside.Fault](err); ok && fault.Kind == outside.TimeOut {
		return fmt.Errorf("%w: %w", errOverBudget, err)
	}
	return err
}
