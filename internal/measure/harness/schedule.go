package harness

import (
	"runtime"
	"slices"
	"sort"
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
	// The later rounds may take Settings.Time for each rival, within these bounds. A few rivals can be had precisely
	// in little time, and a run of very many is long enough already.
	leastRivals, mostRivals = 40, 100
)

// laterRounds is the time for all rounds after the fewest, unless there is a Deadline.
func (s Settings) laterRounds(rivals int) time.Duration {
	return s.Time * time.Duration(min(max(rivals, leastRivals), mostRivals))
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

	nextRound := withAllowances(races)
	if !races[0].Deadline.IsZero() {
		nextRound = untilDeadline(races)
	}
	for round := measure.FewestPairs; round < measure.MostRounds; round++ {
		if ran, err := runRound(races, nextRound()); err != nil || !ran {
			return err
		}
	}
	return nil
}

// A picker chooses who takes part in a round, among a workload's rivals.
type picker func(field []*rival) []*rival

func everyone(field []*rival) []*rival { return field }

// inNeed picks those that need another pair, and can afford it.
func inNeed(affords func(*rival, measure.Need) bool) picker {
	return func(field []*rival) []*rival {
		if len(field) == 0 {
			return nil
		}
		return measure.InNeed(results.FieldOf(rowsOf(field)), field, affords)
	}
}

// withAllowances plans the later rounds of a run that may take a little longer where it must.
func withAllowances(races []*Race) (nextRound func() picker) {
	rivals := max(countRivals(races), 1)
	left := races[0].laterRounds(rivals)
	end := time.Now().Add(left)
	pick := inNeed(func(v *rival, need measure.Need) bool {
		return v.spent < need.Allowance(left, rivals, time.Now().After(end))
	})
	return func() picker { return pick }
}

// untilDeadline plans those of a run that has only seconds left, and would spend them on one or two more rounds of
// everyone. A few slow rivals take half of such a round. So each rival gets the same time, and not the same number of rounds.
func untilDeadline(races []*Race) (nextRound func() picker) {
	deadline, needy := races[0].Deadline, inNeed(func(*rival, measure.Need) bool { return true })
	perRound := make(map[*rival]time.Duration)
	for _, r := range races {
		for _, v := range slices.Concat(r.fields...) {
			perRound[v], v.spent = max(v.spent/measure.FewestPairs, 1), 0
		}
	}
	claimOf := func(v *rival) claim { return claim{used: v.spent, perRound: perRound[v]} }
	return func() picker {
		var claims []claim
		for _, r := range races {
			for _, field := range r.fields {
				for _, v := range needy(running(field)) {
					claims = append(claims, claimOf(v))
				}
			}
		}
		share := fairShare(claims, time.Until(deadline))
		return inNeed(func(v *rival, _ measure.Need) bool {
			return claimOf(v).roundsWithin(share) > 0 && time.Now().Before(deadline)
		})
	}
}

// A claim is a rival's on the time left. It has used some, and can take more only in whole rounds.
type claim struct{ used, perRound time.Duration }

// roundsWithin is how many more rounds bring it nearest to a share.
func (c claim) roundsWithin(share time.Duration) int {
	return int(max(0, share-c.used+c.perRound/2) / c.perRound)
}

// fairShare is the least share at which the claims' rounds fill the time left. Rounding to the nearest makes this
// Sainte-Laguë's way to allot seats, which values a party's first, second and third as 1, 1/3 and 1/5. The
// fourth, fifth and sixth pair narrow an interval in about those proportions, on a logarithmic scale.
func fairShare(claims []claim, left time.Duration) time.Duration {
	const step, mostSteps = 100 * time.Microsecond, 1 << 30
	return step * time.Duration(sort.Search(mostSteps, func(steps int) bool {
		unfilled := left
		for _, c := range claims {
			if unfilled -= c.perRound * time.Duration(c.roundsWithin(step*time.Duration(steps))); unfilled <= 0 {
				return true
			}
		}
		return false
	}))
}

func runRound(races []*Race, pick picker) (ran bool, err error) {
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
