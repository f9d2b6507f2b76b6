package sampler

import (
	"time"

	"github.com/routebench/routebench/internal/gobench/testbin"
)

// A method is how a group's rounds are made.
type method int

// The methods, from the most precise to the most general.
const (
	// oneCore runs all members at once on one core, where the kernel switches between them, and counts each one's CPU
	// time. That is the time on the wall clock of a plain run, for code that never waits and needs no second core.
	oneCore method = iota + 1
	// inTurns gives each member the whole machine and the wall clock, and pauses it every few milliseconds for the
	// others. Code that reads no clock cannot tell.
	inTurns
	// plain is plain runs, one after the other.
	plain
)

func (m method) String() string {
	return map[method]string{oneCore: "on one core", inTurns: "in turns", plain: "in plain runs"}[m]
}

// A way is a method, with the reason for which it was chosen.
type way struct {
	method  method
	because string
}

const (
	// mostHelp is how much CPU time other threads may add to a benchmark's own, on one core. They are the garbage
	// collector's, and the benchmark's CPU time leaves out its waits for them. BENCH.md has the error that this can cause.
	mostHelp = 0.3
	// On one core, a benchmark must run for leastStretch on average between two readings of its timer. Reading CPU time
	// is a system call of some hundred nanoseconds, which is then under half a percent.
	leastStretch = 100 * time.Microsecond
)

// wayFor is the most precise method that leaves a benchmark as it is, by what was observed of its runs.
func wayFor(runs []testbin.Result) way {
	var all testbin.Observed
	for _, r := range runs {
		all.Behaviour, all.Timed, all.CPU, all.Readings = all.Behaviour|r.Behaviour, all.Timed+r.Timed, all.CPU+r.CPU, all.Readings+r.Readings
	}
	switch {
	case all.Behaviour&testbin.ReachesOutside != 0:
		return way{plain, "its process writes files, uses the network, starts programs or calls C"}
	case all.Behaviour&testbin.ReadsClock != 0:
		return way{plain, "it reads the clock, sleeps or has timers"}
	case all.Behaviour&testbin.RunsGoroutines != 0:
		return way{plain, "it runs several goroutines"}
	case all.Behaviour&testbin.MakesSyscalls != 0:
		return way{plain, "it makes system calls"}
	case all.Timed < leastStretch*time.Duration(all.Readings):
		return way{inTurns, "it only computes, but its timer runs for moments only"}
	case float64(all.CPU) > (1+mostHelp)*float64(all.Timed):
		return way{inTurns, "it only computes, but keeps the garbage collector busy"}
	}
	return way{oneCore, "it only computes"}
}

// A roundKind is plain, or one for all the short cuts.
type roundKind int

const (
	plainRound roundKind = iota
	jointRound
	roundKinds
)

func (g *Group) kind() roundKind {
	if g.way.method == plain {
		return plainRound
	}
	return jointRound
}

// record adds a round. The hooks observe every run, and a short cut ends as soon as one run does not qualify.
func (g *Group) record(kind roundKind, results []testbin.Result) {
	rounds := &g.plain
	if kind == jointRound {
		rounds = &g.joint
	}
	*rounds = append(*rounds, results)
	// The two kinds are looked at apart. On a loaded machine the wall clock of plain runs would hide the collector's share.
	for member := range results {
		var runs []testbin.Result
		for _, round := range *rounds {
			runs = append(runs, round[member])
		}
		g.require(wayFor(runs))
	}
}

// require moves a group to a method, if that is more general than its present one. Its joint rounds so far are then
// discarded.
func (g *Group) require(w way) {
	if w.method > g.way.method {
		g.way, g.joint = w, nil
	}
}
