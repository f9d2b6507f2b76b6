package gate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/routebench/routebench/internal/compare"
	"github.com/routebench/routebench/internal/stats"
)

// rule is what decides a series.
type rule struct {
	threshold  float64
	benchmarks int
}

const (
	firstLook   = 6 // blocks
	steadyAfter = 3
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

// evidence is each side's value in each block.
type evidence [sides][]float64

func (e *evidence) add(u compare.Unit, before, after []float64) {
	if len(before) > 0 && len(after) > 0 {
		e[base], e[head] = append(e[base], betterHalf(u, before)), append(e[head], betterHalf(u, after))
	}
}

// betterHalf is the mean of the better half of some processes' values. Even their best
// runs differ, with hash seeds and with where memory happens to lie.
func betterHalf(u compare.Unit, values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	if u.HigherIsBetter {
		slices.Reverse(sorted)
	}
	return stat.Mean(sorted[:(len(sorted)+1)/2], nil)
}

// ratio is that of head to base.
func (e *evidence) ratio(alpha float64) stats.Interval {
	logs := make([]float64, len(e[base]))
	for i, before := range e[base] {
		after := e[head][i]
		if after <= 0 || before <= 0 { // a count that flickers to zero must not make the ratio infinite
			after, before = math.Abs(after)+0.5, math.Abs(before)+0.5
		}
		logs[i] = math.Log(after / before)
	}
	return stats.TrimmedMean(logs, alpha).Map(math.Exp)
}

func (s *series) wantsLongRuns() bool {
	return s.Verdict == compare.Inconclusive && (s.doubted || len(s.long[base]) < firstLook)
}

// look judges an undecided series, each time that it has grown by a third, and at the end.
func (s *series) look(r rule, last bool) {
	if s.Verdict != compare.Inconclusive {
		return
	}
	if last {
		s.Note = "the budget ended first; raise --budget, or narrow --bench"
	}
	n := len(s.bursts[base])
	if n == s.lookedAt || len(s.long[base]) == 0 {
		return
	}
	alpha := eachTail * spend(s.looks, last)
	_, _, steady := s.unit.JudgeSteady(s.bursts[base], s.bursts[head], r.threshold)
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
	} else if suspicion := s.long.ratio(compare.Alpha / 5); verdict != compare.Regressed && r.exceeded(s.unit, suspicion) {
		used, verdict, ratio = &s.long, compare.Inconclusive, longRatio
	}
	s.doubted = used == &s.long
	s.Describe(used[base], used[head])
	if s.Decide(verdict, ratio); verdict != compare.Inconclusive {
		s.Note = ""
	}
}

func (r rule) judge(u compare.Unit, e *evidence, alpha float64) (compare.Verdict, stats.Interval) {
	if verdict, ratio, steady := u.JudgeSteady(e[base], e[head], r.threshold); steady && len(e[base]) >= steadyAfter {
		return verdict, ratio
	}
	return u.Judge(e.ratio(alpha/float64(r.benchmarks)), e.ratio(eachTail), r.threshold)
}

func (r rule) exceeded(u compare.Unit, ratio stats.Interval) bool {
	verdict, _ := u.Judge(ratio, ratio, r.threshold)
	return verdict == compare.Regressed
}
