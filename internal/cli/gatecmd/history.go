package gatecmd

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/report"
	"github.com/routebench/routebench/internal/gobench/history"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats/verdict"
	"github.com/routebench/routebench/internal/sys/atomicfile"
)

// HistoryCommand is "history".
func HistoryCommand(a *app.App) *cobra.Command {
	var f gateFlags
	var o history.Options
	cmd := a.Command(app.Spec{
		Use: "history --since REF [PACKAGE...]", Short: "In any Go repository: how has its speed changed, commit by commit?",
		Long: "It times each first-parent commit from REF to HEAD beside REF, the anchor. It names the steps,\n" +
			"which are the commits that are beyond the threshold by themselves, and the drift that is left\n" +
			"beside them. It only reads the repository, and exits with 1 if HEAD is slower than the anchor.",
		Example: "routebench history --since HEAD~20 --bench Parse\nroutebench history --since v1.4.0 --store history.jsonl --out results",
		Args:    cobra.ArbitraryArgs, Formats: app.Tabular,
		UsesWorkers: true,
	}, func(ctx context.Context, args []string) (err error) {
		if o.Since == "" {
			return errors.New("name the commit to start from, as in: history --since v1.4.0")
		}
		if o.Options, err = f.options(a, args); err != nil {
			return err
		}
		h, err := history.Run(ctx, o)
		if err != nil && !h.Partial {
			return err
		}
		saveErr := saveHistory(f.out, h) // what took minutes is shown all the same
		if err := cmp.Or(printHistory(a, h), saveErr); err != nil {
			return err
		}
		if f.out != "" {
			a.Note("For the plot: %s report %s", a.Invocation, f.out)
		}
		if h.Verdict == verdict.Regressed || f.refuses(verdict.Report{Verdict: h.Verdict, Incomplete: h.Incomplete}) {
			return app.ErrNo
		}
		return nil
	})
	f.add(cmd)
	cmd.Flags().StringVar(&o.Since, "since", "", "the git `ref` to start from, which is the anchor")
	app.OutputFile(cmd, &o.Store, "store", "keep the samples in this `file`, and measure only what it lacks")
	cmd.Flag("budget").Usage = "when to stop sampling, for all commits together; each gets a few pairs anyway (default about 3s a benchmark and commit)"
	cmd.Flag("benchtime").Usage = "the length of a run, such as 2s or 100x, as for go test (default 200ms)"
	cmd.Flag("out").Usage = "save the result in this `folder`, for the report command, which plots it"
	return cmd
}

func saveHistory(folder string, h results.History) error {
	if folder == "" {
		return nil
	}
	data, err := app.EncodeJSON(h)
	if err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(folder, "history.json"), data)
}

func printHistory(a *app.App, h results.History) error {
	for _, warning := range h.Warnings {
		a.Warn(warning)
	}
	if !a.ForPeople() {
		return app.PrintEither(a, h, report.FlatHistory(h))
	}
	a.Printf("%s", report.History{History: h}.Text(a.Format))
	return nil
}
