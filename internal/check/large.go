package check

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// Some bugs need size: a counter that wraps, a node that fills, a stack that overflows. But a right implementation
// may need hours for such a case, and slow is not wrong. So each large shape comes at growing sizes, the small ones
// first. From an implementation's times so far we fit time = c·size^k, and try the next size only if that predicts a
// time well within the limit. What is left out is counted, and reported.

// A largeCase is one that is still to be drawn: the index of its shape, and its size.
type largeCase struct{ shape, size int }

// largeCases lists every shape at every size, the smallest first.
func largeCases[C any](shapes []Shape[C]) (all []largeCase) {
	for i, l := range shapes {
		for _, size := range l.Sizes {
			all = append(all, largeCase{i, size})
		}
	}
	slices.SortStableFunc(all, func(a, b largeCase) int { return cmp.Compare(a.size, b.size) })
	return all
}

// largeWhenInstrumented leaves the large cases to the ordinary build, but for those that Rules.Together may need to make
// an object grow.
func (r Rules[F, C]) largeWhenInstrumented() (shapes []Shape[C]) {
	const largestScheduled = 1 << 12
	for _, shape := range r.Large {
		if shape.Sizes = slices.DeleteFunc(slices.Compact(slices.Clone(shape.Sizes)), func(size int) bool { return size > largestScheduled }); r.Together != nil {
			shapes = append(shapes, shape)
		}
	}
	return shapes
}

// A pace is one implementation's times on one shape, from which the next is predicted.
type pace struct {
	timings []timing
	// hard is the shape's.
	hard bool
	// ended is set once a case has timed out. No larger one is then tried.
	ended bool
}

// A timing is how long one case took to pass. With its seed it can be drawn again.
type timing struct {
	size, seed int
	took       time.Duration
	timedAgain bool
}

const (
	// A case is tried if it is predicted to take at most 1/affordableShare of the time limit. The rest is the margin
	// for a wrong prediction.
	affordableShare = 10
	// A case that took under 1/pauseShare of the time limit is cheap to repeat, and may have been slowed by a pause
	// of the machine.
	pauseShare = 80
	// steepestGrowth bounds the exponent k, which noise in two short times could otherwise make absurd.
	steepestGrowth = 4
	// A case at most hangSizeFactor times as large as one that took under 1/hangTimeFactor of the time limit cannot
	// time out by growth alone: even size^4 would take only half the limit.
	hangSizeFactor, hangTimeFactor = 4, 512
)

// affords predicts whether a size can be tried, by extrapolating from the last time.
//
// A cheap case may take far longer than the one before for a cost that comes once, as where a table sets up a large
// array at some size. That is a step and no growth, so the exponent from before it is given the benefit of the doubt.
func (c *pace) affords(size int, limit time.Duration) bool {
	if c.ended || len(c.timings) == 0 {
		return !c.ended
	}
	last, exponent := c.timings[len(c.timings)-1], exponentOf(c.timings)
	if last.timedAgain && !c.hard && len(c.timings) > 1 {
		exponent = min(exponent, exponentOf(c.timings[:len(c.timings)-1]))
	}
	growth := math.Pow(float64(size)/float64(last.size), min(max(exponent, 1), steepestGrowth))
	return float64(last.took)*growth <= float64(limit/affordableShare)
}

// exponentOf is that of the growth up to the last timing, from a case of at most half its size. Until there is such a
// case it assumes quadratic time.
func exponentOf(timings []timing) float64 {
	last, exponent := timings[len(timings)-1], 2.0
	for _, earlier := range timings {
		if 2*earlier.size <= last.size {
			exponent = math.Log(float64(last.took)/float64(earlier.took)) / math.Log(float64(last.size)/float64(earlier.size))
		}
	}
	return exponent
}

// worthRepeating gives the last timing if that alone would end the shape, and may be mere noise. A pause during a
// small case looks like steep growth, and would cost all the large ones.
func (c *pace) worthRepeating(size int, limit time.Duration) *timing {
	if c.ended || c.affords(size, limit) {
		return nil
	}
	if last := &c.timings[len(c.timings)-1]; !last.timedAgain && last.took < limit/pauseShare {
		return last
	}
	return nil
}

// isHang reports whether a time-out at a size is more than slowness can explain.
func (c *pace) isHang(size int, limit time.Duration) bool {
	if len(c.timings) == 0 {
		return false
	}
	last := c.timings[len(c.timings)-1]
	return size <= hangSizeFactor*last.size && last.took < limit/hangTimeFactor
}
