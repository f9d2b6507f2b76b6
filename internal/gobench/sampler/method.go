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

// A way is a method, and the observation that led to it.
type way struct {
	method  method
	because string
}

func stricter(a, b way) way {
	if b.method > a.method {
		return b
	}
	return a
}

const (
	// mostCollecting is the share of a run for which the garbage collector may be at work, on one core. CPU time leaves
	// out the moments in which it stops the benchmark. BENCH.md has the error that this can cause.
	mostCollecting = 0.1
	// leastStretch is the mean time between two readings of the timer, on one core. Reading CPU time is a system call of
	// some hundred nanoseconds, which is then under half a percent.
	leastStretch = 100 * time.Microsecond
)

// wayFor is the most precise method that a plain run has shown to leave a benchmark as it is.
func wayFor(bin *testbin.Binary, r testbin.Result) way {
	switch because := needsPlainRuns(r); {
	case bin.Unobserved != nil:
		return way{plain, "what it does cannot be observed: " + bin.Unobserved.Error()}
	case because != "":
		return way{plain, because}
	case float64(r.Collecting) > mostCollecting*float64(r.Timed):
		return way{inTurns, "it only computes, but keeps the garbage collector busy"}
	case r.Timed < leastStretch*time.Duration(r.Readings):
		return way{inTurns, "it only computes, but its timer runs for moments only"}
	}
	return way{oneCore, "it only computes"}
}

// needsPlainRuns says what a run has done that a pause, a shared core or a second process could change.
func needsPlainRuns(r testbin.Result) (because string) {
	switch {
	case r.Behaviour&testbin.ReachesOutside != 0:
		return "its process writes files, uses the network, starts programs or calls C"
	case r.Behaviour&testbin.ReadsClock != 0:
		return "it reads the clock, sleeps or has timers"
	case r.Behaviour&testbin.RunsGoroutines != 0:
		return "it runs several goroutines"
	case r.Behaviour&testbin.MakesSyscalls != 0:
		return "it makes system calls"
	}
	return ""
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

// record adds a round. Every run is observed as the first was, and a short cut ends as soon as one speaks against it.
func (g *Group) record(kind roundKind, results []testbin.Result) {
	for _, r := range results {
		if because := needsPlainRuns(r); because != "" {
			g.demote(because)
		}
	}
	if kind == plainRound {
		g.plain = append(g.plain, results)
	} else if g.kind() == jointRound {
		g.joint = append(g.joint, results)
	}
}

// demote leaves a group only its plain rounds.
func (g *Group) demote(because string) {
	g.way, g.joint = stricter(g.way, way{plain, because}), nil
}
