package stateful

import (
	"errors"
	"testing"
	"time"

	"github.com/routebench/routebench/internal/check"
)

func TestAReplayNeverPassesOnAFewOverlaps(t *testing.T) {
	if !CanOverlap() {
		t.Skip("nothing overlaps on one core")
	}
	goal := Goal{Overlaps: 100, Time: time.Millisecond}
	for _, c := range []struct {
		effort               Effort
		overlaps             int
		took                 time.Duration
		isSpent, isUndecided bool
	}{
		{Usual, 100, 0, true, false},
		{Usual, 99, 0, false, false},
		{Usual, 1, 2 * time.Millisecond, true, false},
		{Usual, 0, 2 * time.Millisecond, false, false},
		{Usual, 0, time.Second, true, true},
		{Replaying, 10000, 0, true, false},
		{Replaying, 1000, time.Second, true, false},
		{Replaying, 999, time.Second, false, false},
		{Replaying, 999, time.Minute, true, true},
	} {
		if isSpent, err := c.effort.IsSpent(goal, c.overlaps, c.took); isSpent != c.isSpent || errors.Is(err, check.ErrUndecided) != c.isUndecided {
			t.Errorf("%+v: got %v, %v", c, isSpent, err)
		}
	}
}
