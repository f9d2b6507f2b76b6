package tables

import (
	"math/rand/v2"
	"sync/atomic"
	"time"
)

// A race needs two cores at the same moment. On a crowded machine it waits a hundred times as long for that as it runs.

// cores is held by the one race of this process that is under way.
var cores = make(chan struct{}, 1)

// takeCores waits for other races to end, though not for one that hangs.
func takeCores() (release func()) {
	const patience = 100 * time.Millisecond
	select {
	case cores <- struct{}{}:
		return func() { <-cores }
	case <-time.After(patience):
		return func() {}
	}
}

// A racingCost is what a race has lately taken, as a moving mean.
type racingCost struct{ mean atomic.Int64 }

var racing racingCost

func (r *racingCost) note(took time.Duration) {
	const memory = 4
	r.mean.Add((int64(took) - r.mean.Load()) / memory)
}

// affords picks so many cases that races take no more than some time for each, and yet one case in twenty at least.
func (r *racingCost) affords() bool {
	const perCase, leastShare = 5 * time.Millisecond, 20
	return rand.N(min(time.Duration(r.mean.Load()), leastShare*perCase)+1) <= perCase
}
