package stats

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Mean estimates the mean of independent observations by Student's t. Their number must not depend on their values.
func Mean(xs []float64, alpha float64) Interval {
	mean, deviation := stat.MeanStdDev(xs, nil)
	return Student(mean, deviation/math.Sqrt(float64(len(xs))), len(xs)-1, alpha)
}

// Student is the interval of an estimate whose standard error is itself estimated.
func Student(center, standardError float64, degreesOfFreedom int, alpha float64) Interval {
	if degreesOfFreedom < 1 {
		return Unbounded(center)
	}
	margin := standardError * distuv.StudentsT{Sigma: 1, Nu: float64(degreesOfFreedom)}.Quantile(1-alpha/2)
	return Interval{center, center - margin, center + margin}
}
