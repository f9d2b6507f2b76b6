package harness

import (
	"errors"
	"math"
	"slices"
	"time"
)

// A pace is what a new process has learnt from its first operations.
type pace struct {
	// Ns is about the time of one operation, and Bytes what it allocates.
	Ns, Bytes float64
	// Cycle is the time from one garbage collection to the next, if they matter.
	Cycle time.Duration
	// LeastOps is the job's.
	LeastOps int
	// OutrunsCheck is set if it starts goroutines, and its verification did not.
	OutrunsCheck bool
}

// longOperation is one that fills several turns.
const longOperation = 2 * time.Millisecond

// isVeryLong reports whether an operation takes so long that an untimed warm-up would cost too much. Cold caches
// hardly slow such a one anyway, but a cold heap can: see needsWarmHeap.
func (r *Race) isVeryLong(ns float64) bool {
	const least, most = 50 * time.Millisecond, 500 * time.Millisecond
	return ns >= float64(min(max(r.Time, least), most))
}

// needsWarmHeap reports whether an operation allocates so much that touching new pages could be a fair part of its time.
func (p pace) needsWarmHeap() bool {
	const nsForNewByte = 1 // in a virtual machine
	return p.Bytes*nsForNewByte > (warmEnough-1)*p.Ns
}

var errNoWork = errors.New("its time does not grow with the number of operations, so it cannot be doing them")

// findPace runs more and more operations until they fill a turn. It gives the time of one, and their last
// number. expected is the time in the process before, or zero.
func findPace(expected float64, run func(ops int) (time.Duration, error)) (ns float64, ops int, err error) {
	const mostOps, surprise = 1 << 30, 2
	ops = 1
	for filledOnce := false; ops < mostOps; {
		took, err := run(ops)
		ns = float64(took) / float64(ops)
		switch {
		case err != nil:
			return 0, 0, err
		case took < shortestTurn/2:
			ops, filledOnce = ops*4, false
		case filledOnce || ops == 1 && took > longOperation && ns < surprise*expected:
			return ns, ops, nil
		default: // once more, since lazy building or an interruption can make too few operations look like enough
			filledOnce = true
		}
	}
	return 0, 0, errNoWork
}

// While the others have their turns, a rival's data leaves the caches. Arithmetic does not notice, but a
// trie of 3 MB then starts at four times its usual time and needs 6 ms to get back to that, and one of
// 40 MB needs 20 to 100 ms. So each rival's warm-up is measured. In a try it runs alone, and is timed
// after each of some warm-ups that double. It must go some way whatever it shows, since a large structure gains
// so little in its first millisecond that it seems to have settled. From there it goes on while it gains.

const (
	shortestWarmUp = 100 * time.Microsecond
	// Every try goes up to alwaysTried, and on to half a sample at most.
	alwaysTried = 64 * shortestWarmUp
	// A warm-up is enough if in most tries the time after it is within warmEnough of that after the last.
	warmEnough = 1.07
	// A change in the machine's pace can fool any one try. They go on until it is clear who needs
	// more than the shortest warm-up: by a lead of so many tries, or after the most.
	clearLead, mostTries = 3, 9
)

// warmUpsTo lists the lengths to try, up to about a longest. They double, but for the first step, which must leave
// room for the timing that follows each.
func warmUpsTo(longest time.Duration) []time.Duration {
	lengths := []time.Duration{shortestWarmUp}
	for length := 8 * shortestWarmUp; length < max(alwaysTried, longest)*3/2; length *= 2 {
		lengths = append(lengths, length)
	}
	return lengths
}

// findWarmUpTimes measures each rival's warm-up. One try can be fooled by noise, so several vote on each length, and
// the shortest length that most of them find enough is taken.
func (r *Race) findWarmUpTimes(rivals []*rival) {
	always, lengths := warmUpsTo(alwaysTried), warmUpsTo(r.sampleLength()/2)
	// An operation about as long as the longest needs none.
	rivals = slices.DeleteFunc(slices.Clone(rivals), func(v *rival) bool { return 2*v.pace.Ns > float64(slices.Max(lengths)) })
	leads := make(map[*rival][]int) // for each length, the tries in which it was enough, less the others
	isUnclear := func(v *rival) bool { return max(leads[v][0], -leads[v][0]) < clearLead }
	// Where a sample has only a few turns anyway, a warm-up that is too long costs little.
	hasFewTurns := func(v *rival) bool { return !isUnclear(v) && 4*lengths[firstEnough(leads[v])] >= r.sampleLength() }
	for try := range mostTries {
		if going := running(rivals); try >= clearLead &&
			(r.sampleLength() < alwaysTried || !slices.ContainsFunc(going, isUnclear) || slices.ContainsFunc(going, hasFewTurns)) {
			break
		}
		for _, v := range running(rivals) {
			leads[v] = tryWarmUps(leads[v], lengths, len(always), v.pace.Ns, func(t turn) time.Duration { return r.take(v, t) })
		}
	}
	for _, v := range running(rivals) {
		v.settleWarmUp(lengths[firstEnough(leads[v])], r.sampleLength())
	}
}

// A large structure gains the last tenth of its speed too slowly for a try to tell that from noise. Nor can a try
// see how cold a new process is. For those the warm-up is estimated instead: one cache miss for each line that it
// holds.
const missTime, cacheLine = 120 * time.Nanosecond, 64

func (v *rival) settleWarmUp(measured, longest time.Duration) {
	v.warmUpTime, v.firstWarmUpTime = measured, max(measured, min(time.Duration(v.row.HeldBytes/cacheLine)*missTime, longest))
	if measured >= alwaysTried {
		v.warmUpTime = v.firstWarmUpTime
	}
}

// warmUpFirst warms a new process up, but for the shortest warm-up, and returns the number of operations. It goes by
// the clock: the pace is known only from a cold start, and a count that was worked out from it could end in a fifth
// of the time. Each step takes half of what is left, and corrects the pace.
func (v *rival) warmUpFirst(take func(turn) time.Duration) (done int64) {
	for left := v.firstWarmUpTime; left > shortestWarmUp; {
		ops := v.opsIn(max(left/2, shortestTurn))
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

func firstEnough(leads []int) int {
	return slices.IndexFunc(leads, func(lead int) bool { return lead > 0 })
}

// tryWarmUps makes one try with operations of about ns each, and adds its votes to the leads. It goes through
// the first few lengths in any case. The last that it tries always gets a vote, and so do all longer ones.
func tryWarmUps(leads []int, lengths []time.Duration, few int, ns float64, take func(turn) time.Duration) []int {
	var times []float64 // of an operation
	var done float64    // operations
	for i, length := range lengths {
		if i >= few && times[i-2] <= warmEnough*times[i-1] {
			break
		}
		timed := math.Ceil(float64(max(shortestTurn, length/2)) / ns) // a briefer look would often end a try by chance
		warmUp := max(0, math.Ceil(float64(length)/ns)-done)
		times = append(times, float64(take(turn{WarmUp: int64(warmUp), Ops: int64(timed)}))/timed)
		done += warmUp + timed
	}
	if leads == nil {
		leads = make([]int, len(lengths))
	}
	for i := range lengths {
		if last := len(times) - 1; i >= last || times[i] <= warmEnough*times[last] {
			leads[i]++
		} else {
			leads[i]--
		}
	}
	return leads
}
