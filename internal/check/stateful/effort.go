package stateful

import (
	"fmt"
	"time"

	"github.com/routebench/routebench/internal/check"
)

// An Effort says how hard a case is tried for a race, which shows only by chance.
type Effort int

// The efforts.
const (
	Usual Effort = iota
	// Shrinking is for a case that is like one which failed.
	Shrinking
	// Replaying is for a case that did fail. Its passing is taken as proof of a fix, so it never rests on a few overlaps:
	// on a crowded machine they come in spells of about a hundred, and one spell often misses a plain fault.
	Replaying
)

// A Goal is what the usual effort aims at: so many overlaps, or on a busy machine those that it gets in so much time.
type Goal struct {
	Overlaps int
	Time     time.Duration
}

var efforts = [...]struct {
	// factor multiplies the goal.
	factor int
	// A case with fewer overlaps than least is run until patience ends, and is then undecided.
	least    int
	patience time.Duration
	// runs is how often to make calls that come one after another, if the object has goroutines of its own.
	runs int
}{
	Usual:     {1, 1, 500 * time.Millisecond, 1},
	Shrinking: {8, 1, 500 * time.Millisecond, 8},
	Replaying: {100, 1000, 5 * time.Second, 10_000},
}

// IsSpent reports whether a case that has not failed has been run enough. The error says that it cannot be called passed.
func (e Effort) IsSpent(usual Goal, overlaps int, took time.Duration) (bool, error) {
	switch effort := efforts[e]; {
	case !CanOverlap() && e == Replaying:
		return true, fmt.Errorf("on one core no calls overlap: %w", check.ErrUndecided)
	case !CanOverlap():
		return true, nil
	case overlaps >= effort.least:
		return overlaps >= effort.factor*usual.Overlaps || took > time.Duration(effort.factor)*usual.Time, nil
	case took > effort.patience:
		return true, fmt.Errorf("calls overlapped only %d times: %w", overlaps, check.ErrUndecided)
	}
	return false, nil
}
