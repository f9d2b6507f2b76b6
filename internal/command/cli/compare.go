package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/command/report"
	"github.com/routebench/routebench/internal/measure/compare"
)

// verdictFlags are those that compare and gate share.
type verdictFlags struct {
	thresholds []string
	units      []string
	strict     bool
}

func (f *verdictFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.thresholds, "threshold", nil, "how much worse is let through, a `percentage`; repeat it as REGEXP=5% for some benchmarks (default 2%)")
	cmd.Flags().StringSliceVar(&f.units, "units", nil, "judge only these, such as ns/op,allocs/op")
	cmd.Flags().BoolVar(&f.strict, "strict", false, "fail when inconclusive too, or when some benchmark could not be compared")
}

const defaultThreshold = 0.02

func (f *verdictFlags) parseThresholds() (compare.Thresholds, error) {
	thresholds := compare.Thresholds{Default: defaultThreshold}
	for _, text := range f.thresholds {
		if err := thresholds.Add(text); err != nil {
			return thresholds, err
		}
	}
	return thresholds, nil
}

func (a *app) compare() *cobra.Command {
	var f verdictFlags
	cmd := a.command(spec{
		use: "compare OLD NEW", short: "Judge two files of go test -bench output",
		long:    "Medians and p-values are benchstat's. A benchmark has regressed when its whole interval lies\nbeyond the threshold. Files from -v and -json read as well.",
		example: "routebench compare old.txt new.txt --threshold 5%", args: cobra.ExactArgs(2), formats: tabular,
	}, func(_ context.Context, args []string) error {
		thresholds, err := f.parseThresholds()
		if err != nil {
			return err
		}
		var runs [2]compare.Run
		for i, path := range args {
			if runs[i], err = readFile(a, path, compare.Read); err != nil {
				return err
			}
			if len(runs[i].Benchmarks) == 0 {
				return fmt.Errorf("%s: no benchmark results; the file is empty, or not the output of go test -bench", displayName(path))
			}
		}
		verdict, err := compare.Runs(runs[0], runs[1], thresholds, f.units)
		if err != nil {
			return err
		}
		return f.print(a, verdict)
	})
	f.add(cmd)
	return cmd
}

func (f *verdictFlags) print(a *app, r compare.Report) error {
	for _, warning := range r.Warnings {
		a.warn(warning)
	}
	if a.format == asMarkdown {
		a.heading("Benchmarks: "+string(r.Verdict)+report.Gap(r), strings.Join(append([]string{"The threshold is " + table.Change(r.Threshold)}, r.Warnings...), "; ")+".")
	}
	if err := printEither(a, r, report.VerdictTable(r)); err != nil {
		return err
	}
	if a.forPeople() {
		for _, row := range r.Benchmarks {
			a.printCulprits(row)
		}
	}
	if a.format == asText {
		a.printf("\nverdict: %s (threshold %s)%s\n", r.Verdict, table.Change(r.Threshold), report.Gap(r))
	}
	if r.Verdict == compare.Regressed || f.refuses(r) {
		return errNo
	}
	return nil
}

// refuses reports whether --strict fails a report that may hide a regression.
func (f *verdictFlags) refuses(r compare.Report) bool {
	return f.strict && (r.Verdict == compare.Inconclusive || r.Incomplete)
}

func (a *app) printCulprits(row compare.Row) {
	if len(row.Profiles) == 0 {
		return
	}
	a.printf("\n")
	a.heading(row.Name+", "+row.Unit, "The functions that gained, likeliest first:")
	_ = a.printTable(report.CulpritTable(row)) // the first table has shown whether standard output works
	a.printf("\n    %s\n", shellquote.Join("go", "tool", "pprof", "-diff_base", row.Profiles[0], row.Profiles[1]))
}
