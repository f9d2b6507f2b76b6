package check

import (
	"context"
	"errors"
	"time"

	"github.com/routebench/routebench/internal/check/choices"
	"github.com/routebench/routebench/internal/check/schedules"
)

// Shrinking is greedy: it takes the first simpler case that fails in the same way, and starts over from there, until
// no simpler one fails. Its budget is counted in effort and not in time, so that a seed gives the same
// counterexample on every machine. A try costs about the size of its case. One that starts a process is far slower,
// and so gets less. Histories go by the clock, since a try of a concurrent one has no cost that can be counted.
const (
	inProcessEffort    = 30_000
	outOfProcessEffort = 4_000
	// Edits that know nothing of the problem need so many times the tries.
	blindEffort = 4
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
	// end, unless it is zero, stands for the effort.
	end time.Time
	// fault is one of the judge's, which ends the check.
	fault *Fault
}

func newShrinker[F, C any](ctx context.Context, s *search[F, C], c input[C], failure *Failure) *shrinker[F, C] {
	effort := s.effort
	if s.rules.Smaller == nil && effort == inProcessEffort {
		effort *= blindEffort
	}
	shrinker := &shrinker[F, C]{search: s, ctx: ctx, left: effort + triesOfFirst*costOfTry(s.rules.size(c)), first: failure}
	if s.rules.steps.Reduce != nil {
		shrinker.end = time.Now().Add(s.Timeout / 2)
	}
	return shrinker
}

// costOfTry grows more slowly for large cases, where starting up is no longer most of it.
func costOfTry(size int) int { return max(1, min(size, 1000), size/8) }

// spent reports whether to give up. A failure that needs earlier cases cannot be tried alone at all.
func (s *shrinker[F, C]) spent() bool {
	return s.isOutOfTime() || s.first.NeedsEarlierCases || s.AsItIs || s.fault != nil
}

func (s *shrinker[F, C]) isOutOfTime() bool {
	return s.end.IsZero() && s.left <= 0 || !s.end.IsZero() && time.Now().After(s.end) || s.hangs >= mostHangs || s.ctx.Err() != nil
}

// fails fits a case into the limits, and tries it for a failure like the first.
func (s *shrinker[F, C]) fails(c input[C]) (input[C], *Failure) {
	s.left -= costOfTry(s.rules.size(c))
	c, ok := s.rules.within(c, s.Assume)
	if !ok {
		return c, nil
	}
	err := s.try(c, s.limit())
	failure := FailureOf(err)
	if fault, ok := errors.AsType[*Fault](err); ok && !fault.timedOut {
		s.fault, fault.Input = fault, s.rules.format(c.value())
	} else if errors.Is(err, schedules.ErrNoScheduler) {
		s.hangs = mostHangs
	} else if ok || failure != nil && failure.Kind == Hang {
		s.hangs++
	}
	// When several failures are wanted, one must not shrink into another.
	if failure == nil || failure.Kind != s.first.Kind || failure.NeedsEarlierCases ||
		len(s.findings) > 1 && signature(failure) != signature(s.first) {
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

// shrink goes by the problem's own Smaller, or else by the words from which the case was drawn.
func (s *shrinker[F, C]) shrink(first input[C], firstFailure *Failure) (input[C], *Failure) {
	c, failure := first, firstFailure
	take := func(candidate input[C]) bool {
		candidate, f := s.fails(candidate)
		if f != nil {
			c, failure = candidate, f
		}
		return f != nil
	}
	switch words, isDrawn := first.words(); {
	case s.rules.steps.Reduce != nil:
		s.rules.steps.Reduce(c.value(), func(simpler C) bool { return take(input[C]{value: func() C { return simpler }}) }, s.spent)
	case s.rules.Smaller != nil:
		for progress := true; progress; {
			progress = false
			n := 0
			for simpler := range s.rules.Smaller(c.value()) {
				if progress = !s.spent() && take(s.rules.smallerOf(c, n, simpler)); progress || s.spent() {
					break
				}
				n++
			}
		}
	case isDrawn:
		goal := s.goal()
		goal.Fails = func(words choices.Words) bool { return take(s.rules.drawn(words)) }
		c.origin.numbers = choices.Reduce(goal, words)
	}
	if s.first.Kind == Hang && failure != firstFailure { // the short limit proves nothing
		failure = FailureOf(s.try(c, s.Timeout))
		if failure == nil {
			return first, firstFailure
		}
	}
	return c, failure
}

func (s *shrinker[F, C]) goal() choices.Goal[C] {
	return choices.Goal[C]{Cases: s.rules.Cases, Text: s.rules.format, Spent: s.spent}
}

// isSimpler goes by size, and between drawn cases of one size by the order that shrinking follows.
func (s *shrinker[F, C]) isSimpler(a, b input[C]) bool {
	wordsOfA, isADrawn := a.words()
	wordsOfB, isBDrawn := b.words()
	if this, that := s.rules.size(a), s.rules.size(b); this != that || !isADrawn || !isBDrawn {
		return this < that
	}
	return s.goal().Compare(wordsOfA, wordsOfB) < 0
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
			if s.isSimpler(c, best) {
				best, failure = c, f
			}
		}
	}
	return best, failure
}
