package stats_test

import (
	"math"
	"testing"

	"github.com/routebench/routebench/internal/stats"
)

func TestExponentTellsQuadraticFromLinearDespiteACacheStep(t *testing.T) {
	for _, power := range []float64{1, 2} {
		var sizes, costs []float64
		for n := 1000.0; n <= 32_000; n *= 2 {
			sizes, costs = append(sizes, n), append(costs, math.Pow(n, power)*(1+min(math.Floor(n/8000), 1)))
		}
		if k := stats.FittedExponent(sizes, costs, 0.05); k.Low < power-0.5 || k.High > power+0.5 {
			t.Errorf("power %v: got %+v", power, k)
		}
	}
}
