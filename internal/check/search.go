package check

import (
	"cmp"
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/outside"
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
	failures []*Failure
	// seen has the signatures of the failures so far, both as found and as shrunk.
	seen  []string
	hangs int
}

const (
	// A counterexample of up to this size gets a drawing.
	mostToDraw = 40
	// KeepGoing stops at so many distinct failures.
	mostFailures = 10
)

// run tries the case to replay, or else all. It gives the result so far even if ctx ends.
func (s *search[F, C]) run(ctx context.Context) (Result, error) {
	if s.Watch != nil {
		unwatched := s.try
		s.try = func(c C, limit time.Duration) error {
			s.Watch(s.rules.Text(c))
			return unwatched(c, limit)
		}
	}
	var err error
	if s.Replay == "" {
		err = s.tryAll(ctx)
	} else if c, parseErr := s.rules.parsed(s.Replay, s.ReplayName); parseErr != nil {
		return Result{}, parseErr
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

// tryAll goes through the small cases and then the large ones. If more cases than the default are asked for, that
// cycle repeats with new seeds. If fewer are, the largest are left out, so that at least half stay small.
func (s *search[F, C]) tryAll(ctx context.Context) (err error) {
	count := cmp.Or(s.Cases, s.rules.Count)
	period := min(count, s.rules.Count)
	large := largeCases(s.rules.Large)
	large = large[:min(len(large), period/2)]
	var paces []pace
	for i := 0; i < count && err == nil && ctx.Err() == nil && !s.done(); i++ {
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
	return len(s.failures) > 0 && !s.KeepGoing || len(s.failures) == mostFailures || s.hangs >= mostHangs
}

func always() bool { return true }

// trySmall tries the ith case. One that cannot be fitted into the implementation's limits is drawn again, and smaller.
func (s *search[F, C]) trySmall(ctx context.Context, i int) error {
	const mostDraws = 32
	seed := s.seedOf(i)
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

// tryLarge tries a large case as the ith. A small one takes the place of one that is beyond the implementation's limits.
func (s *search[F, C]) tryLarge(ctx context.Context, i int, next largeCase, p *pace) error {
	shape := s.rules.Large[next.shape]
	if last := p.worthRepeating(next.size, s.Timeout); last != nil {
		if err := s.timeAgain(ctx, shape, last); err != nil || s.done() {
			return err
		}
	}
	if !p.affords(next.size, s.Timeout) {
		s.result.TooLarge++
		return nil
	}
	c, fits := s.rules.within(s.rules.large(shape, next.size, s.seedOf(i)), s.Assume)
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
func (s *search[F, C]) timeAgain(ctx context.Context, shape Shape[C], passed *timing) error {
	passed.timedAgain = true
	c, _ := s.rules.within(s.rules.large(shape, passed.size, passed.seed), s.Assume)
	counts := s.result
	took, err := s.tryOne(ctx, c, func() bool { return !shape.Hard })
	if s.result = counts; took > 0 {
		passed.took = min(passed.took, took)
	}
	return err
}

// tryOne judges a case, and gives the time that it took to pass. After a time-out
// it asks isHang whether that is a failure, or the case was just too large.
func (s *search[F, C]) tryOne(ctx context.Context, c input[C], isHang func() bool) (took time.Duration, err error) {
	defer s.report()
	value := c.value()
	start := time.Now()
	err = s.try(value, s.Timeout)
	took = max(time.Since(start), 1)
	failure := FailureOf(err)
	timedOut := failure != nil && failure.Kind == Hang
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
		s.collect(ctx, c, failure)
	case err != nil:
		return 0, err
	default:
		s.result.Cases++
		return took, nil
	}
	return 0, nil
}

// collect shrinks a failure and keeps it, unless one like it is known.
func (s *search[F, C]) collect(ctx context.Context, c input[C], failure *Failure) {
	if slices.Contains(s.seen, signature(failure)) {
		return
	}
	s.seen = append(s.seen, signature(failure))
	known := s.failures
	s.failures = append(slices.Clip(known), s.described(c, failure))
	s.report()

	shrinker := newShrinker(ctx, s, c, failure)
	c, failure = shrinker.shrink(c, failure)
	if s.Replay == "" {
		c, failure = shrinker.startAgain(c, failure)
	}
	failure = s.described(c, failure)
	s.seen = append(s.seen, signature(failure))
	if !s.rules.ReadOnly && failure.Kind == WrongAnswer && !s.replays(failure) {
		failure.Difference += "; the text below does not fail again, so either it lacks a part of the case, or the answers vary"
	}
	s.failures = known
	if !slices.ContainsFunc(known, func(f *Failure) bool { return f.Input == failure.Input || signature(f) == signature(failure) }) {
		s.failures = append(known, failure)
	}
}

// replays reports whether a failure's text, read back, still fails.
func (s *search[F, C]) replays(failure *Failure) bool {
	c, err := s.rules.parsed(failure.Input, "")
	return err == nil && FailureOf(s.try(c.value(), s.Timeout)) != nil
}

// described completes a failure with its case: as text, by size, and drawn if it is small.
func (s *search[F, C]) described(c input[C], failure *Failure) *Failure {
	failure.Input, failure.Size = s.rules.Text(c.value()), s.rules.size(c)
	if failure.Size <= mostToDraw && s.rules.Draw != nil {
		failure.Drawing = s.rules.Draw(c.value())
	}
	return failure
}

func (s *search[F, C]) sofar() Result {
	result := s.result
	if len(s.failures) > 0 {
		first := *s.failures[0]
		first.Others = append([]*Failure(nil), s.failures[1:]...)
		result.Failure = &first
	}
	return result
}

func (s *search[F, C]) report() {
	if s.Progress != nil {
		s.Progress(s.sofar())
	}
}

var (
	beforeQuery = regexp.MustCompile(`^.*, for `)
	ipv6Text    = regexp.MustCompile(`[0-9a-f]*:[0-9a-f]*:[0-9a-f:.]*(%\w+)?`)
	numbers     = regexp.MustCompile(`[-+]?\d[\d.e+-]*( [-+]?\d[\d.e+-]*)*`)
)

// signature tells failures apart by their likely cause. It is the failure's words, less what changes from case to
// case: numbers, addresses, and the circumstances before the query. A crash adds the last line that the program
// wrote, and a panic the line at which it happened.
func signature(f *Failure) string {
	words := string(f.Kind) + beforeQuery.ReplaceAllString(f.Difference, "for ")
	if f.Kind == Crash {
		words += f.Got[strings.LastIndex(f.Got, "\n")+1:]
	}
	if f.Kind == Panic { // the line's number tells two apart
		before, line, _ := strings.Cut(words, " at line ")
		return numbers.ReplaceAllString(before, "N") + line
	}
	return numbers.ReplaceAllString(ipv6Text.ReplaceAllString(words, "IPv6"), "N")
}
