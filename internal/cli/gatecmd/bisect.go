package gatecmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/report"
	"github.com/routebench/routebench/internal/gobench/bisect"
)

// BisectCommand is "bisect".
func BisectCommand(a *app.App) *cobra.Command {
	var f gateFlags
	var good, bad string
	cmd := a.Command(app.Spec{
		Use: "bisect --good REF [PACKAGE...]", Short: "In any Go repository: which commit made it slower?",
		Long: "It gates the bad commit against the good one, and follows the benchmarks that regressed to\n" +
			"the first slow commit, whose culprit functions it names. It steps over commits that do not\n" +
			"build, and only reads the repository. It exits with 1 if it finds such a commit.",
		Example: "routebench bisect --good v1.4.0 --bench Parse ./parser",
		Args:    cobra.ArbitraryArgs, Formats: app.Tabular,
		UsesWorkers: true,
	}, func(ctx context.Context, args []string) error {
		if good == "" {
			return errors.New("name a commit that was still fast, as in: routebench bisect --good v1.4.0")
		}
		o, err := f.options(a, args)
		if err != nil {
			return err
		}
		found, outcome, err := bisect.Run(ctx, o, good, bad)
		if err != nil && !outcome.Partial {
			return err
		}
		saveErr := f.save(outcome, found.Commit) // a search that took minutes is shown all the same
		printErr := printBisection(a, found, outcome.Partial)
		if err := cmp.Or(saveErr, printErr); err != nil {
			return err
		}
		if found.Commit != nil || f.refuses(found.Report) {
			return app.ErrNo
		}
		return nil
	})
	f.add(cmd)
	f.addProfiling(cmd)
	cmd.Flags().StringVar(&good, "good", "", "a git `ref` that was still fast")
	cmd.Flags().StringVar(&bad, "bad", "HEAD", "a later `ref` that is slow")
	return cmd
}

func printBisection(a *app.App, b bisect.Bisection, interrupted bool) error {
	for _, warning := range b.Warnings {
		a.Warn(warning)
	}
	if !a.ForPeople() {
		return app.PrintEither(a, b, stepTable(b.Steps, table.Exact))
	}
	a.Heading("Steps", "Each commit against the good one:")
	if err := a.PrintTable(stepTable(b.Steps, table.Change)); err != nil {
		return err
	}
	a.Printf("\n")
	switch {
	case b.Commit == nil && interrupted:
		a.Heading("The search was interrupted", "The steps so far can narrow --good and --bad. The two ends:")
	case b.Commit == nil:
		a.Heading("No slow commit found", fmt.Sprintf("The verdict on the two ends is %s.", b.Verdict))
	case len(b.Untested) > 0:
		a.Heading("The first slow commit that can be measured is "+*b.Commit,
			b.Subject+". The cause may also be in those just before it, which were skipped: "+strings.Join(b.Untested, ", "))
	default:
		a.Heading("The first slow commit is "+*b.Commit, b.Subject)
	}
	err := a.PrintTable(report.VerdictTable(b.Report))
	for _, row := range b.Benchmarks {
		printCulprits(a, row)
	}
	printMethods(a, report.Methods(b.Report))
	return err
}

func stepTable(steps []bisect.Step, show func(change float64) string) *table.Table {
	t := table.New("commit", "subject", "verdict", ">change", "note")
	for _, s := range steps {
		change := ""
		if s.Change != nil {
			change = show(*s.Change)
		}
		t.Add(fmt.Sprintf("%.10s", s.Commit), s.Subject, string(s.Verdict), change, s.Note)
	}
	return t
}
