package harness

import (
	"slices"
	"time"

	"github.com/routebench/routebench/internal/results"
)

// A ladder is the sizes that Scale climbs. The user's are climbed as they are. On a problem's own, an implementation
// stops early where its operations get too long for many rounds, and makes up for that with smaller sizes. It goes on
// doubling past the last while its time still grows faster than it claims, since larger sizes show whether that is a
// cache or the algorithm.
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

// isInDoubt reports whether the time at the largest sizes has grown halfway to what is worse than claimed.
func (c *curve) isInDoubt() bool {
	claim := c.rivals[0].entry.Time
	return claim.Formula != "" && max(c.exponent(fewestSizes).Center, c.exponent(2).Center) > claim.Exponent+cacheAllowance/2
}
