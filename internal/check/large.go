package check

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// A largeCase is one large case to be.
type largeCase struct{ shape, size int }

// largeCases lists those of all shapes, the smallest first.
func largeCases[C any](shapes []Shape[C]) (all []largeCase) {
	for i, l := range shapes {
		for _, size := range l.Sizes {
			all = append(all, largeCase{i, size})
		}
	}
	slices.SortStableFunc(all, func(a, b largeCase) int { return cmp.Compare(a.size, b.size) })
	return all
}

// A pace is one implementation's times on one shape.
type pace struct {
	timings []timing
	// ended is set once a largeCase has timed out.
	ended bool
}

type timing struct {
	size, seed int
	took       time.Duration
	timedAgain bool
}

const (
	// A case may be expected to take this share of the time limit. The rest is for errors of foresight.
	affordableShare = 10
	// A case that took less than this share of the time limit may have met a pause of the machine.
	pauseShare = 80
	// steepestGrowth is the greatest exponent assumed.
	steepestGrowth = 4
	// A largeCase at most hangSizeFactor times as large as one that took under 1/hangTimeFactor of the
	// time limit cannot time out by growth alone: even size^4 would leave a margin of two.
	hangSizeFactor, hangTimeFactor = 4, 512
)

// affords extrapolates from the last largeCase, with the exponent seen since one of at most half its size.
func (c *pace) affords(size int, limit time.Duration) bool {
	if c.ended || len(c.timings) == 0 {
		return !c.ended
	}
	last, exponent := c.timings[len(c.timings)-1], 2.0
	for _, earlier := range c.timings {
		if 2*earlier.size <= last.size {
			exponent = math.Log(float64(last.took)/float64(earlier.took)) / math.Log(float64(last.size)/float64(earlier.size))
		}
	}
	growth := math.Pow(float64(size)/float64(last.size), min(max(exponent, 1), steepestGrowth))
	return float64(last.took)*growth <= float64(limit/affordableShare)
}

// worthRepeating gives the last timing, if it ends the pace and is worth timing again. A pause
// during a small case looks like steep growth, and would cost all the large ones.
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
