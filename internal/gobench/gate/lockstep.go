package gate

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/routebench/routebench/internal/base/cores"
	"github.com/routebench/routebench/internal/gobench/testbin"
)

// A lockstep makes the two sides of a pair run each benchmark at the same time, so that both meet the same noise.
//
// Left alone they would drift apart, since set-ups and earlier benchmarks differ in length. So hooks in package
// testing stop each side at every step: before a benchmark, and after each of the growing runs by which that finds
// its number of operations. Once both wait at the same step, the lockstep tells them how many operations to make,
// and releases them together. While they run it watches for sleep and for hangs. If each needs the whole machine, it
// pauses them in turn.
type lockstep struct {
	job
	comparison *comparison
	processes  [sides]sideProcess
	isAlone    bool
	took       stepTimes
	// barriers counts the times that both sides have been released together. Each gets its number, at which their
	// timers wait for each other.
	barriers uint32
}

// stepTimes have, for each side and benchmark, the longest time from one step to the next. A side that takes many
// times as long as the other is taken to hang.
type stepTimes [sides]map[string]time.Duration

func newStepTimes() stepTimes { return stepTimes{{}, {}} }

// A sideProcess is one side's process.
type sideProcess struct {
	*testbin.Stepper
	// steps is nil once it has ended.
	steps <-chan testbin.Step
	// step is the last that it has come to, and waiting is set until that has its order.
	step    testbin.Step
	waiting bool
	begun   map[string]bool
	// paused means that it is the other side's turn.
	paused bool
	// Since its last order it has been let run for so long, slept without a break for so long, and had so much of its turn.
	ran, asleep, turn time.Duration
	fault             error
}

const (
	// lookEvery is how often the lockstep sees whether a side sleeps.
	lookEvery = 2 * time.Millisecond
	// A shorter turn would be quieter, but each starts with cold caches.
	turnLength = 3 * time.Millisecond
	// A sleep would go on during a pause, and so not be counted. A turn is therefore not ended in one, until it is so long.
	longestTurn = time.Second
)

var errStalled = errors.New("the two sides have held each other up")

// runInLockstep runs some sides at once, into their places in runs.
func (t *comparison) runInLockstep(ctx context.Context, j job, runs *pair, took stepTimes, present ...int) error {
	all, stop := context.WithCancel(ctx)
	c := lockstep{job: j, comparison: t, isAlone: len(present) == 1, took: took}
	defer func() {
		stop()
		for side, p := range c.processes {
			if p.Stepper != nil {
				_ = p.Close() // nothing was written that could be lost
				if runs[side] = p.Process; p.fault != nil {
					p.Err = p.fault
				}
			}
		}
	}()
	for _, side := range present {
		s, err := t.StartStepping(all, t.runOf(j, side), t.scratch, c.processes[other(side)].Stepper)
		if err != nil {
			return err
		}
		c.processes[side] = sideProcess{Stepper: s, steps: s.Steps, begun: make(map[string]bool)}
	}
	c.run()
	for _, side := range present {
		<-c.processes[side].Ended
	}
	return ctx.Err()
}

func (c *lockstep) run() {
	looks := time.NewTicker(lookEvery)
	defer looks.Stop()
	for last := time.Now(); c.processes[base].steps != nil || c.processes[head].steps != nil; c.dispatch() {
		select {
		case step, alive := <-c.processes[base].steps:
			c.arrive(base, step, alive)
		case step, alive := <-c.processes[head].steps:
			c.arrive(head, step, alive)
		case <-looks.C:
			c.look(time.Since(last))
			last = time.Now()
		}
	}
}

func (c *lockstep) arrive(side int, step testbin.Step, alive bool) {
	p := &c.processes[side]
	if p.step.Name != "" && p.fault == nil {
		c.took[side][p.step.Name] = max(c.took[side][p.step.Name], p.ran, lookEvery)
	}
	if p.step, p.waiting = step, alive; !alive {
		p.steps = nil
	}
	for side := range sides { // there is nobody to take turns with any more
		c.resume(side)
	}
}

func (c *lockstep) pause(side int) {
	p := &c.processes[side]
	p.Pause(p.Process)
	p.paused = true
}

// resume starts a turn. Cores differ in pace, so each starts on the same one, unless the benchmark may use several.
func (c *lockstep) resume(side int) {
	p := &c.processes[side]
	if !p.paused {
		return
	}
	p.paused, p.turn = false, 0
	if !c.planOf(p.step.Name).isSerial {
		p.Resume(p.Process)
	} else {
		cores.Gather([]int{p.Cmd.Process.Pid}, c.core, func() { p.Resume(p.Process) })
	}
}

// look counts sleep, ends turns, and stops a side that hangs.
func (c *lockstep) look(sinceLast time.Duration) {
	for side := range sides {
		p, rival := &c.processes[side], &c.processes[other(side)]
		if p.steps == nil || p.waiting || p.paused || p.fault != nil {
			continue
		}
		p.ran, p.turn, p.asleep = p.ran+sinceLast, p.turn+sinceLast, p.asleep+sinceLast
		if p.Look(p.Process, sinceLast) {
			p.asleep = 0
		}
		var otherTook time.Duration
		if rival.waiting || rival.steps == nil {
			otherTook = c.took[other(side)][p.step.Name]
		}
		switch limit := c.comparison.timeLimit(otherTook); {
		case p.asleep >= leastTimeLimit && rival.waiting: // perhaps for a lock that the other holds
			c.stop(base, errStalled)
			c.stop(head, errStalled)
		case p.ran > limit:
			c.stop(side, c.hang(side, limit))
		case rival.paused && (p.turn >= turnLength && p.asleep == 0 || p.turn >= longestTurn):
			c.pause(side)
			c.resume(other(side))
			return
		}
	}
}

func (c *lockstep) hang(side int, after time.Duration) error {
	h := testbin.Hang{Name: c.processes[side].step.Name, After: after}
	if h.Name == "" {
		h.Name = "the start of its tests"
	}
	return fmt.Errorf("%s hangs in %s: %w", c.pkg.importPath, c.comparison.describe(side), h)
}

func (c *lockstep) stop(side int, fault error) {
	c.processes[side].fault = fault
	_ = c.processes[side].Cmd.Cancel() // it may just have ended
}

// dispatch lets go on whoever can.
func (c *lockstep) dispatch() {
	before, after := &c.processes[base], &c.processes[head]
	switch {
	case before.waiting && after.waiting:
		isSameStep := before.step.Name == after.step.Name && before.step.Begins() == after.step.Begins()
		if isSameStep && c.planOf(before.step.Name).timing != inSequence {
			c.releaseBoth()
		} else {
			c.releaseOne(c.behind())
		}
	case before.waiting && after.steps == nil:
		c.releaseOne(base)
	case after.waiting && before.steps == nil:
		c.releaseOne(head)
	}
}

func (c *lockstep) releaseOne(side int) {
	c.release(side, c.nextOps(side), 0)
}

func (c *lockstep) releaseBoth() {
	before, after := c.processes[base].step, c.processes[head].step
	ops := [sides]int{c.nextOps(base), c.nextOps(head)}
	if !before.Begins() {
		ops = evenOut(ops, pace(before), pace(after))
	}
	if before.Begins() && c.meet != nil {
		c.meet()
	}
	order := inRandomOrder()
	if c.planOf(before.Name).timing == inTurns {
		c.pause(order[1])
	}
	c.barriers++
	for _, side := range order {
		c.release(side, ops[side], c.barriers)
	}
}

func (c *lockstep) nextOps(side int) int {
	step := c.processes[side].step
	plan := c.planOf(step.Name)
	if step.Begins() {
		return plan.ops[side]
	}
	return nextRun(step, c.benchtime.Length, plan.guess[side])
}

// release lets one side go on. As a benchmark begins, the side is pinned to the shared core, or freed from it.
func (c *lockstep) release(side, ops int, barrier uint32) {
	p := &c.processes[side]
	timing := c.planOf(p.step.Name).timing
	shares := !c.isAlone && timing.sharesCore()
	if p.step.Begins() {
		if p.begun[p.step.Name] = true; shares {
			cores.Pin(p.Cmd.Process, c.core.Only())
		} else {
			cores.Pin(p.Cmd.Process, c.comparison.allCores)
		}
	}
	p.waiting, p.ran, p.asleep, p.turn = false, 0, 0, 0
	order := testbin.Order{Ops: ops}
	if shares {
		order.Barrier, order.ByCPU, order.OnOneThread = barrier, true, timing == onOneThread
	}
	p.Give(order)
}

// behind is the side to release when the two wait at different steps: the one that is still finding a benchmark's
// length, or is about to begin one that the other has passed or lacks.
func (c *lockstep) behind() int {
	lags := func(side int) bool {
		step := c.processes[side].step
		return !step.Begins() || c.processes[other(side)].begun[step.Name] || c.pkg.lacks(other(side), step.Name)
	}
	order := inRandomOrder()
	if lags(order[1]) {
		return order[1]
	}
	return order[0]
}
