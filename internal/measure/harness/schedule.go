package harness

import (
	"runtime"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/measure"
	"github.com/routebench/routebench/internal/measure/results"
)

// Every rival takes part in the first few rounds, which are the fewest that give an interval. After those, package
// measure says whose rank or ratio is still in doubt. Only they go on, each until it has used its share of the time
// left.

const (
	// Settings.Time is divided into usualRounds samples.
	usualRounds = 8
	// The later rounds may take Settings.Time for each rival, and as much as for leastRivals in any case.
	leastRivals = 40
)

// laterRounds is the time for all rounds after the fewest.
func (s Settings) laterRounds(rivals int) time.Duration {
	if !s.Deadline.IsZero() {
		return time.Until(s.Deadline)
	}
	return s.Time * time.Duration(max(rivals, leastRivals))
}

// runRounds goes through all races once in each round. That spreads a workload's samples over the whole run, so that
// a slow spell of the machine does not fall on one workload alone. expecting hears how much longer it may take.
func runRounds(races []*Race, expecting func(time.Duration)) error {
	for round := range measure.FewestPairs {
		start := time.Now()
		if _, err := runRound(races, everyone); err != nil {
			return err
		}
		if round == 1 && races[0].Deadline.IsZero() { // the first round without verifying
			expecting(time.Since(start) + races[0].laterRounds(countRivals(races)))
		}
	}

	rivals := max(countRivals(races), 1)
	left := races[0].laterRounds(rivals)
	end := time.Now().Add(left)
	inNeed := func(field []*rival) []*rival {
		timeIsUp := time.Now().After(end)
		if len(field) == 0 || timeIsUp && !races[0].Deadline.IsZero() {
			return nil
		}
		return measure.InNeed(results.FieldOf(rowsOf(field)), field, func(v *rival, need measure.Need) bool {
			return v.spent < need.Allowance(left, rivals, timeIsUp)
		})
	}
	for round := measure.FewestPairs; round < measure.MostRounds; round++ {
		if ran, err := runRound(races, inNeed); err != nil || !ran {
			return err
		}
	}
	return nil
}

func everyone(field []*rival) []*rival { return field }

func runRound(races []*Race, pick func(field []*rival) []*rival) (ran bool, err error) {
	for _, r := range races {
		ranHere, err := r.runRound(pick)
		if err != nil {
			return false, err
		}
		ran = ran || ranHere
	}
	return ran, nil
}

func countRivals(races []*Race) (n int) {
	for _, r := range races {
		n += len(running(slices.Concat(r.fields...)))
	}
	return n
}

// foresee guesses how long a run will take, before anything has been built. An input that
// is slow to load is as a rule slow to build on and to verify too.
func foresee(races []*Race, selections []Selection) (total time.Duration) {
	const usualCheck, loadsEach = 1500 * time.Millisecond, 4
	if deadline := races[0].Deadline; !deadline.IsZero() {
		return time.Until(deadline)
	}
	rivals := 0
	for i, r := range races {
		entries := len(selections[i].Entries)
		rivals += entries * r.Len()
		total += time.Duration(entries) * (usualCheck + time.Duration(r.Len())*loadsEach*r.loading) / time.Duration(runtime.GOMAXPROCS(0))
	}
	return total + time.Duration(rivals)*measure.FewestPairs*races[0].sampleLength() + races[0].laterRounds(rivals)
}
