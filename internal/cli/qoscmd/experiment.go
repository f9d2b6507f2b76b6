package qoscmd

import (
	"context"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/report"
	"github.com/routebench/routebench/internal/cli/runcmd"
)

func experimentCommand(a *app.App) *cobra.Command {
	var f runcmd.Flags
	cmd := a.Command(app.Spec{
		Use: "experiment [FILE]", Short: "Rerun the RCOM paper's experiment, for 2 to 50 destinations",
		Long: "Each implementation gets the same six requests at each size, under a delay limit that binds.\n" +
			"Without FILE the alliance is generated, with the paper's 643 ASes. It takes a few minutes.",
		Example: "routebench gen alliance --from-graph 20250901.as-rel2.txt.bz2 | routebench qos experiment -",
		Args:    cobra.MaximumNArgs(1), Formats: app.Tabular,
		ReadsInput: true, UsesWorkers: true,
	}, func(ctx context.Context, args []string) error {
		f.Settings.Input.Options["study"], f.SavedAs = "paper", "paper"
		doc, err := f.RaceAll(ctx, a, append([]string{"tree"}, args...))
		if err != nil {
			return err
		}
		if doc.Partial {
			a.Warn(report.PartialWarning)
		}
		runcmd.NoteLeftOut(a, doc)
		runcmd.PrintFailures(a, doc.Checks, "", "\n")
		if err := app.PrintEither(a, doc, experimentTable(doc.Results, a.ForPeople())); err != nil {
			return err
		}
		return runcmd.VerdictOnRun(doc)
	})
	f.AddMeasuring(a, cmd, 30*time.Second, 200*time.Millisecond)
	f.AddInput(cmd, a.Problems[slices.Index(app.NamesOf(a.Problems), "tree")])
	cmd.ValidArgsFunction = nil
	return cmd
}
