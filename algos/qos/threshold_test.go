package qos

import "testing"

func TestThreshold(t *testing.T) {
	for _, c := range []struct {
		costs []float64
		want  float64
	}{
		{[]float64{1, 2, 3}, inf},     // fewer than F
		{[]float64{1, 2, 3, 30}, 2},   // 30 is far from the mean of 9
		{[]float64{2, 2, 6, 6}, 4},    // none is nearer than average
		{[]float64{1, 5, 6, 10}, 5.5}, // both ends are far
	} {
		b := collection{threshold: inf}
		for _, cost := range c.costs {
			b.keep(&task{Request: Request{ThresholdAfter: 4}}, 0, cost)
		}
		if b.threshold != c.want {
			t.Errorf("after %v the threshold is %v, want %v", c.costs, b.threshold, c.want)
		}
	}
}
