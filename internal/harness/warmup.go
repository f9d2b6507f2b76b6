package harness

import (
	"errors"
	"math"
	"time"
)

// A pace is what a new process has learnt from its first operations.
type pace struct {
	// Ns is about the time of one operation, and Bytes what it allocates.
	Ns, Bytes float64
	// Live is the bytes of its whole heap that are in use, the input's too.
	Live float64
	// Cycle is the time from one garbage collection to the next, if they matter.
	Cycle time.Duration
	// LeastOps is the job's.
	LeastOps int
	// OutrunsCheck is set if it starts goroutines, and its verification did not.
	OutrunsCheck bool
}

// longOperation is one that fills several turns.
const longOperation = 2 * time.Millisecond

// isVeryLong reports whether an operation is too long to run as a warm-up. Cold caches hardly affect such an operation,
// but page faults can: see needsWarmHeap.
func (r *Race) isVeryLong(ns float64) bool {
	const most = 500 * time.Millisecond
	return ns >= float64(min(max(r.Time, longWarmUp), most))
}

// needsWarmHeap reports whether an operation allocates so much that touching new pages could be a fair part of its time.
func (p pace) needsWarmHeap() bool {
	const nsForNewByte, fairPart = 1, 0.07 // in a virtual machine
	return p.Bytes*nsForNewByte > fairPart*p.Ns
}

var errNoWork = errors.New("its time does not grow with the number of operations, so it cannot be doing them")

// findPace calibrates as package testing does: it raises the number of operations until they fill a turn. It returns the
// time of one operation, and the final number. expected is that time in the previous round, or zero.
func findPace(expected float64, leastOps int, run func(ops int) (time.Duration, error)) (ns float64, ops int, err error) {
	const mostOps, surprise = 1 << 30, 2
	first := max(1, leastOps)
	ops = first
	for filledOnce := false; ops < mostOps; {
		took, err := run(ops)
		ns = float64(took) / float64(ops)
		switch {
		case err != nil:
			return 0, 0, err
		case took < shortestTurn/2:
			ops, filledOnce = ops*4, false
		case filledOnce || ops == first && took > longOperation && ns < surprise*expected:
			return ns, ops, nil
		default: // once more, since lazy building or an interruption can make too few operations look like enough
			filledOnce = true
		}
	}
	return 0, 0, errNoWork
}

// While the others have their turns, a rival's data leaves the caches. A trie of 3 MB then starts at four times its
// usual time and needs 6 ms to get back to that, and one of 40 MB needs 20 to 100 ms. That is about one miss for each
// cache line. So a turn warms up for one miss a line, and is then timed for the same length.
const (
	missTime, cacheLine = 120 * time.Nanosecond, 64
	// longWarmUp caps the warm-up, unless a sample is longer. It is enough to refill 13 MB.
	longWarmUp = 25 * time.Millisecond
)

func (r *Race) warmUpTime(v *rival) time.Duration {
	refill := time.Duration(max(v.pace.Live, v.row.HeldBytes)/cacheLine) * missTime
	return min(max(refill, shortestTurn), max(longWarmUp, r.sampleLength()))
}

// opsIn is 0 for a time that is under half an operation's.
func (v *rival) opsIn(d time.Duration) int64 { return int64(math.Round(float64(d) / v.pace.Ns)) }

// warmUpFirst warms a new process up for some time, and returns the number of operations. A fixed count would not do,
// since the only estimate so far is from cold caches, and can be five times too slow. So each step runs for half of the
// time that is left, and updates the estimate.
func (v *rival) warmUpFirst(left time.Duration, take func(turn) time.Duration) (done int64) {
	for left >= shortestTurn/2 && v.opsIn(left) > 0 {
		ops := max(1, v.opsIn(max(left/2, shortestTurn)))
		took := take(turn{Ops: ops})
		if done += ops; took <= 0 { // it has dropped out, or is a runner whose round trip outweighs the step
			break
		}
		if left -= took; took >= shortestTurn/2 {
			v.pace.Ns = float64(took) / float64(ops)
		}
	}
	return done
}
