package latency

import (
	"math"
	"testing"
	"time"
)

func TestAQuantileIsWithinItsBucket(t *testing.T) {
	for _, unit := range []time.Duration{1, 37, time.Microsecond, time.Millisecond} {
		var all, half Histogram
		for i := range time.Duration(1000) {
			all.Add((2*i + 1) * unit)
			half.Add((2*i + 2) * unit)
		}
		all.Merge(&half)
		for _, share := range []float64{0.005, 0.5, 0.999} {
			if got, want := float64(all.Quantile(share)), 2000*share*float64(unit); math.Abs(got/want-1) > 0.032 {
				t.Errorf("%v of %v: got %v, want %v", share, unit, got, want)
			}
		}
	}
	if got := new(Histogram).Quantile(0.5); got != 0 {
		t.Errorf("an empty one gives %v", got)
	}
}
