package check

import (
	"context"
	"regexp"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/check/schedules"
)

// Two failures are one bug if they have the same signature, and nothing about their cases tells them apart. A history
// is told apart if it lacks an operation that the known one needs. A case from a rapid generator is told apart if it
// shrinks to another, since shrinking brings most cases of one bug to the same.

// A finding is a failure with its case, and the signatures that it had as found and as shrunk.
type finding[C any] struct {
	*Failure
	c          input[C]
	signatures []string
}

const (
	// A counterexample of up to this size gets a drawing.
	mostToDraw = 40
	// KeepGoing shrinks up to mostAlike failures of one signature, to see whether they differ.
	mostAlike = 12
)

// isKnown reports whether a failure is one of some findings, by what can be said without shrinking it.
func (s *search[F, C]) isKnown(known []finding[C], c input[C], failure *Failure) bool {
	_, isDrawn := c.words()
	return slices.ContainsFunc(known, func(f finding[C]) bool {
		switch {
		case !slices.Contains(f.signatures, signature(failure)):
			return false
		case s.rules.steps.Explains != nil:
			return s.rules.steps.Explains(f.c.value(), c.value())
		}
		return !isDrawn || s.rules.Smaller != nil || failure.Kind != WrongAnswer
	})
}

// collect shrinks a failure and keeps it, unless it is known. Its error is a Fault that shrinking has met.
func (s *search[F, C]) collect(ctx context.Context, c input[C], failure *Failure) error {
	known, asFound := s.findings, signature(failure)
	if s.isKnown(known, c, failure) || s.shrunk[asFound] == mostAlike {
		return nil
	}
	s.shrunk[asFound]++
	s.findings = append(slices.Clip(known), finding[C]{Failure: s.described(c, failure)})
	s.report()

	shrinker := newShrinker(ctx, s, c, failure)
	c, failure = shrinker.shrink(c, failure)
	isUnfinished := shrinker.isOutOfTime()
	if s.Replay == "" {
		c, failure = shrinker.startAgain(c, failure)
	}
	if s.findings = known; shrinker.fault != nil {
		return shrinker.fault
	}
	failure = s.described(c, failure)
	failure.Unfinished = isUnfinished
	if i := slices.IndexFunc(known, func(f finding[C]) bool { return f.Input == failure.Input || s.isKnown([]finding[C]{f}, c, failure) }); i >= 0 {
		known[i].signatures = append(known[i].signatures, asFound)
		return nil
	}
	s.findings = append(known, finding[C]{failure, c, []string{asFound, signature(failure)}})
	if ctx.Err() == nil {
		s.makeReplayable(c, failure)
	}
	return nil
}

// makeReplayable tries a failure's text, which a problem's own Format may have cut short. A race need not show again.
func (s *search[F, C]) makeReplayable(c input[C], failure *Failure) {
	replays := func(text string) bool {
		again, err := s.rules.read(text, "", s.Assume)
		return err == nil && FailureOf(s.try(again, s.Timeout)) != nil
	}
	switch {
	case failure.Kind != WrongAnswer && failure.Kind != Panic, failure.NeedsEarlierCases, s.rules.Parallel != nil && s.rules.ReadOnly, failure.Schedule != nil:
	case replays(failure.Input):
	case !s.rules.readsBack(c.value()) && replays(s.rules.withOrigin(c)):
		failure.Input = s.rules.withOrigin(c)
	default:
		failure.Difference += "; the input below does not fail again, so its replay may pass"
	}
}

// described completes a failure with its case: as text, by size, and drawn if it is small.
func (s *search[F, C]) described(c input[C], failure *Failure) *Failure {
	failure.Input, failure.Size = s.rules.saved(c)+schedules.Text(failure.plan), s.rules.size(c)
	if failure.Size <= mostToDraw && s.rules.Draw != nil {
		failure.Drawing = s.rules.Draw(c.value())
	}
	return failure
}

var (
	beforeQuery = regexp.MustCompile(`^.*, for `)
	arguments   = regexp.MustCompile(`^(call \d+, \pL+)\(.*\)([,:] )`)
	quoted      = regexp.MustCompile(`"(\\.|[^"\\])*"`)
	withColons  = regexp.MustCompile(`\w*:\w*:[\w:.%]*`)
	numbers     = regexp.MustCompile(`[-+]?\d[\d.e+-]*( [-+]?\d[\d.e+-]*)*`)
)

// signature tells failures apart by their likely cause. A panic goes by its place. Any other goes by its words, less
// what changes from case to case: numbers, strings, words with colons in them, arguments, and the circumstances before the query. A
// crash adds the last line that the program wrote, and a wrong value the first field that differs.
func signature(f *Failure) string {
	if place, _, _ := strings.Cut(f.Stack, "\n"); f.Kind == Panic && place != "" {
		return place
	}
	words := string(f.Kind) + beforeQuery.ReplaceAllString(arguments.ReplaceAllString(f.Difference, "$1$2"), "for ")
	if f.Kind == Crash {
		words += f.Got[strings.LastIndex(f.Got, "\n")+1:]
	}
	field, _, _ := strings.Cut(f.Fields, " is ")
	return numbers.ReplaceAllString(withColons.ReplaceAllString(quoted.ReplaceAllString(words+field, "S"), "C"), "N")
}
