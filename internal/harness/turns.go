package harness

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/sys/cores"
)

// A shared machine's pace can change by half from one moment to the next, and differs between its
// cores. So the rivals of a round do not run one after the other. Each one's sample is cut into short
// turns, and the turns of all are shuffled together and start on one core. Whatever the machine does
// meanwhile then falls on all alike. A sample is the sum of its turns, the slow ones included.

// A turn is some operations that are timed, after some that bring the rival's data back into the caches.
type turn struct{ WarmUp, Ops int64 }

const (
	// shortestTurn is long enough for the clock, and short beside the machine's changes of pace.
	shortestTurn = 500 * time.Microsecond
	// A program is timed from outside. Waking up to its reply takes a tenth of a millisecond, and at any request it may
	// wake on another core, with cold caches. Its turns must be long enough to make that negligible.
	shortestProgramTurn = 20 * time.Millisecond
)

// sampleLength is how long one process is timed for, unless a single turn is longer.
func (r *Race) sampleLength() time.Duration {
	const samplesInTime = 8
	return max(min(r.Time/samplesInTime, r.Budget/4), 1)
}

// plan cuts a rival's sample into turns, each of which is timed for as long as it has warmed up. A sample that must hold
// a whole cycle of the garbage collector gets longer turns, not more of them.
func (r *Race) plan(v *rival) (each turn, turns int) {
	usual, warmUp := r.sampleLength(), r.warmUpTime(v)
	length := max(usual, min(v.pace.Cycle, r.Time, r.Budget/4))
	timed := max(warmUp, time.Duration(float64(min(warmUp, usual))*float64(length)/float64(usual)))
	if v.row.Outside {
		timed = max(timed, shortestProgramTurn)
	}
	step := int64(max(1, v.pace.LeastOps))
	each = turn{WarmUp: v.opsIn(warmUp), Ops: step * max(1, (v.opsIn(timed)+step/2)/step)}
	return each, int(max(1, math.Round(float64(length)/(float64(each.Ops)*v.pace.Ns))))
}

// timeRound takes one sample of each rival.
func (r *Race) timeRound(rivals []*rival) {
	tallies := make(map[*rival]tally)
	all := r.withTurns(rivals, func() {
		for _, v := range r.shuffleTurns(running(rivals)) {
			if sofar := tallies[v]; sofar.took < r.Budget/2 {
				tallies[v] = r.takeNextTurn(v, sofar)
			}
		}
	})
	for _, v := range running(rivals) {
		if r.ctx.Err() == nil {
			v.record(r.round, tallies[v], all[v])
		}
	}
}

// takeNextTurn adds a turn to a rival's sample. The first turn follows a longer warm-up, which also refines the estimate
// of the time for an operation.
func (r *Race) takeNextTurn(v *rival, sofar tally) tally {
	isFirst := sofar.ops == 0
	if isFirst {
		sofar.untimed = v.warmUpFirst(r.warmUpTime(v), func(t turn) time.Duration { return r.take(v, t) })
	}
	if !v.isRunning() {
		return sofar
	}
	t, _ := r.plan(v)
	if isFirst {
		t.WarmUp = min(t.WarmUp, v.opsIn(shortestTurn))
	}
	return tally{sofar.ops + t.Ops, sofar.untimed + t.WarmUp, sofar.took + r.take(v, t)}
}

// timeFirstOperations times one operation of each rival, to size its turns. A very long operation is too dear to repeat,
// so it becomes the first sample, unless page faults may have inflated it. It returns the rivals that still need a
// sample.
func (r *Race) timeFirstOperations(rivals []*rival) (others []*rival) {
	took := make(map[*rival]time.Duration)
	all := r.withTurns(rivals, func() {
		for _, v := range running(rivals) {
			took[v] = r.take(v, turn{Ops: 1})
		}
	})
	for _, v := range running(rivals) {
		if v.pace = (pace{Ns: float64(took[v]), Bytes: all[v].Bytes}); !r.isVeryLong(v.pace.Ns) || v.pace.needsWarmHeap() {
			others = append(others, v)
		} else if r.ctx.Err() == nil {
			v.record(r.round, tally{ops: 1, took: took[v]}, all[v])
		}
	}
	return others
}

// withTurns has the rivals take turns for as long as do runs, and gives their totals.
func (r *Race) withTurns(rivals []*rival, do func()) map[*rival]totals {
	core := cores.Current()
	for _, v := range running(rivals) {
		r.step(v, func() error { return v.beginTurns(core, v.pace, r.Budget) })
	}
	do()
	all := make(map[*rival]totals)
	for _, v := range running(rivals) {
		r.step(v, func() (err error) { all[v], err = v.endTurns(r.Budget); return err })
	}
	return all
}

func (r *Race) take(v *rival, t turn) (took time.Duration) {
	if !v.isRunning() {
		return 0
	}
	r.step(v, func() (err error) { took, err = v.takeTurn(t, r.Budget); return err })
	return took
}

// shuffleTurns says whose each turn of a round is, by stratified sampling. The round is divided into as many equal
// stretches as a rival has turns, and one falls at random within each. So every rival is spread over the whole
// round, and none regularly follows another.
func (r *Race) shuffleTurns(rivals []*rival) (order []*rival) {
	type slot struct {
		at    float64 // from 0 to 1
		rival *rival
	}
	var slots []slot
	for _, v := range rivals {
		_, turns := r.plan(v)
		for i := range turns {
			slots = append(slots, slot{(float64(i) + r.order.Float64()) / float64(turns), v})
		}
	}
	slices.SortFunc(slots, func(a, b slot) int { return cmp.Compare(a.at, b.at) })
	for _, s := range slots {
		order = append(order, s.rival)
	}
	return order
}

// A tally sums a rival's turns.
type tally struct {
	ops, untimed int64
	took         time.Duration
}

func (v *rival) record(round int, t tally, all totals) {
	if t.took <= 0 { // a runner's round trips can outweigh a very short sample
		return
	}
	timedShare := float64(t.ops) / float64(t.ops+t.untimed)
	sample := results.Sample{
		Ops:     int(t.ops),
		Ns:      float64(t.took),
		Bytes:   all.Bytes * timedShare,
		Allocs:  all.Allocs * timedShare,
		Process: round + 1,
	}
	v.row.Samples, v.metrics = append(v.row.Samples, sample), append(v.metrics, all.Metrics)
	v.pace.Ns = sample.Ns / float64(sample.Ops)
}
