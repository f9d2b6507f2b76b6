package harness

import (
	"math"
	"slices"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/measure"
	"github.com/routebench/routebench/internal/measure/results"
)

// The search does less well the larger the input, so the growth is taken where it is steepest. A claim is called broken
// only if steps and clock agree. Steps alone miss what a step costs. The clock alone can rise steeply over a few small
// sizes, as a repeated input outgrows the processor's branch predictor.

// steepest gives some sizes in a row that reach the one which was asked for, or none.
func (w *slowness) steepest() (window []check.Slowest) {
	finished := slices.DeleteFunc(slices.Clone(w.found), func(f check.Slowest) bool { return f.TimedOut || f.Failed })
	for end := check.GrowthSizes; end <= len(finished); end++ {
		next := finished[end-check.GrowthSizes : end]
		least := max(w.asked, min(check.TellingSize, finished[len(finished)-1].Size))
		if last := len(next) - 1; next[last].Size >= least && (window == nil || next[0].ExponentTo(next[last]) > window[0].ExponentTo(window[last])) {
			window = next
		}
	}
	return window
}

func (w *slowness) fitGrowth(row *results.Worst, race *Race) {
	claim, window := w.claim, w.steepest()
	row.Growth = results.Fit{Claimed: claim, Verdict: tooFewSizes}
	most, isBeyond := claim.Exponent+cacheAllowance, false
	var sizes []float64
	var times []measure.Times
	for _, f := range window {
		if v := race.rivalOn(w.nameAt(f.Size), w.entry.Name); v.isTimed() {
			sizes, times = append(sizes, float64(f.Size)), append(times, v.times())
		}
	}
	if last := len(window) - 1; len(times) == check.GrowthSizes {
		k, steps := measure.Exponent(sizes, times), window[0].ExponentTo(window[last])
		row.Growth.Exponent, row.StepsExponent = new(results.EstimateOf(k)), &steps
		if power := int(math.Round(steps)); power >= 0 && power < len(growthClasses) && isOfClass(k, float64(power)) {
			row.Growth.Growth = growthClasses[power]
		}
		// One jump, as where a structure changes its form, is no growth.
		isSteep := min(steps, window[last-2].ExponentTo(window[last-1]), window[last-1].ExponentTo(window[last])) > most
		if isBeyond, row.Growth.Verdict = isSteep && k.Low > most, "none found that breaks it"; isSteep || k.Low > most {
			row.Growth.Verdict = "unclear"
		}
	}
	if row.Status == results.OverBudget {
		row.Growth.Verdict = "unclear"
		isBeyond = isBeyond || row.Ratio != nil && row.Ratio.Value > math.Pow(float64(row.Size), max(claim.Exponent, 1))
	}
	if claim.Formula == "" {
		row.Growth.Verdict = "no claim"
	} else if isBeyond {
		row.Growth.Verdict = results.WorseThanClaimed
	}
}
