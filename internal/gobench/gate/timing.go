package gate

import (
	"slices"

	"github.com/routebench/routebench/internal/gobench/testbin"
)

// A machine's pace can wander by half within a tenth of a second, which is far more than a gate looks
// for. So the two sides of a pair must run all but at once. There are four ways, the quietest first.
type timing int

const (
	// onOneThread is onSharedCore, with GOMAXPROCS at 1 and a collector that stops the world. A concurrent collection
	// lasts as long as the scheduler happens to let it, which in a short run is most of the noise. It is only for short runs.
	onOneThread timing = iota
	// onSharedCore, both sides run on one core, where the kernel switches between them, and their timers
	// count CPU time. That is the time of "go test" for code that never waits and has no use for a second core.
	onSharedCore
	// inTurns, each side has the whole machine and the usual clock, and is paused every few milliseconds for the other.
	inTurns
	// inSequence, one side runs after the other. That is for a benchmark with a clock of its own, which would count a pause.
	inSequence
)

// sharesCore reports whether every core can have such a pair.
func (t timing) sharesCore() bool { return t <= onSharedCore }

const (
	// One thread keeps up to oneThread cores busy, and with the garbage collector beside it up to withCollector.
	oneThread, withCollector = 1.05, 1.5
	// Below littleGarbage, in bytes a nanosecond, the collector takes about a hundredth of the time.
	littleGarbage = 0.02
	// CPU time misses sleep. Up to these shares of the time that is let pass, in a run of each length.
	shortSleep, fullSleep = 0.1, 0.002
	// Short runs in CPU time cannot stand in for a full one that sleeps for more than this share.
	unseenSleep = 0.005
)

// chooseTiming goes by the pilot run, in which each side had the whole machine.
func (c *benchmark) chooseTiming() (timings [lengths]timing) {
	needsMachine := func(r testbin.Result) bool {
		return r.Busy() > oneThread || r.Values["B/op"] > littleGarbage*r.Values["ns/op"]
	}
	switch {
	case !c.isTimed():
		return [lengths]timing{onSharedCore, onSharedCore}
	case slices.ContainsFunc(c.rows, c.mayHaveOwnClock):
		return [lengths]timing{inSequence, inSequence}
	case !c.hasOneThread(), sleeps(c.pilot, shortSleep):
		return [lengths]timing{inTurns, inTurns}
	case slices.ContainsFunc(c.pilot[:], needsMachine):
		return [lengths]timing{short: onOneThread, full: inTurns}
	}
	return [lengths]timing{short: onOneThread, full: onSharedCore}
}

func sleeps(results [sides]testbin.Result, share float64) bool {
	return slices.ContainsFunc(results[:], func(r testbin.Result) bool { return r.Slept > share*(r.CPU+r.Slept) })
}

func (c *benchmark) hasOneThread() bool {
	return !slices.ContainsFunc(c.pilot[:], func(r testbin.Result) bool { return r.Parallel || r.Busy() > withCollector })
}

// isTimed reports whether anything but counts is judged.
func (c *benchmark) isTimed() bool {
	return slices.ContainsFunc(c.rows, func(s *series) bool { return s.sampled && !s.unit.Counted })
}

// timerUnits are those that package testing takes from its timer.
var timerUnits = []string{"ns/op", "MB/s"}

func (c *benchmark) mayHaveOwnClock(s *series) bool {
	if slices.Contains(timerUnits, s.Unit) {
		return c.pilot[base].HasOwnClock() || c.pilot[head].HasOwnClock()
	}
	return s.sampled && !s.unit.Counted
}
