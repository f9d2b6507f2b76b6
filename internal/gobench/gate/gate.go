// Package gate decides whether a Go repository's working tree is slower than a git ref. What it judges is what
// "go test -bench" reports.
//
// A Comparison of two sides, the base and the head, goes through these steps. Packages bisect and history make such
// comparisons too.
//
//  1. Both sides are copied out and built (session.go, build.go).
//  2. A package that cannot have changed is passed over (unchanged.go). Any other gets a plain run on each side,
//     which gives a Series for each benchmark and unit (first.go).
//  3. Package sampler adds pairs to the series, until package verdict can decide them or the time is up (comparison.go).
//  4. A benchmark that has regressed is profiled, to name the functions that gained (package culprits).
package gate

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// Options say what to gate. Those that "go test" has as well mean the same.
type Options struct {
	testbin.Options
	// Base is a git ref, or "A...B" for a fork point. Empty is the fork point from the default branch.
	Base string
	// Before is a shell command that is run in each side's copy before it is built.
	Before string
	Shard  Shard
	Policy verdict.Policy
	Units  verdict.Units
	// NoPolicyFile leaves the repository's own policy unread.
	NoPolicyFile bool
	// Budget bounds the sampling, though each side gets its first plain run. Zero chooses one.
	Budget time.Duration
	// Workers bounds the cores on which pairs run at once. Zero means up to four.
	Workers int
	// ProfileDir returns the folder for the profiles of regressions. Nil takes none.
	ProfileDir func() (string, error)
	// Progress hears of each long stage, and Step of the short ones.
	Progress, Step func(doing string)
}

// Judge is the one for a benchmark in a unit, among so many series in this shard.
func (o Options) Judge(k verdict.Key, unit verdict.Unit, series int) verdict.Judge {
	return o.Policy.Judge(k, unit, series*max(o.Shard.Count, 1))
}

// Outcome is a verdict, and the runs that it rests on in the Go benchmark format.
type Outcome struct {
	verdict.Report
	OldSamples, NewSamples []byte
	Measured               results.Measured
	// Partial means that it was interrupted.
	Partial bool
}

// Run gates. It only reads the repository, and works in a temporary folder that it removes.
// If ctx ends once some benchmarks are known, it gives what it has along with the error.
func Run(ctx context.Context, o Options) (Outcome, error) {
	s, err := Open(ctx, o)
	if err != nil {
		return Outcome{}, err
	}
	defer s.Close()
	commit, warning, err := s.Repository.Base(ctx, o.Base)
	if err != nil {
		return Outcome{}, err
	}
	changes, tree := s.comparePolicy(ctx, commit), s.Repository.State(ctx)
	outcome, err := s.Gate(ctx, Request{Base: commit, Blame: true})
	outcome.PolicyChanges, outcome.Measured = changes, results.Measured{Base: commit, Head: tree.Commit, Parents: tree.Parents, Edited: tree.IsEdited}
	if warning != "" && outcome.Verdict != "" {
		outcome.Warnings = append([]string{warning}, outcome.Warnings...)
	}
	return outcome, err
}

// Gate makes a comparison, and samples it until it is decided.
func (s *Session) Gate(ctx context.Context, r Request) (Outcome, error) {
	c, err := s.Compare(ctx, r)
	if err == nil {
		err = c.decide(ctx)
	}
	if err != nil && (ctx.Err() == nil || len(c.Series) == 0) {
		return Outcome{}, cmp.Or(ctx.Err(), err)
	}
	codeDiffers := slices.ContainsFunc(c.packages, func(p *testPackage) bool { return p.digests[base] != p.digests[head] })
	if r.Head == "" && !codeDiffers && r.Base == s.Repository.Head(ctx) {
		c.warn("the base is the very commit under test, and no edit has changed the code of a benchmark; --base names another, such as --base HEAD~1")
	}
	rows := c.rows(err != nil)
	if r.Blame && s.ProfileDir != nil && err == nil {
		c.explain(ctx, rows)
	}
	return c.outcome(rows, ctx.Err() != nil), ctx.Err()
}
