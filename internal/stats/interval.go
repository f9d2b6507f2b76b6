package stats

import "math"

// Interval is an estimate and its confidence interval. With too few samples the
// bounds are infinite.
type Interval struct{ Center, Low, High float64 }

// Unbounded is an estimate about which nothing more is known.
func Unbounded(center float64) Interval { return Interval{center, math.Inf(-1), math.Inf(1)} }

// Bounded reports whether there were enough samples for an interval.
func (i Interval) Bounded() bool { return !math.IsInf(i.Low, 0) && !math.IsInf(i.High, 0) }

// Map applies an increasing function.
func (i Interval) Map(f func(float64) float64) Interval {
	return Interval{f(i.Center), f(i.Low), f(i.High)}
}
