package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// RatioBounds bounds after/before for unpaired samples that are not negative. It is
// the Hodges–Lehmann interval: the ratios that the U-test would not reject at alpha.
func RatioBounds(before, after []float64, alpha float64) (low, high float64) {
	const most = 1000 // a side; more would only cost memory
	before, after = before[:min(most, len(before))], after[:min(most, len(after))]
	k := criticalU(len(before), len(after), alpha)
	if k < 0 {
		return math.Inf(-1), math.Inf(1)
	}
	ratios := make([]float64, 0, len(before)*len(after))
	for _, b := range before {
		for _, a := range after {
			ratios = append(ratios, Ratio(a, b))
		}
	}
	slices.Sort(ratios)
	return ratios[k], ratios[len(ratios)-1-k]
}

// WelchRatioBounds bounds after/before for unpaired positive samples, taking their logarithms as normal.
func WelchRatioBounds(before, after []float64, alpha float64) (low, high float64) {
	m, n := float64(len(before)), float64(len(after))
	meanBefore, varianceBefore := stat.MeanVariance(logs(before), nil)
	meanAfter, varianceAfter := stat.MeanVariance(logs(after), nil)
	a, b := varianceBefore/m, varianceAfter/n
	freedom := min(m, n) - 1
	if a+b > 0 {
		freedom = max(freedom, (a+b)*(a+b)/(a*a/(m-1)+b*b/(n-1)))
	}
	ratio := Student(meanAfter-meanBefore, math.Sqrt(a+b), int(freedom), alpha).Map(math.Exp)
	return ratio.Low, ratio.High
}

// Ratio is a/b, where zero is as large as zero.
func Ratio(a, b float64) float64 {
	if a == b {
		return 1
	}
	return a / b
}

// SamplesNeeded is the least number a side for which RatioBounds is finite.
func SamplesNeeded(alpha float64) (n int) {
	for n = 2; criticalU(n, n, alpha) < 0; {
		n++
	}
	return n
}

// criticalU is the greatest u with P(U <= u) < alpha/2 for samples of m and n, or -1.
func criticalU(m, n int, alpha float64) int {
	if m*n > 900 {
		deviation := math.Sqrt(float64(m*n*(m+n+1)) / 12)
		return int(math.Floor(float64(m*n)/2 - 0.5 + deviation*distuv.UnitNormal.Quantile(alpha/2)))
	}
	// The orderings with U = u are the coefficients of a Gaussian binomial.
	ways := make([]float64, m*n+1)
	ways[0] = 1
	total := 1.0
	for i := 1; i <= m; i++ {
		for u := len(ways) - 1; u >= n+i; u-- {
			ways[u] -= ways[u-n-i]
		}
		for u := i; u < len(ways); u++ {
			ways[u] += ways[u-i]
		}
		total *= float64(n+i) / float64(i)
	}
	u := 0
	for tail := ways[0]; tail/total < alpha/2; tail += ways[u] {
		u++
	}
	return u - 1
}
