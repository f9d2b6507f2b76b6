package runcmd

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/report"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/internal/results"
)

type checkFlags struct {
	Flags
	replay  string
	verbose bool
}

// CheckCommand is "check".
func CheckCommand(a *app.App) *cobra.Command {
	var f checkFlags
	cmd := a.Command(app.Spec{
		Use: "check [PROBLEM]", Short: "Run the property tests alone",
		Long: "It exits with 0 when all behave as declared: right implementations pass, and known-wrong\n" +
			"ones are refuted. A failure is shrunk to a small counterexample. Ctrl-C shows what has\nbeen found so far.",
		Example: "routebench check connect\nroutebench check route --exec 'python3 routes.py {file} {dest}' --assume max-asn=65535\n" +
			"routebench check lookup --runner mine=./mine --impl mine --keep-going",
		OwnExample: "routebench check PROBLEM\nroutebench check PROBLEM --impl IMPL --seed 7 --keep-going",
		Args:       cobra.MaximumNArgs(1), Formats: app.Tabular,
		UsesWorkers: true,
	}, func(ctx context.Context, args []string) error { return f.run(ctx, a, a.WithProblem(args)) })
	f.addSelecting(a, cmd)
	f.addChecking(a, cmd)
	f.programs.addExec(a, cmd, "check this one-shot `command` instead", "{file}, {dest}, {addresses} and {queries}")
	cmd.Flags().DurationVar(&f.checking.Time, "time", 0, "search for about this long for each implementation, and through --cases at least")
	cmd.Flags().StringVar(&f.replay, "replay", "", "try only the case in this `file`")
	cmd.Flags().BoolVar(&f.verbose, "verbose", false, "list the statements that never ran")
	cmd.Flags().BoolVar(&f.checking.KeepGoing, "keep-going", false, "go on after a failure, and list those that differ")
	return cmd
}

func (f *checkFlags) run(ctx context.Context, a *app.App, args []string) error {
	selections, err := f.selections(a, args)
	if err != nil {
		return err
	}
	isCounted := slices.ContainsFunc(selections, hasInstrumented)
	if err := a.OnlyIf(isCounted, "lists statements, which are not counted for a program", "verbose"); err != nil {
		return err
	}
	if f.replay != "" {
		if len(args) == 0 {
			return fmt.Errorf("--replay needs a problem, as in: %s check %s --replay FILE", a.Invocation, a.SomeProblem("route"))
		}
		if err := a.OnlyIf(false, "does not go with --replay, which tries one case", "cases", "time"); err != nil {
			return err
		}
		text, err := app.ReadFile(a, f.replay, func(r io.Reader, _ string) ([]byte, error) { return io.ReadAll(r) })
		if err != nil {
			return err
		}
		f.checking.Replay, f.checking.ReplayName = cmp.Or(string(text), "\n"), app.DisplayName(f.replay)
	}
	checks, err := f.checkAll(ctx, a, selections)
	if err != nil && ctx.Err() == nil {
		return err
	}
	doc := results.Document[results.Check]{Header: results.NewHeader("check", f.checking.Seed), Results: slices.Concat(checks...)}
	for i, s := range selections {
		if err := save(&f.Flags, results.Document[results.Check]{Header: doc.Header, Results: checks[i]}, s.Describe().Name); err != nil {
			return err
		}
	}
	if err := app.PrintEither(a, doc, report.CheckTable(doc.Results)); err != nil {
		return err
	}
	for _, c := range doc.Results {
		if f.verbose && a.ForPeople() && c.Reach != nil && len(c.Reach.Missed) > 0 {
			a.Printf("\n%s %s never ran:\n    %s\n", c.Problem, c.Impl, strings.Join(c.Reach.Missed, "\n    "))
		}
	}
	PrintFailures(a, doc.Results, "\n", "")
	return verdictOn(doc.Results)
}

// checkAll runs the property tests, and saves each counterexample if there is a folder for it.
// If ctx ends it returns what has been found, with the error.
func (f *Flags) checkAll(ctx context.Context, a *app.App, selections []harness.Selection) ([][]results.Check, error) {
	announceChecks(a, selections)
	checks, err := harness.Check(ctx, selections, f.checking, a.Workers, func(c results.Check) { showCheck(a, c) })
	for i, s := range selections {
		if saveErr := f.keepCounterexamples(s, checks[i]); err == nil { // an interrupted check keeps them too
			err = saveErr
		}
	}
	return checks, err
}

func hasInstrumented(s harness.Selection) bool {
	return slices.ContainsFunc(s.Entries, func(e harness.Entry) bool { return !e.Plain && e.Program == nil })
}

func announceChecks(a *app.App, selections []harness.Selection) {
	var names []string
	entries := 0
	for _, s := range selections {
		names = append(names, s.Describe().Name)
		entries += len(s.Entries)
	}
	doing := strings.Join(names, ", ") + ": checking " + table.CountOf(entries, "implementation")
	if slices.ContainsFunc(selections, hasInstrumented) {
		doing += ", after an instrumented build"
	}
	a.Status.Stage(doing)
}

func showCheck(a *app.App, c results.Check) {
	doing := fmt.Sprintf("%s %s: %s checked", c.Problem, c.Impl, table.CountOf(c.Cases, "case"))
	if c.Failure != nil {
		doing += fmt.Sprintf(", %s found", table.CountOf(1+len(c.Failure.Others), "failure"))
	}
	a.Status.Step(doing)
}

func verdictOn(checks []results.Check) error {
	if slices.ContainsFunc(checks, func(c results.Check) bool { return !c.AsDeclared() }) {
		return app.ErrNo
	}
	return nil
}
