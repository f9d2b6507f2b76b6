package harness

import (
	"context"
	"errors"
	"time"

	"github.com/routebench/routebench/internal/sys/cores"
	"github.com/routebench/routebench/internal/sys/proc"
	"github.com/routebench/routebench/problem"
)

// A process runs one implementation on workload after workload, for the length of a round.
// Its methods come in this order. One that passes its limit ends the process with errOverBudget.
type process interface {
	// setUp gets the input ready. That is the harness's work, and has no time limit.
	setUp(workload int) error
	verifier
	// findPace does the first operations. The function of that name says what is expected.
	findPace(expected float64, limit time.Duration) (pace, error)
	// warmHeap stands in for findPace where an operation is too long to be repeated.
	warmHeap(p pace, limit time.Duration) error

	// Between beginTurns and endTurns it does nothing but take turns, which start on the core.
	beginTurns(core cores.Core, p pace, limit time.Duration) error
	takeTurn(t turn, limit time.Duration) (time.Duration, error)
	endTurns(limit time.Duration) (totals, error)

	// stop ends the process. The next setUp starts a new one.
	stop()
	close()
}

type built struct {
	LeftOut string
	Held    float64
}

type verified struct {
	LeftOut string
	Answer  problem.Answer
}

// totals are what a process did in all its turns, the untimed operations included.
type totals struct {
	Bytes, Allocs float64
	Metrics       map[string]float64
}

var errOverBudget = errors.New("over budget")

func (r *Race) newProcess(ctx context.Context, e Entry) process {
	switch {
	case !e.isOutside():
		return &goProcess{ctx: ctx, race: r, impl: e.Index}
	case e.ours || !e.Program.Runner:
		return &oneShotProcess{ctx: ctx, race: r, entry: e}
	}
	return &runnerProcess{ctx: ctx, race: r, command: e.Program.Command}
}

// A goProcess is an implementation in a worker.
type goProcess struct {
	ctx    context.Context
	race   *Race
	impl   int
	worker *worker
	// pauses is set if it has a garbage collector at work. Left running between its turns,
	// that would do its work untimed, and in a rival's turn.
	pauses bool
}

func (p *goProcess) setUp(workload int) (err error) {
	if p.worker == nil || p.worker.stopped {
		if p.worker, err = startWorker(p.ctx, p.race.Problem, Entry{Index: p.impl}); err != nil {
			return err
		}
		if _, err = p.worker.ask(request{Verb: doLoad, Input: p.race.Input, Cases: p.race.Cases}, noLimit); err != nil {
			return err
		}
	}
	_, err = p.worker.ask(request{Verb: doSetup, Workload: workload}, noLimit)
	return err
}

func (p *goProcess) build(workload int, weigh bool, limit time.Duration) (built, error) {
	answer, err := p.worker.ask(request{Verb: doBuild, Workload: workload, Weigh: weigh}, limit)
	return answer.Built, err
}

func (p *goProcess) verify(key problem.Key, limit time.Duration) (verified, error) {
	answer, err := p.worker.ask(request{Verb: doVerify, Key: key}, limit)
	return answer.Verified, err
}

func (p *goProcess) findPace(expected float64, limit time.Duration) (pace, error) {
	answer, err := p.worker.ask(request{Verb: doPace, Pace: pace{Ns: expected}}, limit)
	return answer.Pace, err
}

func (p *goProcess) warmHeap(pace pace, limit time.Duration) error {
	_, err := p.worker.ask(request{Verb: doWarmHeap, Pace: pace}, limit)
	return err
}

func (p *goProcess) beginTurns(core cores.Core, pace pace, limit time.Duration) error {
	_, err := p.worker.ask(request{Verb: doTurns, Core: core}, limit)
	if p.pauses = pace.Bytes > 0; p.pauses && err == nil {
		proc.Pause(p.worker.cmd)
	}
	return err
}

func (p *goProcess) takeTurn(t turn, limit time.Duration) (time.Duration, error) {
	if p.pauses {
		proc.Resume(p.worker.cmd)
	}
	took, _, err := p.worker.turn(t, limit)
	if p.pauses && !p.worker.stopped {
		proc.Pause(p.worker.cmd)
	}
	return took, err
}

func (p *goProcess) endTurns(limit time.Duration) (totals, error) {
	proc.Resume(p.worker.cmd)
	_, answer, err := p.worker.turn(turn{}, limit)
	return answer.Totals, err
}

func (p *goProcess) stop()  { p.worker.stop() }
func (p *goProcess) close() { p.worker.stop() }
