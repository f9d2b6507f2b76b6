package check

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// A rung is one large case to be.
type rung struct{ ladder, size int }

// rungs lists those of all ladders, the smallest first.
func rungs[C any](ladders []Shape[C]) (all []rung) {
	for i, l := range ladders {
		for _, size := range l.Sizes {
			all = append(all, rung{i, size})
		}
	}
	slices.SortStableFunc(all, func(a, b rung) int { return cmp.Compare(a.size, b.size) })
	return all
}

// A climb is one implementation's times on one ladder.
type climb struct {
	steps []step
	// ended is set once a rung has timed out.
	ended bool
}

type step struct {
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
	// A rung at most cliffStep times as large as one that took under 1/cliffHeight of the
	// time limit cannot time out by growth alone: even size^4 would leave a margin of two.
	cliffStep, cliffHeight = 4, 512
)

// affords extrapolates from the last rung, with the exponent seen since one of at most half its size.
func (c *climb) affords(size int, limit time.Duration) bool {
	if c.ended || len(c.steps) == 0 {
		return !c.ended
	}
	last, exponent := c.steps[len(c.steps)-1], 2.0
	for _, earlier := range c.steps {
		if 2*earlier.size <= last.size {
			exponent = math.Log(float64(last.took)/float64(earlier.took)) / math.Log(float64(last.size)/float64(earlier.size))
		}
	}
	growth := math.Pow(float64(size)/float64(last.size), min(max(exponent, 1), steepestGrowth))
	return float64(last.took)*growth <= float64(limit/affordableShare)
}

// doubtful gives the last step, if it ends the climb and is worth timing again. A pause
// during a small case looks like steep growth, and would cost all the large ones.
func (c *climb) doubtful(size int, limit time.Duration) *step {
	if c.ended || c.affords(size, limit) {
		return nil
	}
	if last := &c.steps[len(c.steps)-1]; !last.timedAgain && last.took < limit/pauseShare {
		return last
	}
	return nil
}

// cliff reports whether a time-out at a size is more than slowness can explain.
func (c *climb) cliff(size int, limit time.Duration) bool {
	if len(c.steps) == 0 {
		return false
	}
	last := c.steps[len(c.steps)-1]
	return size <= cliffStep*last.size && last.took < limit/cliffHeight
}
