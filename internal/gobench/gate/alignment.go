package gate

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/measure"
	"github.com/routebench/routebench/internal/measure/stats"
)

// The linker starts a function at a multiple of 32 bytes, so at the start or in the middle of a 64-byte cache line.
// Which of the two it gets can move a tight loop's time by several percent. A layout and its mirror give every
// function both. So their two pairs form a 2×2 experiment, side by alignment. The mean of the two ratios is the
// change, free of alignment. Their difference is the interaction: how far the change depends on alignment. And one
// layout's times over the other's show how far alignment moves both sides alike.

// noteLevel is the chance of each of two tests finding an effect of alignment where there is none.
const noteLevel = 0.001

// addMirrored takes the pairs of a layout and its mirror that have run at once.
func (s *series) addMirrored(first, second [sides]testbin.Result) {
	var found evidence
	for side := range sides {
		found.add(first[side].In(s.Unit), second[side].In(s.Unit))
	}
	if len(found) == sides {
		s.mirrored = append(s.mirrored, (found.logRatio(base)+found.logRatio(head))/sides)
	}
}

// mirrors has, for each layout of the short runs, the mean of its two pairs' log ratios, and the first's difference from that.
func (s *series) mirrors() (means, differences []float64) {
	for i := 0; i < len(s.short); i += measure.ShortPairsEach {
		first, second := s.short.logRatio(i), s.short.logRatio(i+1)
		means, differences = append(means, (first+second)/2), append(differences, (first-second)/2)
	}
	return means, differences
}

// alignment is how far a time moves when all functions lie half a cache line further on, or zero if that does not show.
func (s *series) alignment() float64 {
	means, differences := s.mirrors()
	return math.Expm1(max(stats.Opposed(differences, means, noteLevel), stats.Opposed(s.mirrored, means, noteLevel)))
}

// hangsOnAlignment reports whether an estimate is beyond the threshold in only one of the two alignments, and by little.
// An edit that adds no work does that when it moves a loop by a few bytes, and the next edit takes it back.
func (s *series) hangsOnAlignment(estimate float64) bool {
	means, differences := s.mirrors()
	factor := math.Exp(min(stats.Opposed(differences, means, measure.Alpha), s.threshold))
	hangs := func(ratio float64) bool {
		isWorse := func(ratio float64) bool { return s.limit().At(ratio) == measure.Worse }
		return isWorse(ratio) && (!isWorse(ratio*factor) || !isWorse(ratio/factor))
	}
	return hangs(estimate) && hangs(math.Exp(stat.Mean(means, nil))) // the estimate may be from a few full runs
}

func (s *series) alignmentNote() string {
	if effect := s.alignment(); effect > s.threshold {
		return fmt.Sprintf("the alignment of code alone moves one build's change by about ±%.0f %%", 100*effect)
	}
	return ""
}
