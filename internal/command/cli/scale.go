package cli

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/command/report"
	"github.com/routebench/routebench/internal/measure/harness"
	"github.com/routebench/routebench/internal/measure/results"
)

func (a *app) scale() *cobra.Command {
	var f harnessFlags
	var sizes []int
	cmd := a.command(spec{
		use: "scale PROBLEM", short: "Measure growth in time and memory, beside the growth claimed",
		long:    "It times the problem's first workload, or the first that --workload matches, at growing\nsizes, and fits the exponent k of cost = c·size^k.",
		example: "routebench scale connect", args: cobra.ExactArgs(1), formats: tabular,
	}, func(ctx context.Context, args []string) error {
		selections, err := f.selections(a, args)
		if err != nil {
			return err
		}
		s := selections[0]
		sizes = slices.Compact(slices.Sorted(slices.Values(sizes)))
		if len(sizes) == 0 {
			sizes = s.Describe().Sizes
		}
		if len(sizes) < 3 || sizes[0] < 10 || sizes[len(sizes)-1] > largestGenerated {
			return fmt.Errorf("--sizes needs at least three, from 10 to %d", largestGenerated)
		}
		if _, err = f.prepare(ctx, a, args); err != nil {
			return err
		}
		doc := results.Document[results.Scaling]{Header: results.NewHeader("scale", f.checking.Seed)}
		doc.Warnings = a.warnOfHandicap()
		checks, err := f.checkAll(ctx, a, selections)
		if err != nil {
			return err
		}
		doc.Checks = checks[0]
		a.status.stage(fmt.Sprintf("%s: timing sizes %v", args[0], sizes))
		if doc.Results, err = harness.Scale(ctx, s, doc.Checks, f.settings, sizes, a.expecting()); err != nil {
			return err
		}
		if err := f.keepCounterexamples(s, doc.Checks); err != nil {
			return err
		}
		return f.printScaling(a, doc, args[0])
	})
	f.addMeasuring(a, cmd, 10*time.Second, 120*time.Millisecond)
	f.addChecking(cmd)
	cmd.Flags().IntSliceVar(&sizes, "sizes", nil, "the sizes to time (default: the problem's own)")
	return cmd
}

func (f *harnessFlags) printScaling(a *app, doc results.Document[results.Scaling], name string) error {
	if err := save(f, doc, name); err != nil {
		return err
	}
	if a.forPeople() {
		if err := a.printTable(report.PointsTable(doc.Results)); err != nil {
			return err
		}
		a.printf("\n")
	}
	if err := printEither(a, doc, report.GrowthTable(doc.Results)); err != nil {
		return err
	}
	a.printFailures(slices.DeleteFunc(slices.Clone(doc.Checks), results.Check.AsDeclared), "\n", "")
	for _, curve := range doc.Results {
		refuted := func(c results.Check) bool { return c.Impl == curve.Impl && c.KnownWrong != "" }
		if curve.Status == results.Wrong && !slices.ContainsFunc(doc.Checks, refuted) {
			return errNo
		}
	}
	return verdictOn(doc.Checks)
}
