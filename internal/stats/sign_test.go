package stats

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

// The mixture is integrated here as the comment has it. With p = sin²θ, Jeffreys's prior is uniform in θ.
func TestAMajorityIsWhereTheMixtureReachesItsLimit(t *testing.T) {
	for n := 1; n <= 60; n++ {
		for k := range n + 1 {
			mixture := quad.Fixed(func(theta float64) float64 {
				p := math.Pow(math.Sin(theta), 2)
				return math.Pow(2*p, float64(k)) * math.Pow(2-2*p, float64(n-k)) / (math.Pi / 4)
			}, math.Pi/4, math.Pi/2, 100, nil, 0)
			for _, alpha := range []float64{0.05, 0.01, 0.0005} {
				if IsMajority(k, n, alpha) != (mixture >= 1/alpha) {
					t.Errorf("%d of %d give %v, at the level %v", k, n, mixture, alpha)
				}
			}
		}
	}
	if Unanimity(0.05) != 6 || Unanimity(0.01) != 8 || Unanimity(0.05/100) != 13 || Unanimity(0.05/200) != 14 || !IsMajority(10, 11, 0.05) || !IsMajority(17, 20, 0.05) {
		t.Error("the docs give other numbers")
	}
}

func TestTheMediansBoundsAreObservations(t *testing.T) {
	xs := []float64{5, 1, 9, 3, 7, 2, 8, 4, 6, 1000}
	if got := Median(xs[:5], Alpha); got.Bounded() || got.Center != 5 {
		t.Errorf("five give %+v", got)
	}
	if got := Median(xs[:6], Alpha); got != (Interval{4, 1, 9}) {
		t.Errorf("six give %+v", got)
	}
	if got := Median(append(xs, 5.5), Alpha); got != (Interval{5.5, 2, 9}) {
		t.Errorf("eleven give %+v", got)
	}
}
