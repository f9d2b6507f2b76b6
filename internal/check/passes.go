package check

import (
	"cmp"
	"context"
	"time"

	"github.com/routebench/routebench/internal/instrument/probe"
)

// A race shows only while its goroutines have a core each, so a check for races wants the machine to itself. All else
// can share it. A suite that has both goes through its cases twice, and the harness may ask for one pass at a time.

// A Pass is a part of a check.
type Pass int

// The passes. A suite that needs several cores for all of its check has no SharedPass, and most have no RacingPass.
const (
	BothPasses Pass = iota
	SharedPass
	RacingPass
)

// Only limits a check to one pass. Joined puts the results of the two together.
func Only(pass Pass, o Options) Options {
	o.pass = pass
	return o
}

// PassOf is the pass that a check is limited to.
func PassOf(o Options) Pass { return o.pass }

// Joined is the result of a check, from those of its passes. A case counts as judged if both have judged it.
func Joined(shared, racing Result) Result {
	if shared == (Result{}) {
		return racing
	}
	joined := shared
	joined.Cases = min(shared.Cases, racing.Cases)
	if racing.Failure != nil {
		joined.Cases, joined.Failure = racing.Cases, racing.Failure
	}
	joined.TooLarge = max(shared.TooLarge, racing.TooLarge)
	joined.Undecided += racing.Undecided
	return joined
}

// withRaces makes a suite with two passes. Once an implementation has passed by the rules, it goes through the same
// cases with their Race, if it is one of those that are Parallel. Programs are spared that.
func withRaces[F, C any](rules Rules[F, C]) Suite[F] {
	if rules.Parallel == nil {
		rules.Parallel = func(F) bool { return true }
	}
	shared, racing := newSuite(rules), newSuite(rules)
	shared.rules.Parallel = nil
	racing.rules.Judge, racing.rules.Together, racing.rules.Lacks, racing.isRationed = rules.Race, nil, nil, true
	return twoPasses[F, C]{shared, racing}
}

type twoPasses[F, C any] struct {
	suite[F, C]
	racing suite[F, C]
}

func (s twoPasses[F, C]) Needs() Needs { return s.racing.Needs() }

func (s twoPasses[F, C]) IsParallel(impl F) bool { return s.racing.IsParallel(impl) }

func (s twoPasses[F, C]) Passes(ctx context.Context, impl F) error {
	return verdictOf(s.Check(ctx, impl, Options{}))
}

func (s twoPasses[F, C]) Check(ctx context.Context, impl F, o Options) (Result, error) {
	if o.pass == RacingPass {
		return s.racing.Check(ctx, impl, o)
	}
	shared, err := s.suite.Check(ctx, impl, Only(BothPasses, o))
	if err != nil || o.pass == SharedPass || shared.Failure != nil || shared.Cases == 0 || probe.IsOn {
		return shared, err
	}
	// If it panics or hangs on being asked, the second pass will report that.
	races := make(chan bool, 1)
	ask := func(impl F, _ *Trail) error { races <- s.IsParallel(impl); return nil }
	if Contain(ctx, cmp.Or(o.Timeout, defaultTimeout), impl, ask) == nil && !<-races {
		return shared, nil
	}
	if progress := o.Progress; progress != nil {
		o.Progress = func(sofar Result) { progress(Joined(shared, sofar)) }
	}
	racing, err := s.racing.Check(ctx, impl, o)
	return Joined(shared, racing), err
}

// rationEnd is when a rationed search stops trying cases, and counts the rest as undecided. On a crowded machine a race
// waits a hundred times as long for its cores as it runs. So the suite's usual number of cases get the time limit of one.
func rationEnd(o Options, usualCount int) time.Time {
	rounds := (cmp.Or(o.Cases, usualCount) + usualCount - 1) / usualCount
	return time.Now().Add(time.Duration(rounds) * o.Timeout)
}
