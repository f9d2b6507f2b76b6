package measure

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
