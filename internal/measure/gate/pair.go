package gate

import (
	"context"
	"math/rand/v2"
	"path/filepath"
	"time"
)

// A pair is a run of each side, made as close together as can be.
//
// A machine's pace wanders by more than the changes that a gate looks for, within a
// second as well as over minutes. So both sides are started together and take turns of a
// few milliseconds: one has the whole machine while the other is suspended, and its benchmark
// timer stands still meanwhile. Each still makes one whole run, on all of its threads, and
// both meet the same weather.
type pair [sides]*process

// Turns vary in length, so that they keep step with nothing else. Shorter ones would spend
// a larger share on refilling the caches.
const shortestTurn, longestTurn = 3 * time.Millisecond, 7 * time.Millisecond

func other(side int) int { return sides - 1 - side }

// runApart runs one side to its end, and then the other.
func (t *trial) runApart(ctx context.Context, j job) (p pair, err error) {
	first := rand.IntN(sides)
	for _, side := range []int{first, other(first)} {
		if p[side], err = t.runAlone(ctx, j, side); err != nil {
			return p, err
		}
	}
	return p, nil
}

// runAlternating runs both sides in turns.
func (t *trial) runAlternating(ctx context.Context, j job) (p pair, err error) {
	var clocks [sides]*clock
	for side := range sides {
		if clocks[side], err = newClock(filepath.Join(t.scratch, sideNames[side]+".clock")); err != nil {
			return p, err
		}
		defer clocks[side].close() //nolint:errcheck // the folder is removed anyway
	}
	both, stop := context.WithCancel(ctx)
	defer stop()
	side := rand.IntN(sides)
	if p[other(side)], err = t.start(both, j, other(side), clocks[other(side)]); err != nil {
		return p, err
	}
	p[other(side)].suspend()
	if p[side], err = t.start(both, j, side, clocks[side]); err != nil {
		stop()
		<-p[other(side)].ended
		return p, err
	}
	p.alternate(side)
	return p, ctx.Err()
}

// alternate hands out turns until both have ended. The given side has the first.
func (p pair) alternate(side int) {
	for {
		running, waiting := p[side], p[other(side)]
		select {
		case <-running.ended:
			if !waiting.hasEnded() {
				waiting.resume()
			}
			<-waiting.ended
			return
		case <-waiting.ended:
			<-running.ended
			return
		case <-time.After(shortestTurn + rand.N(longestTurn-shortestTurn)):
		}
		// A side that is ahead waits, so that each benchmark meets its counterpart.
		if !waiting.isPast(running.running()) || running.isPast(waiting.running()) {
			running.suspend()
			waiting.resume()
			side = other(side)
		}
	}
}
