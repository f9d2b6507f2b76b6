package stats_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/routebench/routebench/internal/measure/stats"
)

func TestPairedRatioCoversTheTruthDespiteDriftAndOutliers(t *testing.T) {
	r, covered, width := rand.New(rand.NewPCG(1, 1)), 0, 0.0
	for range 1000 {
		var a, b []float64
		for round := range 20 {
			time := func() float64 {
				return (1 + float64(round)/10) * math.Exp(0.02*r.NormFloat64()) * float64(1+3*(r.IntN(20)/19))
			}
			a, b = append(a, 1.5*time()), append(b, time())
		}
		i := stats.GroupedRatio(slices.Collect(slices.Chunk(a, 1)), slices.Collect(slices.Chunk(b, 1)), 0.05)
		if width += (i.High - i.Low) / 1000; i.Low <= 1.5 && 1.5 <= i.High {
			covered++
		}
	}
	if covered < 925 || covered > 985 || width > 0.1 {
		t.Errorf("%d of 1000 intervals cover it, and they are %v wide", covered, width)
	}
}

func TestExponentTellsQuadraticFromLinearDespiteACacheStep(t *testing.T) {
	for _, power := range []float64{1, 2} {
		var sizes, costs []float64
		for n := 1000.0; n <= 32_000; n *= 2 {
			sizes, costs = append(sizes, n), append(costs, math.Pow(n, power)*(1+min(math.Floor(n/8000), 1)))
		}
		if k := stats.Exponent(sizes, costs, 0.05); k.Low < power-0.5 || k.High > power+0.5 {
			t.Errorf("power %v: got %+v", power, k)
		}
	}
}
