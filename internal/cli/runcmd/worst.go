package runcmd

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/report"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/sys/atomicfile"
)

// WorstCommand is "worst".
func WorstCommand(a *app.App) *cobra.Command {
	var f Flags
	cmd := a.Command(app.Spec{
		Use: "worst PROBLEM", Short: "Search for the input on which each implementation is slowest",
		Long: "It counts steps in an instrumented build, at sizes up to --size and sometimes beyond. Then it\n" +
			"verifies and times every implementation on what it has found. The inputs are saved in the --out\n" +
			"folder, or else the current one. It exits with 1 where an answer is wrong, or a claim of\ngrowth is broken beyond doubt.",
		Example: "routebench worst route --impl sweep,fifo", OwnExample: "routebench worst PROBLEM --impl IMPL --size 128 --time 20s",
		Args: cobra.MaximumNArgs(1), Formats: app.Tabular, UsesWorkers: true,
	}, func(ctx context.Context, args []string) error { return f.findWorst(ctx, a, a.WithProblem(args)) })
	f.AddMeasuring(a, cmd, 10*time.Second, 10*time.Second)
	cmd.Flag("time").Usage = "search for about this long for each implementation"
	cmd.Flag("budget").Usage = "an input on which it takes longer is one on which it does not finish"
	cmd.Flag("workload").Usage = "take the operation and the usual input from a workload whose name matches this `regexp`"
	cmd.Flags().IntVar(&f.Settings.Input.Size, "size", 0, "size of the input (default: the problem's own, mostly 256)")
	return cmd
}

func (f *Flags) findWorst(ctx context.Context, a *app.App, args []string) error {
	const timeOfEachRow = 100 * time.Millisecond
	if len(args) == 0 {
		return app.UsageError(f.cmd, errors.New("name a problem"))
	}
	selections, err := f.selections(a, args)
	if err != nil {
		return err
	}
	f.leaveOutVariants(a, selections)
	s := selections[0]
	if s.Entries = slices.DeleteFunc(s.Entries, func(e harness.Entry) bool { return e.KnownWrong != "" }); len(s.Entries) == 0 {
		return errors.New("an implementation that is known to be wrong is not measured")
	}
	if _, err = f.prepare(ctx, a, args); err != nil {
		return err
	}
	doc := results.Document[results.Worst]{Header: results.NewHeader("worst", f.checking.Seed), Warnings: a.WarnOfHandicap()}
	length := f.Settings.Time
	f.Settings.Time = min(timeOfEachRow, length/10)
	a.Status.Stage(args[0] + ": making an instrumented build")
	doc.Results, doc.Checks, err = harness.Worst(ctx, s, f.Settings, length, harness.Observer{
		Checking: func([]harness.Selection) {
			a.Status.Stage(fmt.Sprintf("%s: searching for %v for each of %s", args[0], length, table.CountOf(len(s.Entries), "implementation")))
		},
		Racing: func(inputs int) { a.Status.Stage("verifying and timing " + table.CountOf(inputs, "input")) }, Expecting: f.expecting(a),
	})
	if err != nil {
		return err
	}
	doc.Partial = ctx.Err() != nil
	if err := f.keepWorst(s, doc); err != nil {
		return err
	}
	if err := printWorst(a, doc); err != nil {
		return err
	}
	if len(doc.Checks) > 0 || slices.ContainsFunc(doc.Results, func(w results.Worst) bool { return w.Growth.Verdict == results.WorseThanClaimed }) {
		return app.ErrNo
	}
	return nil
}

func (f *Flags) keepWorst(s harness.Selection, doc results.Document[results.Worst]) error {
	for i, w := range doc.Results {
		doc.Results[i].File = f.path(".input."+s.Describe().Extension, doc.Kind, w.Problem, w.Impl)
		if err := atomicfile.Write(doc.Results[i].File, []byte(w.Input)); err != nil {
			return err
		}
	}
	s.Entries = slices.DeleteFunc(slices.Clone(s.Entries), func(e harness.Entry) bool {
		return !slices.ContainsFunc(doc.Checks, func(c results.Check) bool { return c.Impl == e.Name })
	})
	if err := f.keepCounterexamples(s, doc.Checks); err != nil {
		return err
	}
	return save(f, doc, s.Describe().Name)
}

func printWorst(a *app.App, doc results.Document[results.Worst]) error {
	if doc.Partial {
		a.Warn(report.PartialWarning)
	}
	if !a.ForPeople() {
		return app.PrintEither(a, doc, report.Worsts(doc.Results).Flat())
	}
	for _, part := range report.Worsts(doc.Results).Parts() {
		a.Heading(part.Title, part.Detail)
		if err := a.PrintTable(part.Table); err != nil {
			return err
		}
		a.Printf("\n")
	}
	var commands []string
	for _, w := range doc.Results {
		commands = append(commands, a.Invocation+" "+shellquote.Join("profile", w.Problem, "--impl", w.Impl, "--case", w.File))
	}
	printLines(a, append([]string{"The inputs are saved, for run and profile:"}, commands...))
	PrintFailures(a, doc.Checks, "", "\n")
	return nil
}
