package harness

import (
	"math"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/measure"
	"github.com/routebench/routebench/internal/measure/results"
)

const (
	fewestSizes = 3
	tooFewSizes = "too few sizes"
)

// cacheAllowance is how far a measured exponent may stray from a claim. As an input outgrows one cache after another
// each memory access takes longer, which adds 0.1 to 0.4 over these sizes, and so do logarithms. The next power is a
// whole 1 away.
const cacheAllowance = 0.5

var growthClasses = [...]string{"constant", "linear", "quadratic", "cubic"}

// isOfClass reports whether an exponent is near a power, and its interval excludes the powers on either side.
func isOfClass(k measure.Interval, power float64) bool {
	return math.Abs(k.Center-power) <= cacheAllowance && power-1 < k.Low && k.High < power+1
}

// fit sets a measured exponent beside a claim.
func fit(claim algos.Growth, k measure.Interval) results.Fit {
	f := results.Fit{Claimed: claim, Exponent: new(results.EstimateOf(k))}
	for power, name := range growthClasses {
		if isOfClass(k, float64(power)) {
			f.Growth = name
		}
	}
	switch {
	case claim.Formula == "":
		f.Verdict = "no claim"
	case isOfClass(k, claim.Exponent):
		f.Verdict = "as claimed"
	case k.High < claim.Exponent:
		f.Verdict = "better than claimed"
	case k.Low > claim.Exponent+cacheAllowance:
		f.Verdict = "worse than claimed"
	default:
		f.Verdict = "unclear"
	}
	return f
}
