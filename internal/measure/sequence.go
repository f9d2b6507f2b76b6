package measure

import "math"

// A Sequence estimates the mean of independent observations that arrive one by one.
//
// Student's interval is right for a number of observations that was fixed beforehand. One who
// looks after each, and stops on liking what they see, is wrong about four times as often as it
// says. A confidence sequence is a little wider, and in return covers the mean at all looks at once.
//
// This one is from Wang and Ramdas, "Anytime-valid t-tests and confidence sequences for Gaussian
// means with unknown variance" (arXiv:2310.03722), theorem 4.9. Take a candidate μ, the
// sum S and the sum of squares V of the n observations less μ, and k = c²/(n+c²). Then
//
//	G = √k · (1 − S²/((n+c²)·V))^(−n/2)
//
// is how many times likelier the data are if the mean lies elsewhere than if it is μ, whatever the
// variance. At the true mean G is a martingale that starts at 1, and by Ville's inequality it ever
// reaches 1/α with a chance of at most α. The interval is all μ at which G is below 1/α.
//
// The zero Sequence is empty.
type Sequence struct {
	n int
	// squares is the sum of squared deviations from the mean, kept by Welford's method.
	mean, squares float64
}

// priorPrecision is the rule's c²: "elsewhere" is a normal distribution around μ with a deviation of
// 1/c times that of the noise. Any value keeps the level. With c = 1/3 three observations give a
// 95 % interval, and from four to sixty it is within a fifth of the narrowest that any c would give.
const priorPrecision = 1.0 / 9

// FewestPairs is the least number of observations that gives a bounded interval at the level Alpha.
const FewestPairs = 3

// Add takes one more observation.
func (s *Sequence) Add(x float64) {
	s.n++
	deviation := x - s.mean
	s.mean += deviation / float64(s.n)
	s.squares += deviation * (x - s.mean)
}

// Len is the number of observations.
func (s Sequence) Len() int { return s.n }

// Interval misses the mean, on either side and at any look, with a chance of at most alpha. It solves G < 1/α for μ.
func (s Sequence) Interval(alpha float64) Interval {
	n := float64(s.n)
	k := priorPrecision / (n + priorPrecision)
	a := math.Pow(k*alpha*alpha, 1/n)
	if s.n == 0 || a <= k { // so few observations cannot take G to the limit, however far off μ is
		return Unbounded(s.mean)
	}
	radius := math.Sqrt(s.squares / n * (1 - a) / (a - k))
	return Interval{s.mean, s.mean - radius, s.mean + radius}
}
