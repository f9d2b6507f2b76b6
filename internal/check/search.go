package check

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/guided"
	"github.com/routebench/routebench/internal/check/outside"
	"github.com/routebench/routebench/internal/instrument/probe"
)

// Small cases come from rapid generators, but the search and the shrinking are done
// here. rapid.Check takes its seed and effort from global flags and writes files,
// and its shrinker edits random bits: thousands of tries, where dropping links
// takes dozens. That matters when a try starts a program or waits out a hang.

// A search tries one implementation on case after case.
type search[F, C any] struct {
	rules Rules[F, C]
	Options
	try    trial[C]
	effort int // for shrinking
	// end, unless it is zero, is the time after which cases are only counted.
	end time.Time

	result   Result
	findings []finding[C]
	// shrunk counts the failures that were shrunk, by their signatures.
	shrunk map[string]int
	hangs  int
	// reported is when Progress last heard.
	reported time.Time

	// guide, if set, draws the small cases. ran is what the last trial has covered.
	guide *guided.Search[C]
	ran   probe.Coverage
}

// KeepGoing stops at so many distinct failures.
const mostFailures = 10

// run tries the case to replay, or else all. It gives the result so far even if ctx ends.
func (s *search[F, C]) run(ctx context.Context) (Result, error) {
	if s.Watch != nil {
		unwatched := s.try
		s.try = func(c input[C], limit time.Duration) error {
			s.Watch(s.rules.saved(c))
			return unwatched(c, limit)
		}
	}
	s.shrunk = make(map[string]int)
	var err error
	if s.Replay == "" {
		err = s.tryAll(ctx)
	} else if c, readErr := s.rules.read(s.Replay, s.ReplayName, s.Assume); readErr != nil {
		return Result{}, readErr
	} else if c, fits := s.rules.within(c, s.Assume); fits {
		_, err = s.tryOne(ctx, c, always)
	} else {
		s.result.Unsupported++
	}
	return s.sofar(), cmp.Or(ctx.Err(), err)
}

// seedOf is the seed of the ith case. It depends on nothing else, so a case can be drawn again by its number.
func (s *search[F, C]) seedOf(i int) int {
	const goldenRatio = 0x9e3779b97f4a7c15 // which scatters neighbouring numbers
	return int((s.Seed<<32 + s.Seed + uint64(i)) * goldenRatio >> 1)
}

// tryAll goes through the small cases and then the large ones. If more cases than the default are asked for, or a time, that
// cycle repeats with new seeds. If fewer are, the largest are left out, so that at least half stay small.
func (s *search[F, C]) tryAll(ctx context.Context) (err error) {
	count := cmp.Or(s.Cases, s.rules.Count)
	period, end := min(count, s.rules.Count), time.Now().Add(s.Time)
	if s.Time > 0 {
		count, period = max(s.Cases, 1), s.rules.Count
	}
	large := largeCases(s.rules.Large)
	large = large[:min(len(large), period/2)]
	var paces []pace
	for i := 0; (i < count || time.Now().Before(end)) && err == nil && ctx.Err() == nil && !s.done(); i++ {
		place := i%period - (period - len(large))
		if place == 0 {
			paces = nil
			for _, shape := range s.rules.Large {
				paces = append(paces, pace{hard: shape.Hard})
			}
		}
		switch {
		case !s.end.IsZero() && time.Now().After(s.end):
			s.result.Undecided++
		case place < 0:
			err = s.trySmall(ctx, i)
		default:
			err = s.tryLarge(ctx, i, large[place], &paces[large[place].shape])
		}
	}
	return err
}

func (s *search[F, C]) done() bool {
	return len(s.findings) > 0 && !s.KeepGoing || len(s.findings) == mostFailures || s.hangs >= mostHangs
}

func always() bool { return true }

// trySmall tries the ith case. One that cannot be fitted into the implementation's limits is drawn again, and smaller.
func (s *search[F, C]) trySmall(ctx context.Context, i int) error {
	const mostDraws = 32
	seed := s.seedOf(i)
	if s.guide != nil && (s.rules.Small == nil || i%2 == 1) {
		return s.tryGuided(ctx, seed)
	}
	for range mostDraws {
		if c, fits := s.rules.within(s.rules.small(i, seed), s.Assume); fits {
			_, err := s.tryOne(ctx, c, always)
			return err
		}
		i, seed = i*3/4, cases.NewRand(seed).Int()
	}
	s.result.Unsupported++
	return nil
}

func (s *search[F, C]) tryGuided(ctx context.Context, seed int) error {
	value, words := s.guide.Next(cases.NewRand(seed))
	c, fits := s.rules.within(s.rules.drawn(words).first(value), s.Assume)
	if !fits {
		s.result.Unsupported++
		return nil
	}
	// The search favours inputs that run a statement often, and so finds those on which right code takes exponential time.
	hasTimedOut := false
	took, err := s.tryOne(ctx, c, func() bool { hasTimedOut = true; return s.guide.WasSmall() })
	if took > 0 {
		s.guide.Learn(s.ran)
	}
	if hasTimedOut && !s.guide.WasSmall() {
		return errors.New("the search by coverage ended at a large case that timed out")
	}
	return err
}

// tryLarge tries a large case as the ith. A small one takes the place of one that is beyond the implementation's limits.
func (s *search[F, C]) tryLarge(ctx context.Context, i int, next largeCase, p *pace) error {
	shape := s.rules.Large[next.shape]
	if last := p.worthRepeating(next.size, s.Timeout); last != nil {
		if err := s.timeAgain(ctx, next.shape, last); err != nil || s.done() {
			return err
		}
	}
	if !p.affords(next.size, s.Timeout) {
		s.result.TooLarge++
		return nil
	}
	c, fits := s.rules.within(s.rules.large(next, s.seedOf(i)), s.Assume)
	if !fits {
		return s.trySmall(ctx, i)
	}
	took, err := s.tryOne(ctx, c, func() bool {
		p.ended = true
		return !shape.Hard && p.isHang(next.size, s.Timeout)
	})
	if took > 0 {
		p.timings = append(p.timings, timing{size: next.size, seed: s.seedOf(i), took: took})
	}
	return err
}

// timeAgain repeats a case that has passed, and keeps the better time. If it fails now, that is a failure like any other.
func (s *search[F, C]) timeAgain(ctx context.Context, shape int, passed *timing) error {
	passed.timedAgain = true
	c, _ := s.rules.within(s.rules.large(largeCase{shape, passed.size}, passed.seed), s.Assume)
	counts := s.result
	took, err := s.tryOne(ctx, c, func() bool { return !s.rules.Large[shape].Hard })
	if s.result = counts; took > 0 {
		passed.took = min(passed.took, took)
	}
	return err
}

// tryOne judges a case, and gives the time that it took to pass. After a time-out
// it asks isHang whether that is a failure, or the case was just too large.
func (s *search[F, C]) tryOne(ctx context.Context, c input[C], isHang func() bool) (took time.Duration, err error) {
	defer s.report()
	value := c.value() // so that drawing it is not timed
	start := time.Now()
	err = s.try(c.first(value), s.Timeout)
	took = max(time.Since(start), 1)
	failure := FailureOf(err)
	fault, _ := errors.AsType[*Fault](err)
	timedOut := failure != nil && failure.Kind == Hang || fault != nil && fault.timedOut
	if timedOut {
		s.hangs++
	}
	switch {
	case ctx.Err() != nil:
		return 0, ctx.Err()
	case errors.Is(err, outside.ErrUnsupported):
		s.result.Unsupported++
	case errors.Is(err, ErrUndecided):
		s.result.Undecided++
	case errors.Is(err, ErrTooLarge), timedOut && !isHang():
		s.result.TooLarge++
	case failure != nil:
		s.result.Cases++
		return 0, s.collect(ctx, c, failure)
	case err != nil:
		if fault != nil {
			fault.Input = s.rules.format(c.value())
		}
		return 0, err
	default:
		s.result.Cases++
		return took, nil
	}
	return 0, nil
}

func (s *search[F, C]) sofar() Result {
	result := s.result
	for i, f := range s.findings {
		if i == 0 {
			result.Failure = new(*f.Failure)
		} else {
			result.Failure.Others = append(result.Failure.Others, f.Failure)
		}
	}
	return result
}

// report tells Progress of each case up to the usual number. After that, quick cases would spend most of their time on it.
func (s *search[F, C]) report() {
	const every = 20 * time.Millisecond
	if s.Progress != nil && (s.result.Cases <= s.rules.Count || len(s.findings) > 0 || time.Since(s.reported) > every) {
		s.Progress(s.sofar())
		s.reported = time.Now()
	}
}
