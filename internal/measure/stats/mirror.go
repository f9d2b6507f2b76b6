package stats

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Opposed tests for an effect that pushes the two observations of each couple opposite ways, with a sign that varies
// from couple to couple. Under noise alone, a couple's half difference varies as much as its mean. Such an effect
// adds variance to the half differences only. So the two variances are compared by an F-test, as in Pitman and
// Morgan's test.
//
// It returns the effect's size, as a root mean square, or zero if the test does not find one at the level alpha.
func Opposed(halfDifferences, means []float64, alpha float64) float64 {
	if len(halfDifferences) == 0 || len(means) < 2 {
		return 0
	}
	var squares float64
	for _, d := range halfDifferences {
		squares += d * d / float64(len(halfDifferences))
	}
	noise := stat.Variance(means, nil)
	f := distuv.F{D1: float64(len(halfDifferences)), D2: float64(len(means) - 1)}
	if squares <= noise*f.Quantile(1-alpha) {
		return 0
	}
	return math.Sqrt(squares - noise)
}
