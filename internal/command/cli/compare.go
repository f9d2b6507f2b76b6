package cli

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/measure/compare"
)

// verdictFlags are those that compare and gate share.
type verdictFlags struct {
	threshold string
	units     []string
	strict    bool
}

func (f *verdictFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.threshold, "threshold", "2%", "how much worse is let through")
	cmd.Flags().StringSliceVar(&f.units, "units", nil, "judge only these, such as ns/op,allocs/op")
	cmd.Flags().BoolVar(&f.strict, "strict", false, "fail when inconclusive too")
}

func (f *verdictFlags) parseThreshold() (float64, error) {
	number, percent := strings.CutSuffix(f.threshold, "%")
	x, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil || x < 0 || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, fmt.Errorf("--threshold is a percentage such as 2%%, not %q", f.threshold)
	}
	if percent || x >= 1 { // a bare 5 is 5 %, and 0.05 is too
		x /= 100
	}
	return x, nil
}

func (a *app) compare() *cobra.Command {
	var f verdictFlags
	cmd := a.command(spec{
		use: "compare OLD NEW", short: "Judge two files of go test -bench output",
		long:    "Medians and p-values are benchstat's. A benchmark has regressed when its whole interval lies\nbeyond the threshold. Files from -v and -json read as well.",
		example: "routebench compare old.txt new.txt --threshold 5%", args: cobra.ExactArgs(2), formats: tabular,
	}, func(_ context.Context, args []string) error {
		threshold, err := f.parseThreshold()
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
		report, err := compare.Runs(runs[0], runs[1], threshold, f.units)
		if err != nil {
			return err
		}
		return f.print(a, report)
	})
	f.add(cmd)
	return cmd
}

func (f *verdictFlags) print(a *app, r compare.Report) error {
	for _, warning := range r.Warnings {
		a.warn(warning)
	}
	if a.format == asMarkdown {
		a.heading("Benchmarks: "+string(r.Verdict), strings.Join(append([]string{"The threshold is " + table.Change(r.Threshold)}, r.Warnings...), "; ")+".")
	}
	if err := printEither(a, r, verdictTable(r)); err != nil {
		return err
	}
	if a.forPeople() {
		for _, row := range r.Benchmarks {
			a.printCulprits(row)
		}
	}
	if a.format == asText {
		a.printf("\nverdict: %s (threshold %s)\n", r.Verdict, table.Change(r.Threshold))
	}
	if r.Verdict == compare.Regressed || r.Verdict == compare.Inconclusive && f.strict {
		return errNo
	}
	return nil
}

func optional(x *float64, show func(float64) string) string {
	if x == nil {
		return ""
	}
	return show(*x)
}

func amountIn(unit string) func(float64) string {
	switch unit {
	case "ns/op":
		return table.Duration
	case "B/op":
		return table.Bytes
	case "allocs/op":
		return func(x float64) string { return table.Exact(math.Round(100*x) / 100) }
	}
	return table.Number
}

func verdictTable(r compare.Report) *table.Table {
	t := table.New("benchmark", "unit", ">old", ">new", ">change", "interval", ">p", ">n", "verdict", "note")
	onePackage := !slices.ContainsFunc(r.Benchmarks, func(row compare.Row) bool { return row.Package != r.Benchmarks[0].Package })
	for _, row := range r.Benchmarks {
		name, interval := row.Name, ""
		if !onePackage {
			name = row.Package + "." + name
		}
		if row.Low != nil && row.High != nil && *row.Low != *row.High {
			interval = table.Change(*row.Low) + " to " + table.Change(*row.High)
		}
		t.Add(name, row.Unit, optional(row.Old, amountIn(row.Unit)), optional(row.New, amountIn(row.Unit)), optional(row.Change, table.Change), interval,
			optional(row.P, func(p float64) string { return fmt.Sprintf("%.3f", p) }), fmt.Sprintf("%d+%d", row.Samples[0], row.Samples[1]), string(row.Verdict), row.Note)
	}
	if len(r.Benchmarks) > len(r.Geomean) {
		for _, unit := range slices.Sorted(maps.Keys(r.Geomean)) {
			t.Add("geomean", unit, "", "", table.Change(r.Geomean[unit]))
		}
	}
	return t
}

func (a *app) printCulprits(row compare.Row) {
	if len(row.Profiles) == 0 {
		return
	}
	a.printf("\n")
	a.heading(row.Name+", "+row.Unit, "The functions that gained, likeliest first:")
	t := table.New("function", ">gain per op")
	for _, c := range row.Culprits {
		t.Add(c.Function, amountIn(row.Unit)(c.Gain))
	}
	_ = a.printTable(t) // the first table has shown whether standard output works
	a.printf("\n    %s\n", shellquote.Join("go", "tool", "pprof", "-diff_base", row.Profiles[0], row.Profiles[1]))
}
