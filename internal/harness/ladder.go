package harness

import (
	"slices"
	"time"

	"github.com/routebench/routebench/internal/results"
)

// A ladder is the sizes that Scale times. Sizes from --sizes are used unchanged. A problem's default sizes are adapted
// to each implementation: a slow one stops early, and gets smaller sizes instead. One that seems to grow faster than it
// claims gets larger sizes, which show whether the cause is a cache or the algorithm.
type ladder struct {
	sizes   []int
	isFixed bool
}

const (
	// SmallestSize is the least that a problem is asked to generate, unless it names a smaller one itself.
	SmallestSize = 10
	// mostDoublings past the problem's sizes bound the memory that an input takes.
	mostDoublings = 4
	// An implementation stops at a size where one operation takes longOnLadder, or the first round longFirstRound.
	longOnLadder, longFirstRound = 250 * time.Millisecond, 5 * time.Second
)

func newLadder(given, usual []int) ladder {
	if len(given) > 0 {
		return ladder{given, true}
	}
	return ladder{usual, false}
}

// next is the size that an implementation gets after a first round that took so long, or 0 if it needs no more.
func (l ladder) next(c *curve, took time.Duration) int {
	measured, top := c.measured(), c.rivals[len(c.rivals)-1]
	hasFailed := len(measured) < len(c.rivals)
	isSpent := hasFailed || results.TimesOf(top.row.Samples).Mean() > float64(longOnLadder)
	lowest, highest := int(c.sizes[0]), int(c.sizes[len(c.sizes)-1])
	own := slices.IndexFunc(l.sizes, func(size int) bool { return size > highest })
	switch {
	case !l.isFixed && isSpent && len(measured) > 0 && len(measured) <= fewestSizes && lowest/2 >= SmallestSize:
		return lowest / 2
	case hasFailed || !l.isFixed && isSpent && len(measured) >= fewestSizes:
		return 0
	case own >= 0:
		return l.sizes[own]
	case !l.isFixed && c.isInDoubt() && highest < l.sizes[len(l.sizes)-1]<<mostDoublings && took < longFirstRound:
		return 2 * highest
	}
	return 0
}

// isInDoubt reports whether the exponent at the largest sizes exceeds the claim by more than half of the allowance.
func (c *curve) isInDoubt() bool {
	claim := c.rivals[0].entry.Time
	return claim.Formula != "" && max(c.exponent(fewestSizes).Center, c.exponent(2).Center) > claim.Exponent+cacheAllowance/2
}
