package runcmd

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/report"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/internal/results"
)

// ScaleCommand is "scale".
func ScaleCommand(a *app.App) *cobra.Command {
	var f Flags
	var sizes []int
	cmd := a.Command(app.Spec{
		Use:         "scale PROBLEM",
		Short:       "Measure growth in time and memory, beside the growth claimed",
		Long:        "It times the problem's first workload, or the first that --workload matches, at growing\nsizes, and fits the exponent k of cost = c·size^k. It exits with 1 where growth is worse\nthan claimed beyond doubt.",
		Example:     "routebench scale connect",
		OwnExample:  "routebench scale PROBLEM",
		Args:        cobra.ExactArgs(1),
		Formats:     app.Tabular,
		UsesWorkers: true,
	}, func(ctx context.Context, args []string) error {
		selections, err := f.selections(a, args)
		if err != nil {
			return err
		}
		f.leaveOutVariants(a, selections)
		s := selections[0]
		sizes = slices.Compact(slices.Sorted(slices.Values(sizes)))
		if len(sizes) > 0 && (len(sizes) < 3 || sizes[0] < harness.SmallestSize || sizes[len(sizes)-1] > app.LargestGenerated) {
			return fmt.Errorf("--sizes needs at least three, from %d to %d", harness.SmallestSize, app.LargestGenerated)
		}
		if _, err = f.prepare(ctx, a, args); err != nil {
			return err
		}
		doc := results.Document[results.Scaling]{Header: results.NewHeader("scale", f.checking.Seed)}
		doc.Warnings = a.WarnOfHandicap()
		checks, err := f.checkAll(ctx, a, selections)
		if err != nil {
			return err
		}
		doc.Checks = checks[0]
		a.Status.Stage(args[0] + ": timing growing sizes")
		o := harness.Observer{Starting: f.announce(a), Expecting: f.expecting(a)}
		if doc.Results, err = harness.Scale(ctx, s, doc.Checks, f.Settings, sizes, o); err != nil {
			return err
		}
		if err := f.keepCounterexamples(s, doc.Checks); err != nil {
			return err
		}
		return f.printScaling(a, doc, args[0])
	})
	f.AddMeasuring(a, cmd, 10*time.Second, 120*time.Millisecond)
	f.addChecking(a, cmd)
	if a.IsOwn { // ours have options only for files
		f.addOptions(cmd, a.Problems)
	}
	cmd.Flags().IntSliceVar(&sizes, "sizes", nil, "the sizes to time (default: the problem's own, and larger ones while they leave a doubt)")
	return cmd
}

func (f *Flags) printScaling(a *app.App, doc results.Document[results.Scaling], name string) error {
	if err := save(f, doc, name); err != nil {
		return err
	}
	tableOf := report.FlatGrowth
	if a.ForPeople() {
		tableOf = report.GrowthTable
		if err := a.PrintTable(report.PointsTable(doc.Results)); err != nil {
			return err
		}
		a.Printf("\n")
	}
	if err := app.PrintEither(a, doc, tableOf(doc.Results)); err != nil {
		return err
	}
	PrintFailures(a, slices.DeleteFunc(slices.Clone(doc.Checks), results.Check.AsDeclared), "\n", "")
	for _, curve := range doc.Results {
		refuted := func(c results.Check) bool { return c.Impl == curve.Impl && c.KnownWrong != "" }
		if curve.Status == results.Wrong && !slices.ContainsFunc(doc.Checks, refuted) ||
			curve.Time.Verdict == results.WorseThanClaimed || curve.Memory.Verdict == results.WorseThanClaimed {
			return app.ErrNo
		}
	}
	return verdictOn(doc.Checks)
}
