package harness

import (
	"time"

	"github.com/routebench/routebench/internal/measure/results"
)

const (
	// A round is about usualRound long, and a leg has at least fewestRounds.
	usualRound   = 10 * time.Millisecond
	fewestRounds = 3
	// Before each round come this many times fewer operations that are not timed, since
	// a rival has had the caches meanwhile.
	warmUpDivisor = 4
)

// isLong reports whether a sample needs no warming up, and is too dear to throw away.
func (r *Race) isLong(sample results.Sample) bool {
	const alwaysLong = 500 * time.Millisecond
	return sample.Ns >= float64(min(alwaysLong, max(2*r.Time, 5*usualRound)))
}

// schedule divides a leg's share of the time into rounds.
func (r *Race) schedule() (rounds int, length time.Duration) {
	share := max(min(r.Time/usualProcesses, r.Budget/4), 1)
	rounds = max(fewestRounds, int(share/usualRound))
	return rounds, max(share/time.Duration(rounds), 1)
}

// prepareAgain has a new process build what it needs, and warms it up as verifying did the first.
func (r *Race) prepareAgain(e *entrant, workload int) {
	e.rebuilt = true
	ok := r.spend(e, func(limit time.Duration) error {
		_, err := e.prepare(workload, nil, limit)
		return err
	})
	if ok && !r.isLong(e.row.Samples[0]) {
		r.round(e, 0, max(e.ops/2, 1))
	}
}

// timeRounds times short rounds in shuffled order, so that whatever the machine
// does meanwhile falls on all rivals alike.
func (r *Race) timeRounds(leg int, field []*entrant) {
	rounds, length := r.schedule()
	timedInLeg := make(map[*entrant]time.Duration)
	record := func(e *entrant, sample results.Sample) {
		sample.Process = leg
		e.row.Samples = append(e.row.Samples, sample)
		e.timed += time.Duration(sample.Ns)
		timedInLeg[e] += time.Duration(sample.Ns)
	}
	for _, e := range running(field) {
		if e.ops > 0 {
			continue
		}
		if sample, ok := r.calibrate(e, length); ok && r.isLong(sample) {
			record(e, sample)
		}
	}
	for round := range rounds {
		rivals := running(field)
		r.order.Shuffle(len(rivals), func(i, j int) { rivals[i], rivals[j] = rivals[j], rivals[i] })
		for _, e := range rivals {
			// An operation that outlasts a round gets fewer of them.
			sofar := timedInLeg[e]
			if sofar > 2*time.Duration(rounds)*length || round > 0 && e.left < 2*sofar/time.Duration(round) {
				continue
			}
			if sample, ok := r.round(e, e.ops/warmUpDivisor, e.ops); ok {
				record(e, sample)
			}
		}
	}
}

func (r *Race) round(e *entrant, warmUp, ops int) (sample results.Sample, ok bool) {
	var metrics map[string]float64
	ok = r.spend(e, func(limit time.Duration) (err error) {
		sample, metrics, err = e.time(warmUp, ops, limit)
		return err
	})
	if ok && !e.rebuilt { // some tell of the verifying, which only the first process did
		e.row.Metrics = metrics
	}
	return sample, ok
}

// calibrate finds how many operations fill a round, and gives the last sample that it took.
func (r *Race) calibrate(e *entrant, length time.Duration) (sample results.Sample, ok bool) {
	// A runner that does nothing on request would otherwise count up for ever.
	const mostOps = 1 << 30
	longEnough := 0
	for ops := 1; ; {
		if sample, ok = r.round(e, 0, ops); !ok {
			return sample, false
		}
		e.ops = min(mostOps, max(1, int(float64(ops)*float64(length)/sample.Ns)))
		switch {
		case ops >= mostOps:
			e.drop(results.Wrong, "its time does not grow with the number of operations, so it cannot be doing them")
			return sample, false
		case sample.Ns < float64(length/4):
			ops, longEnough = ops*4, 0
		case longEnough > 0 || sample.Ns > float64(4*length):
			return sample, true
		default: // once more, since an interruption can make too few operations look like enough
			longEnough++
		}
	}
}
