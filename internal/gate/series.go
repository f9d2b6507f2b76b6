package gate

import (
	"math"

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
	steadyAfter = 4 // pairs
)

// spend is the share of the error allowed at look k, from 0. The shares sum to
// one over any number of looks, so looking again never inflates it.
func spend(k int) float64 { return 4 / float64((k+4)*(k+5)) }

// A series is one benchmark in one unit, being sampled.
type series struct {
	compare.Row
	unit     compare.Unit
	values   [sides][]float64
	blocks   []float64 // each one's typical log ratio
	looks    int
	lookedAt int // how many blocks the last look saw
}

func (s *series) addBlock(before, after []float64) {
	if len(before) == 0 || len(before) != len(after) {
		return
	}
	s.values[base], s.values[head] = append(s.values[base], before...), append(s.values[head], after...)
	ratios := make([]float64, len(before))
	for i, b := range before {
		a := after[i]
		if a <= 0 || b <= 0 { // a count that flickers to zero must not make the ratio infinite
			a, b = math.Abs(a)+0.5, math.Abs(b)+0.5
		}
		ratios[i] = a / b
	}
	s.blocks = append(s.blocks, math.Log(stats.Typical(ratios)))
}

// look judges an undecided series, each time that it has grown by a third, and at the end.
func (s *series) look(r rule, last bool) {
	if s.Verdict != compare.Inconclusive {
		return
	}
	if last {
		s.Note = "the budget ended first; raise --budget, or narrow --bench"
	}
	n := len(s.blocks)
	if n == s.lookedAt {
		return
	}
	s.Describe(s.values[base], s.values[head])
	verdict, ratio, steady := s.unit.JudgeSteady(s.values[base], s.values[head], r.threshold)
	if !steady || len(s.values[base]) < steadyAfter {
		if !last && (n < firstLook || 3*n < 4*s.lookedAt) {
			return
		}
		alpha := compare.Alpha * spend(s.looks)
		s.looks, s.lookedAt = s.looks+1, n
		interval := func(alpha float64) stats.Interval { return stats.TrimmedMean(s.blocks, alpha).Map(math.Exp) }
		verdict, ratio = s.unit.Judge(interval(alpha/float64(r.benchmarks)), interval(alpha), r.threshold)
	}
	if s.Decide(verdict, ratio); verdict != compare.Inconclusive {
		s.Note = ""
	}
}
