// Package gate decides whether a Go repository's working tree is slower than a git ref.
//
// Both sides are copied out and built. They then run in blocks: each block links
// both under a new random layout of code and data, and runs them in pairs of random
// order. Blocks are independent, so the interval is taken over them, and sampling
// goes on until each benchmark is decided or the budget ends.
package gate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/measure/compare"
)

// Options say what to gate.
type Options struct {
	// Dir is the folder that Packages are relative to.
	Dir      string
	Base     string
	Packages []string
	Bench    string
	// Threshold is the worsening that is let through: 0.02 is 2 %.
	Threshold float64
	Units     []string
	// Threads is GOMAXPROCS for the bursts.
	Threads int
	// Budget bounds the sampling. Zero means budgetEach for each benchmark, and at least leastBudget.
	Budget time.Duration
	// ProfileDir returns the folder for the profiles of regressions. Nil takes none.
	ProfileDir func() (string, error)
	Progress   func(doing string)
}

const (
	leastBudget = 32 * time.Second
	budgetEach  = 8 * time.Second
)

// The two sides.
const (
	base = iota
	head
	sides
)

// sideNames have one length, so that neither side has longer paths.
var sideNames = [sides]string{"base", "head"}

// Outcome is a verdict, and each side's raw samples in the Go benchmark format.
type Outcome struct {
	compare.Report
	OldSamples, NewSamples []byte
}

// Run gates. It only reads the repository, and works in a temporary folder that it removes.
func Run(ctx context.Context, o Options) (Outcome, error) {
	repo, err := openRepository(ctx, o.Dir, o.Base)
	if err != nil {
		return Outcome{}, err
	}
	scratch, err := os.MkdirTemp("", "routebench-gate-")
	if err != nil {
		return Outcome{}, err
	}
	defer os.RemoveAll(scratch)

	o.Progress("copying " + o.Base + " and the working tree")
	w, err := newWorkspace(ctx, repo, scratch)
	if err != nil {
		return Outcome{}, err
	}
	w.alignment = alignmentFlag(ctx, o.Dir)
	t := trial{Options: o, workspace: w}
	if err := t.discover(ctx); err != nil {
		return Outcome{}, err
	}
	if !slices.ContainsFunc(t.cases, func(c *benchCase) bool { return len(c.New.Units) > 0 }) {
		return Outcome{}, fmt.Errorf("no benchmark in the working tree matches --bench %q in %v", o.Bench, o.Packages)
	}
	if !slices.ContainsFunc(t.cases, func(c *benchCase) bool { return len(c.rows) > 0 }) {
		return Outcome{}, fmt.Errorf("no benchmark has the units %v", o.Units)
	}
	if err := t.sample(ctx, cmp.Or(o.Budget, max(leastBudget, budgetEach*time.Duration(t.compared)))); err != nil {
		return Outcome{}, err
	}

	var rows []compare.Row
	var warnings []string
	for _, c := range t.cases {
		if err := t.blame(ctx, c); errors.Is(err, context.Canceled) {
			return Outcome{}, err
		} else if err != nil {
			warnings = append(warnings, fmt.Sprintf("could not profile %s: %v", c.Name, err))
		}
		for _, r := range c.rows {
			rows = append(rows, r.Row)
		}
	}
	return Outcome{compare.NewReport(rows, o.Threshold, warnings), t.raw[base].Bytes(), t.raw[head].Bytes()}, ctx.Err()
}
