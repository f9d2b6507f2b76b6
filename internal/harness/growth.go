package harness

import (
	"math"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats"
)

const (
	// The exponent is that of the fittedSizes largest sizes, which span a factor of 32 where they double.
	fewestSizes, fittedSizes = 3, 6
	tooFewSizes              = "too few sizes"
)

// cacheAllowance is how far a measured exponent may stray from a claim. As an input outgrows one cache after another
// each memory access takes longer, which adds 0.1 to 0.4 over these sizes, and so do logarithms. The next power is a
// whole 1 away.
const cacheAllowance = 0.5

var growthClasses = [...]string{"constant", "linear", "quadratic", "cubic"}

// isOfClass reports whether an exponent is near a power, and its interval excludes the powers on either side.
func isOfClass(k stats.Interval, power float64) bool {
	return math.Abs(k.Center-power) <= cacheAllowance && power-1 < k.Low && k.High < power+1
}

// fit sets a measured exponent beside a claim. top is the exponent of the largest few sizes, and must agree. That guards
// against two errors. A cache that is outgrown raises the overall exponent but not top. A higher-order term that is just
// taking over raises top first.
func fit(claim algos.Growth, k, top stats.Interval) results.Fit {
	f := results.Fit{Claimed: claim, Exponent: new(results.EstimateOf(k))}
	for power, name := range growthClasses {
		if isOfClass(k, float64(power)) {
			f.Growth = name
		}
	}
	switch most := claim.Exponent + cacheAllowance; {
	case claim.Formula == "":
		f.Verdict = "no claim"
	case k.Low > most && top.Center > most:
		f.Verdict = results.WorseThanClaimed
	case top.Center > most:
		f.Verdict = "unclear"
	case isOfClass(k, claim.Exponent):
		f.Verdict = "as claimed"
	case k.High < claim.Exponent:
		f.Verdict = "better than claimed"
	default:
		f.Verdict = "unclear"
	}
	return f
}

// fitMemory takes the bytes at each size, and the part of them that is held. The rest is what an operation allocates,
// which may be garbage at once. So it cannot show that a claim is broken.
func fitMemory(claim algos.Growth, sizes, bytes, held []float64) results.Fit {
	from := max(0, len(sizes)-fittedSizes)
	k := stats.FittedExponent(sizes[from:], bytes[from:], stats.Alpha)
	f := fit(claim, k, k)
	if k = stats.FittedExponent(sizes[from:], held[from:], stats.Alpha); f.Verdict == results.WorseThanClaimed && fit(claim, k, k).Verdict != f.Verdict {
		f.Verdict = "allocates more than claimed"
	}
	return f
}
