package gatecmd

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/report"
	"github.com/routebench/routebench/internal/gobench/compare"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// verdictFlags are those that compare and gate share.
type verdictFlags struct {
	thresholds []string
	units      []string
	directions []string
	strict     bool
}

func (f *verdictFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.thresholds, "threshold", nil,
		"how much worse is let through, a `percentage`; repeat it as REGEXP=5% for some benchmarks (default 2%)")
	cmd.Flags().StringSliceVar(&f.units, "units", nil, "judge only these, such as ns/op,allocs/op")
	cmd.Flags().StringArrayVar(&f.directions, "better", nil,
		"which way a metric of your own is better, as `UNIT=higher|lower`; without that it is shown and not judged")
	cmd.Flags().BoolVar(&f.strict, "strict", false, "fail when inconclusive too, or when some benchmark could not be compared")
}

// The formats for CI.
const asGitHub, asJUnit = "github", "junit"

var verdictFormats = append(slices.Clip(app.Tabular), asGitHub, asJUnit)

const defaultThreshold = 0.02

func (f *verdictFlags) parse() (policy verdict.Policy, units verdict.Units, err error) {
	policy.Default, units.Only = defaultThreshold, f.units
	err = cmp.Or(app.RefuseRepeatedKeys("threshold", f.thresholds), app.RefuseRepeatedKeys("better", f.directions))
	for _, text := range f.thresholds {
		err = cmp.Or(err, policy.Add(text))
	}
	for _, text := range f.directions {
		err = cmp.Or(err, units.AddDirection(text))
	}
	return policy, units, err
}

// CompareCommand is "compare".
func CompareCommand(a *app.App) *cobra.Command {
	var f verdictFlags
	cmd := a.Command(app.Spec{
		Use:     "compare OLD NEW",
		Short:   "Judge two files of go test -bench output",
		Long:    "Medians and p-values are benchstat's. A benchmark has regressed when its whole interval lies\nbeyond the threshold. Files from -v and -json read as well.",
		Example: "routebench compare old.txt new.txt --threshold 5%",
		Args:    cobra.ExactArgs(2),
		Formats: verdictFormats,
	}, func(_ context.Context, args []string) error {
		policy, units, err := f.parse()
		if err != nil {
			return err
		}
		var runs [2]compare.Run
		for i, path := range args {
			if runs[i], err = app.ReadFile(a, path, compare.Read); err != nil {
				return err
			}
			if len(runs[i].Benchmarks) == 0 {
				return fmt.Errorf("%s: no benchmark results; the file is empty, or not the output of go test -bench", app.DisplayName(path))
			}
		}
		judged, err := compare.Runs(runs[0], runs[1], policy, units)
		if err != nil {
			return err
		}
		return f.print(a, judged)
	})
	f.add(cmd)
	return cmd
}

func (f *verdictFlags) print(a *app.App, r verdict.Report) error {
	for _, warning := range r.Warnings {
		a.Warn(warning)
	}
	for _, change := range r.PolicyChanges {
		a.Note("%s", change)
	}
	var err error
	switch a.Format {
	case asGitHub:
		err = printForGitHub(a, r)
	case asJUnit:
		err = printJUnit(a, r, f.strict)
	default:
		err = printTables(a, r)
	}
	if err == nil && (r.Verdict == verdict.Regressed || f.refuses(r)) {
		return app.ErrNo
	}
	return err
}

func printTables(a *app.App, r verdict.Report) error {
	if a.Format == app.AsMarkdown {
		a.Heading("Benchmarks: "+string(r.Verdict)+report.Gap(r),
			strings.Join(slices.Concat([]string{"The threshold is " + table.Change(r.Threshold)}, r.PolicyChanges, r.Warnings), "; ")+".")
	}
	tableOf := report.FlatVerdicts
	if a.ForPeople() {
		tableOf = report.VerdictTable
	}
	if err := app.PrintEither(a, r, tableOf(r)); err != nil {
		return err
	}
	if a.ForPeople() {
		for _, row := range r.Benchmarks {
			printCulprits(a, row)
		}
		printMethods(a, report.Methods(r))
	}
	if a.Format == app.AsText {
		a.Printf("\nverdict: %s (threshold %s)%s\n", r.Verdict, table.Change(r.Threshold), report.Gap(r))
	}
	return nil
}

func printMethods(a *app.App, methods report.HowMeasured) {
	if text := methods.Text(a.Format); text != "" {
		a.Printf("\n%s", text)
	}
}

// refuses reports whether --strict fails a report that may hide a regression.
func (f *verdictFlags) refuses(r verdict.Report) bool {
	return f.strict && (r.Verdict == verdict.Inconclusive || r.Incomplete)
}

func printCulprits(a *app.App, row verdict.Row) {
	if len(row.Profiles) == 0 {
		return
	}
	a.Printf("\n")
	a.Heading(row.Name+", "+row.Unit, "The functions that gained, likeliest first:")
	_ = a.PrintTable(report.CulpritTable(row)) // the first table has shown whether standard output works
	a.Printf("\n    %s\n", shellquote.Join("go", "tool", "pprof", "-diff_base", row.Profiles[0], row.Profiles[1]))
}
