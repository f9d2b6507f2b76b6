// Package gate decides whether a Go repository's working tree is slower than a git ref, and finds the commit that
// made it so. What it judges is what "go test -bench" reports: the mean over a run of full length.
//
// A comparison goes through these steps:
//
//  1. Both sides, the base and the head, are copied out and built (workspace.go, build.go).
//  2. A pilot run finds the benchmarks, their pace, and how each can be timed (pilot.go, timing.go).
//  3. Each benchmark gets pairs of runs, one of each side, in lockstep (pair.go, lockstep.go). Every pair has a new
//     layout of code and data (layout.go). A scheduler gives the cores to whichever is most urgent (schedule.go, priority.go).
//  4. After each pair, package measure says whether the series of pairs decides the benchmark (series.go).
//  5. A benchmark that has regressed is profiled, to name the functions that gained (blame.go).
package gate

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"os"
	"time"

	"github.com/routebench/routebench/internal/base/proc"
	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/measure/verdict"
)

// Options say what to gate. Those that "go test" has as well mean the same.
type Options struct {
	testbin.Options
	// Base is a git ref, or "A...B" for a fork point. Empty is the fork point from the default branch.
	Base string
	// Before is a shell command that is run in each side's copy before it is built.
	Before     string
	Shard      Shard
	Thresholds verdict.Thresholds
	Units      []string
	// Budget bounds the sampling, though every benchmark gets a pair of full runs. Zero chooses one.
	Budget time.Duration
	// Workers bounds the cores on which pairs run at once. Zero is all.
	Workers int
	// ProfileDir returns the folder for the profiles of regressions. Nil takes none.
	ProfileDir func() (string, error)
	// Progress hears of each long stage, and Step of the short ones.
	Progress, Step func(doing string)
}

// The two sides.
const (
	base = iota
	head
	sides
)

// sideNames have one length, so that neither side has longer paths.
var sideNames = [sides]string{"base", "head"}

// Outcome is a verdict, and each side's full runs in the Go benchmark format.
type Outcome struct {
	verdict.Report
	OldSamples, NewSamples []byte
	// Partial means that it was interrupted.
	Partial bool
}

// A headError is a fault of the head's own code: it does not build, or its benchmarks fail or are missing. A
// bisection steps over such a commit.
type headError struct{ error }

func (u headError) Unwrap() error { return u.error }

// A comparison is one run of the gate, with all its state.
type comparison struct {
	Options
	*workspace
	testbin.Selection
	// wanted, if set, narrows the comparison to some benchmark functions. The empty name stands for any.
	wanted func(p *testPackage, function string) bool
	// probe is set if it is one.
	probe *Probe

	packages    []*testPackage
	functions   []*function
	baseIsHead  bool      // the base is the commit that is checked out
	codeDiffers bool      // in some package's binary
	matched     bool      // --bench admits some function of the head, in any shard
	skipped     bool      // some benchmark of the head skips itself
	compared    int       // benchmarks that are sampled
	began       time.Time // the pilot run
	// ended is when the sampling did, and lanes how many pairs it ran at once.
	ended time.Time
	lanes int
	// peak is the most bytes of memory that a pair has held.
	peak       float64
	changed    []string // the files that differ, once known
	shared     []string // ignored files that the base is built with
	unjudged   []string // units
	warnings   []string
	incomplete bool
	profiled   int
	raw        [sides]bytes.Buffer
}

// Run gates. It only reads the repository, and works in a temporary folder that it removes.
// If ctx ends once the benchmarks are known, it gives what it has along with the error.
func Run(ctx context.Context, o Options) (Outcome, error) {
	repo, err := openRepository(ctx, o.Dir)
	if err != nil {
		return Outcome{}, err
	}
	commit, warning, err := repo.base(ctx, o.Base)
	if err != nil {
		return Outcome{}, err
	}
	t := comparison{Options: o}
	if warning != "" {
		t.warn("%s", warning)
	}
	if tip, _ := repo.commit(ctx, "--base", "HEAD"); tip == commit { // a new branch may have no commit yet
		t.baseIsHead = true
	}
	return t.run(ctx, repo, [sides]string{base: commit})
}

func (t *comparison) run(ctx context.Context, repo repository, commits [sides]string) (Outcome, error) {
	scratch, err := os.MkdirTemp("", "routebench-gate-")
	if err != nil {
		return Outcome{}, err
	}
	defer os.RemoveAll(scratch)
	return t.runIn(ctx, repo, commits, scratch)
}

func (t *comparison) runIn(ctx context.Context, repo repository, commits [sides]string, scratch string) (_ Outcome, err error) {
	if t.Selection, err = testbin.ParseSelection(t.Bench); err != nil {
		return Outcome{}, err
	}
	t.Progress("copying both sides")
	if t.workspace, err = newWorkspace(ctx, t.Options, repo, commits, scratch); err != nil {
		return Outcome{}, err
	}
	for _, step := range []func(context.Context) error{t.runBefore, t.findPackages, t.buildAll, t.runPilots, t.sample, t.blameAll} {
		switch err := step(ctx); {
		case ctx.Err() != nil && len(t.functions) > 0:
			return t.outcome(true), ctx.Err()
		case ctx.Err() != nil || err != nil:
			return Outcome{}, cmp.Or(ctx.Err(), err)
		}
	}
	return t.outcome(false), nil
}

func (t *comparison) runBefore(ctx context.Context) error {
	if t.Before == "" {
		return nil
	}
	t.Progress("running " + t.Before)
	if err := t.prepare(ctx, head, t.Before); err != nil {
		return headError{err}
	}
	return t.prepare(ctx, base, t.Before)
}

func (t *comparison) blameAll(ctx context.Context) error {
	for _, f := range t.functions {
		for _, c := range f.benchmarks {
			if err := t.blame(ctx, f, c); errors.Is(err, context.Canceled) {
				return err
			} else if err != nil {
				t.warn("could not profile %s: %s", c.name, proc.Gist(err))
			}
		}
	}
	return nil
}
