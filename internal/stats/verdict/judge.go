package verdict

import (
	"math"
	"slices"

	"github.com/routebench/routebench/internal/stats"
)

// A Pair has a figure from one process of the old code, and from one of the new.
type Pair [2]float64

// A Judge decides one benchmark in one unit from its series of pairs, by the sequential sign test of package stats. So
// its verdict is on the median of the pairs' ratios, and it may be asked after every pair.
type Judge struct {
	Unit Unit
	// Threshold is how much worse it may get: 0.02 is 2 %. SteadyThreshold is for a figure that is the same in every run.
	Threshold, SteadyThreshold float64
	// Comparisons is the number of series that share the chance of a false alarm, in all shards together.
	Comparisons int
}

// mostFalseAlarms bounds the chance of a false alarm on one series, however few there are.
const mostFalseAlarms = 0.01

// AlarmLevel is the chance of a false alarm on this series, by Bonferroni's correction. The chance of a wrong pass
// is stats.Alpha, and needs no correction, since a gate passes only if every series does.
func (j Judge) AlarmLevel() float64 {
	return min(mostFalseAlarms, stats.Alpha/float64(max(j.Comparisons, 1)))
}

// A Judgement is a decision, and what it rests on.
type Judgement struct {
	Decision stats.Decision
	// Ratio is of new to old. While undecided, one bound is at the level of an alarm, and the other at that of a pass.
	Ratio stats.Interval
	// Pairs is how many of the series were used.
	Pairs int
}

// Judge gives the latest decision that the series has reached as it grew. The test's error rates hold for all
// moments at once, so later pairs that merely blur a decision do not undo it.
func (j Judge) Judge(series []Pair) Judgement {
	if len(series) == 0 {
		return Judgement{Ratio: stats.Unbounded(1)}
	}
	found := Judgement{Pairs: len(series)}
	var t tally
	for i, p := range series {
		t.add(j, p, series[0])
		if decision := j.decide(t); decision != stats.Undecided {
			found.Decision, found.Pairs = decision, i+1
		}
	}
	ratios := j.Ratios(series[:found.Pairs])
	center := stats.Median(ratios, stats.Alpha).Center
	if j.tally(series[:found.Pairs]).dropsTies(j) {
		ratios = slices.DeleteFunc(ratios, func(ratio float64) bool { return ratio == 1 })
	}
	strict, lenient := stats.Median(ratios, j.AlarmLevel()), stats.Median(ratios, stats.Alpha)
	switch {
	case found.Decision == stats.Worse:
		found.Ratio = strict
	case found.Decision != stats.Undecided:
		found.Ratio = lenient
	case j.Unit.HigherIsBetter:
		found.Ratio = stats.Interval{Center: center, Low: lenient.Low, High: strict.High}
	default:
		found.Ratio = stats.Interval{Center: center, Low: strict.Low, High: lenient.High}
	}
	return found
}

// Ratios has each pair's, of new to old.
func (j Judge) Ratios(series []Pair) []float64 {
	ratios := make([]float64, len(series))
	for i, p := range series {
		ratios[i] = j.ratio(p)
	}
	return ratios
}

// ratio is infinite for a rise from zero, and above 1 for any rise, even of a negative figure.
func (j Judge) ratio(p Pair) float64 {
	rise := p[1] - p[0]
	// Package testing rounds bytes down, so what a run allocates once can tip one side over by a byte.
	if rise == 0 || j.Unit.Name == BytesUnit && math.Abs(rise) <= 1 {
		return 1
	}
	return 1 + rise/math.Abs(p[0])
}

// A tally counts a series' pairs by where they lie.
type tally struct {
	pairs, worse, better, ties int
	// varies is set once a pair differs from the first. Until then, steady is where they all lie.
	varies bool
	steady stats.Decision
}

func (j Judge) tally(series []Pair) (t tally) {
	for _, p := range series {
		t.add(j, p, series[0])
	}
	return t
}

func (t *tally) add(j Judge, p, first Pair) {
	ratio := j.ratio(p)
	t.pairs++
	t.varies, t.steady = t.varies || p != first, j.Unit.Threshold(j.SteadyThreshold).At(ratio)
	switch at := j.Unit.Threshold(j.Threshold).At(ratio); {
	case at == stats.Worse:
		t.worse++
	case at == stats.Better:
		t.better++
	case ratio == 1:
		t.ties++
	}
}

// dropsTies reports whether equal pairs are left out, as is usual in a sign test. For a count that has never been worse,
// ties are evidence of no change. But a count that varies between processes often ties by chance, even where it has
// risen.
func (t tally) dropsTies(j Judge) bool { return j.Unit.Counted && t.worse > 0 }

// counts gives the pairs that are beyond the threshold on each side, and all that count.
func (t tally) counts(j Judge) (worse, better, of int) {
	switch {
	case !t.varies && t.steady == stats.Worse:
		return t.pairs, 0, t.pairs
	case !t.varies && t.steady == stats.Better:
		return 0, t.pairs, t.pairs
	case t.dropsTies(j):
		return t.worse, t.better, t.pairs - t.ties
	}
	return t.worse, t.better, t.pairs
}

func (j Judge) decide(t tally) stats.Decision {
	switch worse, better, of := t.counts(j); {
	case stats.IsMajority(worse, of, j.AlarmLevel()):
		return stats.Worse
	case stats.IsMajority(better, of, stats.Alpha):
		return stats.Better
	case stats.IsMajority(of-worse, of, stats.Alpha):
		return stats.NoWorse
	}
	return stats.Undecided
}

// mostForeseen is the length beyond which a series is not thought worth waiting for.
const mostForeseen = 2000

// Foresee is about how many pairs would decide a series, if further ones fall on each side of the threshold as often
// as these have. It reports false if there is no such number within reason.
func (j Judge) Foresee(series []Pair) (pairs int, ok bool) {
	worse, _, of := j.tally(series).counts(j)
	if of == 0 {
		return 0, false
	}
	for n := of + 1; n <= mostForeseen; n++ {
		if k := n * worse / of; stats.IsMajority(k, n, j.AlarmLevel()) || stats.IsMajority(n-k, n, stats.Alpha) {
			return n * len(series) / of, true
		}
	}
	return 0, false
}

// IsAlwaysWorse reports whether every pair so far is beyond the threshold.
func (j Judge) IsAlwaysWorse(series []Pair) bool {
	worse, _, _ := j.tally(series).counts(j)
	return worse == len(series)
}

// Leaning is the decision that most pairs point to, however few they are.
func (j Judge) Leaning(series []Pair) stats.Decision {
	switch worse, better, of := j.tally(series).counts(j); {
	case 2*worse > of:
		return stats.Worse
	case 2*better > of:
		return stats.Better
	}
	return stats.NoWorse
}
