package gate

import (
	"cmp"
	"time"

	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/measure"
)

// The lengths of a run. See measure.Lengths.
type length int

const (
	short length = iota
	full
	lengths
)

// briefRun is enough to learn a benchmark's name and units.
var briefRun = testbin.Benchtime{Length: 10 * time.Millisecond}

// A short run has 1/shortShare of the full length, but at least shortestRun.
const (
	shortShare  = 24
	shortestRun = 20 * time.Millisecond
)

// benchtime is that of a length. Where short runs would save little, they are full ones.
func (t *comparison) benchtime(l length) testbin.Benchtime {
	if shorter := max(shortestRun, t.FullRun.Length/shortShare); l == short && savesTime(measure.ShortPairsEach*shorter, t.FullRun.Length) {
		return testbin.Benchtime{Length: shorter}
	}
	return t.FullRun
}

func savesTime(shortCost, fullCost time.Duration) bool { return 2*shortCost < fullCost }

const (
	// These are those of package testing: it aims a fifth beyond the length, grows a run a hundredfold at most, and has a limit.
	overshoot, mostGrowth, mostOps = 1.2, 100, 1_000_000_000
	// A run that comes to longEnough of the length is not made again, since the machine's pace changes by as much.
	longEnough = 0.8
	// samePace is the factor within which two sides are made to run the same number of operations, and so end together.
	samePace = 1.5
)

func pace(s testbin.Step) float64 { return float64(max(s.Elapsed, 1)) / float64(s.Ops) }

func isLongEnough(elapsed, length time.Duration) bool {
	return float64(elapsed) >= longEnough*float64(length)
}

// nextRun is the number of operations for a benchmark's next run, or 0 if the last was long enough. It follows the
// rule of package testing, but jumps straight to a guess where there is one.
func nextRun(s testbin.Step, length time.Duration, guess int) int {
	switch {
	case isLongEnough(s.Elapsed, length) || s.Ops >= mostOps:
		return 0
	case guess > s.Ops:
		return guess
	}
	return max(s.Ops+1, int(min(overshoot*float64(length)/pace(s), mostGrowth*float64(s.Ops), mostOps)))
}

// evenOut gives both sides the same number of operations, if they go at about the same pace.
func evenOut(ops [sides]int, before, after float64) [sides]int {
	if isNear(before, after, samePace) {
		return [sides]int{max(ops[base], ops[head]), max(ops[base], ops[head])}
	}
	return ops
}

// opsLike gives the operations for a benchmark's next pair: those of its first. If any pair so far has shown the
// sides to go at about one pace, both get the same number, so that they end together.
func opsLike(pairs [][sides]testbin.Result) [sides]int {
	ops := [sides]int{max(1, pairs[0][base].Iterations), max(1, pairs[0][head].Iterations)}
	for _, p := range pairs {
		ops = evenOut(ops, paceOf(p[base]), paceOf(p[head]))
	}
	return ops
}

func paceOf(r testbin.Result) float64 {
	return float64(max(lasted(r), 1)) / float64(max(r.Iterations, 1))
}

// expectedOps is the operations of a run of some length, at the pace of the pilot run.
func (c *benchmark) expectedOps(b testbin.Benchtime) (ops [sides]int) {
	for side, r := range c.pilot {
		ops[side] = 1
		if r.Values != nil {
			ops[side] = max(1, cmp.Or(b.Iterations, int(min(overshoot*float64(b.Length)/paceOf(r), mostOps))))
		}
	}
	return evenOut(ops, paceOf(c.pilot[base]), paceOf(c.pilot[head]))
}

func isNear(a, b, factor float64) bool {
	return a == b || max(a, b) < 0 || max(a, b) <= factor*min(a, b)
}
