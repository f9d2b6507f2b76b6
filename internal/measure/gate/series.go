package gate

import (
	"math"
	"slices"

	"github.com/routebench/routebench/internal/measure/compare"
	"github.com/routebench/routebench/internal/measure/stats"
)

// rule is what decides a series.
type rule struct {
	threshold  float64
	benchmarks int
}

const (
	firstLook   = 6 // blocks
	steadyAfter = 3
	// On a machine with two paces, most of six long runs can agree closely by chance.
	longRunsToOverrule = 10
)

// spend is the share of the false alarms allowed at look k, from 0. The last look has
// half. The shares sum to one over any number of looks, so looking again adds no risk.
func spend(k int, last bool) float64 {
	if last {
		return 0.5
	}
	return 2 / float64((k+4)*(k+5))
}

// eachTail is the level of an interval that misses on one given side with chance Alpha.
const eachTail = 2 * compare.Alpha

// A series is one benchmark in one unit, being sampled.
type series struct {
	compare.Row
	unit         compare.Unit
	bursts, long evidence
	doubted      bool // by the long runs
	looks        int
	lookedAt     int // how many blocks the last look saw
}

// evidence has for each block both sides' best values, and the logarithm of its typical ratio.
type evidence struct {
	best [sides][]float64
	logs []float64
}

// add takes one value for each process. On a shared core some take half as long again, on either
// side. So the fastest is set against the fastest, and so on, and the ratios that agree best count.
func (e *evidence) add(u compare.Unit, before, after []float64) {
	if len(before) == 0 || len(before) != len(after) {
		return
	}
	bestBefore, bestAfter := best(u, before), best(u, after)
	if u.Counted {
		before, after = []float64{bestBefore}, []float64{bestAfter}
	}
	before, after = slices.Sorted(slices.Values(before)), slices.Sorted(slices.Values(after))
	logs := make([]float64, len(before))
	for rank := range logs {
		logs[rank] = logRatio(after[rank], before[rank])
	}
	e.best[base], e.best[head] = append(e.best[base], bestBefore), append(e.best[head], bestAfter)
	e.logs = append(e.logs, stats.ShortestHalf(logs))
}

func best(u compare.Unit, values []float64) float64 {
	if u.HigherIsBetter {
		return slices.Max(values)
	}
	return slices.Min(values)
}

func logRatio(a, b float64) float64 {
	if a <= 0 || b <= 0 { // a count that flickers to zero must not make the ratio infinite
		a, b = math.Abs(a)+0.5, math.Abs(b)+0.5
	}
	return math.Log(a / b)
}

// ratio is that of head to base.
func (e *evidence) ratio(alpha float64) stats.Interval {
	return stats.TrimmedMean(e.logs, alpha).Map(math.Exp)
}

func (s *series) wantsLongRuns() bool {
	return s.Verdict == compare.Inconclusive && (s.doubted || len(s.long.logs) < firstLook)
}

// look judges an undecided series, each time that it has grown by a third, and at the end.
func (s *series) look(r rule, last bool) {
	if s.Verdict != compare.Inconclusive {
		return
	}
	if last {
		s.Note = "the budget ended first; raise --budget, or narrow --bench"
	}
	n := len(s.bursts.logs)
	if n == s.lookedAt && !last || len(s.long.logs) == 0 {
		return
	}
	alpha := eachTail * spend(s.looks, last)
	_, _, steady := s.unit.JudgeSteady(s.bursts.best[base], s.bursts.best[head], r.threshold)
	if due := n >= firstLook && 3*n >= 4*s.lookedAt; due || last {
		s.looks, s.lookedAt = s.looks+1, n
	} else if !steady || n != steadyAfter {
		return
	}

	// The long runs are noisy, and count only when they clearly tell another story:
	// of a cost that comes once in many operations, say, or only with several threads.
	used := &s.bursts
	verdict, ratio := r.judge(s.unit, used, alpha)
	longVerdict, longRatio := r.judge(s.unit, &s.long, alpha)
	if verdict != compare.Regressed && longVerdict == compare.Regressed || verdict == compare.Regressed && longVerdict == compare.Improved && !steady {
		used, verdict, ratio = &s.long, longVerdict, longRatio
		if !s.unit.Counted && !last && len(s.long.logs) < longRunsToOverrule {
			verdict = compare.Inconclusive
		}
	} else if suspicion := s.long.ratio(compare.Alpha); verdict != compare.Regressed && r.exceeded(s.unit, suspicion) {
		used, verdict, ratio = &s.long, compare.Inconclusive, longRatio
	}
	s.doubted = used == &s.long
	s.Describe(used.best[base], used.best[head])
	if !s.unit.Counted && *s.Old > 0 {
		*s.New = *s.Old * ratio.Center // the head's own median may be from when the machine had another pace
	}
	s.Decide(verdict, ratio)
	if verdict != compare.Inconclusive {
		s.Note = ""
	}
}

func (r rule) judge(u compare.Unit, e *evidence, alpha float64) (compare.Verdict, stats.Interval) {
	if verdict, ratio, steady := u.JudgeSteady(e.best[base], e.best[head], r.threshold); steady && len(e.logs) >= steadyAfter {
		return verdict, ratio
	}
	return u.Judge(e.ratio(alpha/float64(r.benchmarks)), e.ratio(eachTail), r.threshold)
}

func (r rule) exceeded(u compare.Unit, ratio stats.Interval) bool {
	verdict, _ := u.Judge(ratio, ratio, r.threshold)
	return verdict == compare.Regressed
}
