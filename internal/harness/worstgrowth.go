package harness

import (
	"math"
	"slices"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats"
)

// The search does less well the larger the input, so the growth is taken where it is steepest. A claim is called broken
// only if steps and clock agree. Steps alone miss what a step costs. The clock alone can rise steeply over a few small
// sizes, as a repeated input outgrows the processor's branch predictor.

// steepest gives some sizes in a row that reach the one which was asked for, or none. Of those that are about as steep
// it takes the largest, where fixed costs matter least.
func (w *slowness) steepest() (window []check.Slowest) {
	const aboutAsSteep = 0.15
	finished := slices.DeleteFunc(slices.Clone(w.found), func(f check.Slowest) bool { return f.TimedOut || f.Failed })
	for end, steepest := check.GrowthSizes, math.Inf(-1); end <= len(finished); end++ {
		first, last := finished[end-check.GrowthSizes], finished[end-1]
		if k := first.ExponentTo(last); last.Size >= max(w.asked, min(check.TellingSize, finished[len(finished)-1].Size)) && k > steepest-aboutAsSteep {
			window, steepest = finished[end-check.GrowthSizes:end], max(steepest, k)
		}
	}
	return window
}

func (w *slowness) fitGrowth(row *results.Worst, race *Race) {
	claim, window := w.claim, w.steepest()
	row.Growth = results.Fit{Claimed: claim, Verdict: tooFewSizes}
	most, isBeyond := claim.Exponent+cacheAllowance, false
	var sizes []float64
	var times []stats.Times
	for _, f := range window {
		if v := race.rivalOn(w.nameAt(f.Size), w.entry.Name); v.isTimed() {
			sizes, times = append(sizes, float64(f.Size)), append(times, v.times())
		}
	}
	if last := len(window) - 1; len(times) == check.GrowthSizes {
		k, steps := stats.Exponent(sizes, times), window[0].ExponentTo(window[last])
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
	if w.shown().TimedOut {
		row.Growth.Verdict = "unclear"
		isBeyond = isBeyond || row.Ratio != nil && row.Ratio.Low != nil && *row.Ratio.Low > math.Pow(float64(row.Size), max(claim.Exponent, 1))
	}
	if claim.Formula == "" {
		row.Growth.Verdict = "no claim"
	} else if isBeyond {
		row.Growth.Verdict = results.WorseThanClaimed
	}
}
