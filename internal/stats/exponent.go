package stats

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// Exponent estimates k in time = c·size^k, with its 95 % interval. times has one rival's samples at each
// size. Each round that has them all gives one observation: the least-squares slope through their logarithms.
func Exponent(sizes []float64, times []Times) Interval {
	var slopes []float64
	for round := range times[0] {
		var x, y []float64
		for i, t := range times {
			if round < len(t) && t[round] > 0 {
				x, y = append(x, math.Log(sizes[i])), append(y, math.Log(t[round]))
			}
		}
		if len(x) == len(sizes) {
			_, slope := stat.LinearRegression(x, y, nil, false)
			slopes = append(slopes, slope)
		}
	}
	return Mean(slopes, Alpha)
}

// FittedExponent fits y = c·x^k in log space, with one y for each x, and returns k. It needs two points.
func FittedExponent(xs, ys []float64, alpha float64) Interval {
	x, y := logs(xs), logs(ys)
	intercept, slope := stat.LinearRegression(x, y, nil, false)
	var residuals float64
	for i := range x {
		residual := y[i] - intercept - slope*x[i]
		residuals += residual * residual
	}
	n := len(x)
	return Student(slope, math.Sqrt(residuals/float64(n-2)/(stat.PopVariance(x, nil)*float64(n))), n-2, alpha)
}

func logs(xs []float64) []float64 {
	out := make([]float64, len(xs))
	for i, x := range xs {
		out[i] = math.Log(x)
	}
	return out
}
