package check

import (
	"context"
	"time"
)

// Shrinking is greedy: it takes the first simpler case that fails in the same way, and starts over from there, until
// no simpler one fails. Its budget is counted in effort and not in time, so that a seed gives the same
// counterexample on every machine. A try costs about the size of its case. One that starts a process is far slower,
// and so gets less.
const (
	inProcessEffort    = 30_000
	outOfProcessEffort = 4_000
	// On top of that comes the cost of so many tries of the first case, which pays for
	// halving a real file all the way down.
	triesOfFirst = 8

	mostHangs     = 4 // each leaves a goroutine spinning
	furtherStarts = 4
)

// A shrinker looks for a smaller case that fails in the same way.
type shrinker[F, C any] struct {
	*search[F, C]
	ctx  context.Context
	left int // of the effort
	// first is the failure as it was found.
	first *Failure
	hangs int
}

func newShrinker[F, C any](ctx context.Context, s *search[F, C], c input[C], failure *Failure) *shrinker[F, C] {
	return &shrinker[F, C]{search: s, ctx: ctx, left: s.effort + triesOfFirst*costOfTry(s.rules.size(c)), first: failure}
}

// costOfTry grows more slowly for large cases, where starting up is no longer most of it.
func costOfTry(size int) int { return max(1, min(size, 1000), size/8) }

// spent reports whether to give up. A failure that needs earlier cases cannot be tried alone at all.
func (s *shrinker[F, C]) spent() bool {
	return s.left <= 0 || s.first.NeedsEarlierCases || s.hangs >= mostHangs || s.ctx.Err() != nil
}

// fails fits a case into the limits, and tries it for a failure like the first.
func (s *shrinker[F, C]) fails(c input[C]) (input[C], *Failure) {
	s.left -= costOfTry(s.rules.size(c))
	c, ok := s.rules.within(c, s.Assume)
	if !ok {
		return c, nil
	}
	failure := failureOf(s.try(c.value(), s.limit()))
	if failure != nil && failure.Kind == Hang {
		s.hangs++
	}
	// When several failures are wanted, one must not shrink into another.
	if failure == nil || failure.Kind != s.first.Kind || failure.NeedsEarlierCases ||
		len(s.failures) > 1 && signature(failure) != signature(s.first) {
		return c, nil
	}
	return c, failure
}

// limit is the time for one try. While a hang is shrunk, every try that still fails waits it out, so it is cut.
func (s *shrinker[F, C]) limit() time.Duration {
	const impatience = 20
	if s.first.Kind == Hang {
		return s.Timeout / impatience
	}
	return s.Timeout
}

// shrink takes the first smaller case that still fails, until there is none.
func (s *shrinker[F, C]) shrink(first input[C], firstFailure *Failure) (input[C], *Failure) {
	c, failure := first, firstFailure
	for progress := true; progress; {
		progress = false
		for candidate := range s.rules.smaller(c) {
			if s.spent() {
				break
			}
			if candidate, f := s.fails(candidate); f != nil {
				c, failure, progress = candidate, f, true
				break
			}
		}
	}
	if s.first.Kind == Hang && failure != firstFailure { // the short limit proves nothing
		failure = failureOf(s.try(c.value(), s.Timeout))
		if failure == nil {
			return first, firstFailure
		}
	}
	return c, failure
}

// startAgain shrinks a few more failing cases, since shrinking can end in a
// local minimum, and keeps the smallest.
func (s *shrinker[F, C]) startAgain(best input[C], failure *Failure) (input[C], *Failure) {
	const smallEnough, mostDraws = 3, 600
	for i, starts := 0, 0; i < mostDraws && starts < furtherStarts && !s.spent() && s.first.Kind != Hang; i++ {
		if size := s.rules.size(best); size <= smallEnough || size > mostToDraw {
			break
		}
		next := s.result.Cases + i
		if c, f := s.fails(s.rules.small(next, s.seedOf(next))); f != nil {
			starts++
			c, f = s.shrink(c, f)
			if s.rules.size(c) < s.rules.size(best) {
				best, failure = c, f
			}
		}
	}
	return best, failure
}
