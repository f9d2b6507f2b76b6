// Package stats has intervals for samples whose number is fixed beforehand: two saved files, or a few
// sizes. Ratios of paired samples are in package measure.
package stats

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/routebench/routebench/internal/measure"
)

// Exponent fits y = c·x^k in log space, and returns k. It needs two points.
func Exponent(xs, ys []float64, alpha float64) measure.Interval {
	x, y := logs(xs), logs(ys)
	intercept, slope := stat.LinearRegression(x, y, nil, false)
	var residuals float64
	for i := range x {
		residual := y[i] - intercept - slope*x[i]
		residuals += residual * residual
	}
	n := len(x)
	return measure.Student(slope, math.Sqrt(residuals/float64(n-2)/(stat.PopVariance(x, nil)*float64(n))), n-2, alpha)
}

func logs(xs []float64) []float64 {
	out := make([]float64, len(xs))
	for i, x := range xs {
		out[i] = math.Log(x)
	}
	return out
}
