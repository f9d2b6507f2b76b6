package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/routebench/routebench/internal/measure/results"
	"github.com/routebench/routebench/internal/verify/outside"
	"github.com/routebench/routebench/problem"
)

// A contestant runs an implementation in a process of its own, on workload after workload.
type contestant interface {
	// setUp gets the input ready. That is the harness's work, and has no time limit.
	setUp(workload int) error
	// prepare builds what the operations need, and verifies its answers if there is a key.
	prepare(workload int, key *problem.Key, limit time.Duration) (prepared, error)
	// time does some operations untimed, and then times some.
	time(warmUp, ops int, limit time.Duration) (results.Sample, map[string]float64, error)
	// stop ends the process. The next workload gets a new one.
	stop()
	close()
}

type prepared struct {
	LeftOut string
	Answer  problem.Answer
	Held    float64
}

// errOverBudget is a contestant's time-out.
var errOverBudget = errors.New("over budget")

func (r *Race) newContestant(ctx context.Context, e Entry) contestant {
	if e.Program == nil && !e.ours {
		return &inGo{ctx: ctx, race: r, impl: e.Index}
	}
	return &program{ctx: ctx, race: r, entry: e}
}

// inGo is an implementation in a worker.
type inGo struct {
	ctx    context.Context
	race   *Race
	impl   int
	worker *worker
}

func (c *inGo) setUp(workload int) (err error) {
	if c.worker == nil || c.worker.stopped {
		if c.worker, err = startWorker(c.ctx, c.race.Problem, c.impl); err != nil {
			return err
		}
		if _, err = c.worker.ask(request{Verb: doLoad, Input: c.race.Input}, noLimit); err != nil {
			return err
		}
	}
	_, err = c.worker.ask(request{Verb: doSetup, Workload: workload}, noLimit)
	return err
}

func (c *inGo) prepare(workload int, key *problem.Key, limit time.Duration) (prepared, error) {
	answer, err := c.worker.ask(request{Verb: doPrepare, Workload: workload, Key: key}, limit)
	return answer.Prepared, err
}

func (c *inGo) time(warmUp, ops int, limit time.Duration) (results.Sample, map[string]float64, error) {
	answer, err := c.worker.ask(request{Verb: doTime, Ops: ops, WarmUp: warmUp}, limit)
	return answer.Sample, answer.Metrics, err
}

func (c *inGo) stop()  { c.worker.stop() }
func (c *inGo) close() { c.worker.stop() }

// program is a runner, or a one-shot program whose every operation is a process.
type program struct {
	ctx     context.Context
	race    *Race
	entry   Entry
	script  *problem.Script
	runner  *outside.Runner
	oneShot *outside.OneShot
}

func (c *program) setUp(workload int) (err error) {
	c.script = c.race.workloads[workload].Script
	switch {
	case c.runner != nil:
		c.runner.Stop() // the growth of a process that has freed memory would say nothing
	case c.oneShot != nil:
	case c.entry.ours:
		self, err := os.Executable()
		if err != nil {
			return err
		}
		if c.oneShot, err = outside.NewOneShot(c.ctx, append([]string{self}, c.script.Ours.Args...)); err != nil {
			return err
		}
		c.oneShot.Stdin = c.script.Ours.Stdin
	case c.entry.Program.Runner:
		c.runner, err = outside.NewRunner(c.ctx, c.entry.Program.Command)
	default:
		c.oneShot, err = outside.NewOneShot(c.ctx, c.entry.Program.Command)
	}
	return err
}

func (c *program) prepare(_ int, key *problem.Key, limit time.Duration) (p prepared, err error) {
	extension := c.race.Problem.Describe().Extension
	switch {
	case c.runner != nil:
		c.runner.SetLimit(limit)
		p.Held, err = c.runner.LoadAndWeigh(c.script.Input(), extension)
		if err == nil && c.script.Ready != nil {
			err = c.script.Ready(c.runner)
		}
		if err == nil && key != nil {
			p.Answer, err = c.script.Verify(c.runner, *key)
		}
		if err == nil && c.script.Queries != nil { // last, since verifying may have asked others
			err = outside.Queries(c.runner, c.script.Queries())
		}
	case key != nil: // a one-shot program has nothing to build again
		verify := c.script.Verify
		if c.entry.ours {
			verify = c.script.Ours.Verify
		}
		c.oneShot.SetLimit(limit)
		if err = c.oneShot.Load(c.script.Input(), extension); err == nil {
			p.Answer, err = verify(c.oneShot, *key)
		}
	}
	if errors.Is(err, outside.ErrUnsupported) && key != nil {
		return prepared{LeftOut: err.Error()}, nil
	}
	return p, overBudget(err)
}

func (c *program) time(warmUp, ops int, limit time.Duration) (results.Sample, map[string]float64, error) {
	err := c.run(warmUp, limit)
	start := time.Now()
	if err == nil {
		err = c.run(ops, limit)
	}
	return results.Sample{Ops: ops, Ns: float64(max(time.Since(start), 1))}, nil, overBudget(err)
}

func (c *program) run(ops int, limit time.Duration) (err error) {
	if c.runner != nil && ops > 0 {
		c.runner.SetLimit(limit)
		return outside.Repeat(c.runner, cmp.Or(c.script.Verb, "repeat"), ops*max(c.script.Count, 1))
	}
	for i := 0; i < ops && err == nil; i++ {
		c.oneShot.SetLimit(limit)
		err = c.oneShot.Again()
	}
	return err
}

func overBudget(err error) error {
	if fault, ok := errors.AsType[*outside.Fault](err); ok && fault.Kind == outside.TimeOut {
		return fmt.Errorf("%w: %w", errOverBudget, err)
	}
	return err
}

func (c *program) stop() {
	if c.runner != nil {
		c.runner.Stop()
	}
}

func (c *program) close() {
	if c.runner != nil {
		c.runner.Close()
	}
	if c.oneShot != nil {
		c.oneShot.Close()
	}
}
