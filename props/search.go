package props

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"strings"
	"time"
)

// Cases come from rapid generators, but the search and the shrinking are done
// here. rapid.Check takes its seed and effort from global flags and writes files,
// and its shrinker edits random bits: thousands of tries, where dropping links
// takes dozens. That matters when a try starts a program or waits out a hang.

// Shrinking may spend this much, where a try costs about its case's size.
const (
	inProcessEffort    = 30_000
	outOfProcessEffort = 4_000

	programCases  = 120
	mostHangs     = 4 // each leaves a goroutine spinning
	mostToDraw    = 40
	furtherStarts = 4
)

func (k cases[C]) search(ctx context.Context, o Options, effort int, try trial[C]) (Result, error) {
	if o.Watch != nil {
		unwatched := try
		try = func(c C, limit time.Duration) *Failure {
			o.Watch(k.text(c))
			return unwatched(c, limit)
		}
	}
	count := cmp.Or(o.Cases, k.count)
	draw := func(i int) C { return k.draw(i, int((o.Seed<<32+o.Seed+uint64(i))*0x9e3779b97f4a7c15>>1)) }
	if o.Replay != "" {
		c, err := k.parse(strings.NewReader(o.Replay), o.ReplayName)
		if err != nil {
			return Result{}, err
		}
		count, draw = 1, func(int) C { return c }
	}
	for i := 0; i < count && ctx.Err() == nil; i++ {
		c := draw(i)
		failure := try(c, o.Timeout)
		if failure == nil {
			continue
		}
		s := shrinker[C]{cases: k, ctx: ctx, try: try, limit: o.Timeout, effort: effort, kind: failure.Kind}
		c, failure = s.shrink(c, failure)
		if o.Replay == "" {
			c, failure = s.startAgain(c, failure, func(j int) C { return draw(i + 1 + j) })
		}
		failure.Input, failure.Size = k.text(c), k.size(c)
		if failure.Size <= mostToDraw {
			failure.Drawing = k.sketch(c)
		}
		return Result{Cases: i + 1, Failure: failure}, ctx.Err()
	}
	return Result{Cases: count}, ctx.Err()
}

type shrinker[C any] struct {
	cases[C]
	ctx    context.Context
	try    trial[C]
	limit  time.Duration
	effort int
	kind   Kind
	hangs  int
}

func (s *shrinker[C]) spent() bool {
	return s.effort <= 0 || s.hangs >= mostHangs || s.ctx.Err() != nil
}

// fails tries c for a failure of the kind first seen.
func (s *shrinker[C]) fails(c C) *Failure {
	s.effort -= max(min(s.size(c), 1000), s.size(c)/8)
	limit := s.limit
	if s.kind == Hang {
		limit /= 20
	}
	failure := s.try(c, limit)
	if failure != nil && failure.Kind == Hang {
		s.hangs++
	}
	if failure == nil || failure.Kind != s.kind {
		return nil
	}
	return failure
}

// shrink takes the first smaller case that still fails, until there is none.
func (s *shrinker[C]) shrink(first C, firstFailure *Failure) (C, *Failure) {
	c, failure := first, firstFailure
	for progress := true; progress; {
		progress = false
		for candidate := range s.smaller(c) {
			if s.spent() {
				break
			}
			if f := s.fails(candidate); f != nil {
				c, failure, progress = candidate, f, true
				break
			}
		}
	}
	if s.kind == Hang && failure != firstFailure { // the short limit proves nothing
		if failure = s.try(c, s.limit); failure == nil {
			return first, firstFailure
		}
	}
	return c, failure
}

// startAgain shrinks a few more failing cases, since shrinking can end in a
// local minimum, and keeps the smallest.
func (s *shrinker[C]) startAgain(best C, failure *Failure, draw func(int) C) (C, *Failure) {
	const smallEnough, mostDraws = 3, 600
	for i, starts := 0, 0; i < mostDraws && starts < furtherStarts && !s.spent() && s.kind != Hang; i++ {
		if size := s.size(best); size <= smallEnough || size > mostToDraw {
			break
		}
		c := draw(i)
		if s.size(c) > mostToDraw {
			continue
		}
		if f := s.fails(c); f != nil {
			starts++
			if c, f = s.shrink(c, f); s.size(c) < s.size(best) {
				best, failure = c, f
			}
		}
	}
	return best, failure
}

// omissions yields items less a half, then less a quarter, and so on down to less one.
func omissions[T any](items []T) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		for width := (len(items) + 1) / 2; width > 0; width /= 2 {
			for from := 0; from < len(items); from += width {
				if !yield(slices.Concat(items[:from], items[min(from+width, len(items)):])) {
					return
				}
			}
		}
	}
}
