// Package rankcmd is the command "rank", which ranks the benchmarks of any Go repository.
package rankcmd

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/report"
	"github.com/routebench/routebench/internal/cli/runcmd"
	"github.com/routebench/routebench/internal/gobench/rank"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/sys/atomicfile"
)

// Command is "rank".
func Command(a *app.App) *cobra.Command {
	var o rank.Options
	var out string
	cmd := a.Command(app.Spec{
		Use:   "rank [PACKAGE...]",
		Short: "In any Go repository: rank the rivals among its benchmarks",
		Long: "Benchmarks whose names are the same but for the rival make one workload. The rival is the value\n" +
			"of impl= where a name has that key, and otherwise the first level of sub-benchmarks, unless --by\n" +
			"says another. Each gets plain runs, as under go test. Rivals that are seen only to compute run\n" +
			"at the same time. No answer is verified.\n" +
			"PACKAGE defaults to ./...",
		Example: "routebench rank\nroutebench rank --bench Sort --by algo ./sorting\nroutebench rank --by '^Benchmark(Std|Fast)' --benchtime 200ms",
		Args:    cobra.ArbitraryArgs,
		Formats: app.Tabular,
	}, func(ctx context.Context, args []string) (err error) {
		if o.Options, err = app.CompleteGoTestFlags(o.Options, args); err != nil {
			return err
		}
		if out != "" {
			if err := os.MkdirAll(out, 0o777); err != nil {
				return fmt.Errorf("--out: %w", err)
			}
		}
		a.NeedsTimeToEnd.Store(true)
		o.Stage, o.Progress, o.Expecting = a.Status.Stage, a.Status.Step, a.Expecting()
		outcome, err := rank.Run(ctx, o)
		if len(outcome.Rankings) == 0 {
			return err
		}
		doc := runcmd.Timings{
			Header: results.NewHeader("rank", 0), Results: slices.Concat(outcome.Rankings...),
			LeftOut: outcome.LeftOut, Warnings: outcome.Warnings, Partial: ctx.Err() != nil,
		}
		for _, warning := range doc.Warnings {
			a.Warn(warning)
		}
		saveErr := saveRanking(out, doc, outcome.Samples) // a ranking that took minutes is shown all the same
		if err := cmp.Or(runcmd.PrintRankings(a, doc, false, true), saveErr); err != nil {
			return err
		}
		if a.ForPeople() {
			a.Printf("%s", report.RankingMethods(doc.Results).Text(a.Format))
		} else {
			a.Note("No answer was verified.")
		}
		runcmd.SuggestReport(a, out)
		if ctx.Err() == nil {
			return err
		}
		return nil
	})
	app.AddGoTestFlags(cmd, &o.Options)
	cmd.Flags().Var(&o.By, "by",
		"the part of a name that is the rival: a key such as algo for algo=NAME, or what a regexp's one group matches")
	cmd.Flags().DurationVar(&o.Budget, "budget", 0,
		"when to stop sampling (default 15 times as long as a plain run of all, and at least 80s)")
	app.OutputFolder(cmd, &out, "out", "save the results in this `folder`, for the report command and for benchstat")
	return cmd
}

func saveRanking(out string, doc runcmd.Timings, samples []byte) error {
	if out == "" {
		return nil
	}
	data, err := app.EncodeJSON(doc)
	if err == nil {
		err = atomicfile.Write(filepath.Join(out, "rank.json"), data)
	}
	if err == nil {
		err = atomicfile.Write(filepath.Join(out, "rank.bench.txt"), samples)
	}
	return err
}
