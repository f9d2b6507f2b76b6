package gate

import "testing"

func TestRecurringLeavesOutWhatHappensOnce(t *testing.T) {
	for _, c := range []struct{ each, once, few, many int }{
		{0, 0, 10, 4000},
		{64, 0, 10, 4000},
		{0, 4096, 9, 3000},
		{24, 40_000, 9, 3000},
		{1, 1, 1, 4},
		{920, 3, 1, 20},
	} {
		mean := func(ops int) float64 { return float64(c.each + c.once/ops) }
		if got := recurring(mean(c.few), c.few, mean(c.many), c.many); got != float64(c.each) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
