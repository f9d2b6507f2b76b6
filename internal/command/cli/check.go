package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/base/atomicfile"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/command/report"
	"github.com/routebench/routebench/internal/measure/harness"
	"github.com/routebench/routebench/internal/measure/results"
)

type checkFlags struct {
	harnessFlags
	replay string
}

func (a *app) check() *cobra.Command {
	var f checkFlags
	cmd := a.command(spec{
		use: "check [PROBLEM]", short: "Run the property tests alone",
		long: "It exits with 0 when all behave as declared: right implementations pass, and known-wrong\n" +
			"ones are refuted. A failure is shrunk to a small counterexample. Ctrl-C shows what has\nbeen found so far.",
		example: "routebench check connect\nroutebench check route --exec 'python3 routes.py {file} {dest}' --assume max-asn=65535\n" +
			"routebench check lookup --runner mine=./mine --impl mine --keep-going",
		args: cobra.MaximumNArgs(1), formats: tabular,
	}, func(ctx context.Context, args []string) error { return f.run(ctx, a, args) })
	f.addSelecting(a, cmd)
	f.addChecking(cmd)
	f.programs.addExec(cmd, "check this one-shot `command` instead; it may hold {file}, {dest}, {addresses} and {queries}")
	cmd.Flags().StringVar(&f.replay, "replay", "", "try only the case in this `file`")
	cmd.Flags().BoolVar(&f.checking.KeepGoing, "keep-going", false, "go on after a failure, and list those that differ")
	return cmd
}

func (f *checkFlags) run(ctx context.Context, a *app, args []string) error {
	selections, err := f.selections(a, args)
	if err != nil {
		return err
	}
	if f.replay != "" {
		if len(args) == 0 {
			return errors.New("--replay needs a problem, as in: routebench check route --replay FILE")
		}
		text, err := readFile(a, f.replay, func(r io.Reader, _ string) ([]byte, error) { return io.ReadAll(r) })
		if err != nil {
			return err
		}
		f.checking.Replay, f.checking.ReplayName = cmp.Or(string(text), "\n"), displayName(f.replay)
	}
	checks, err := f.checkAll(ctx, a, selections)
	if err != nil && ctx.Err() == nil {
		return err
	}
	doc := results.Document[results.Check]{Header: results.NewHeader("check", f.checking.Seed), Results: slices.Concat(checks...)}
	for i, s := range selections {
		if err := save(&f.harnessFlags, results.Document[results.Check]{Header: doc.Header, Results: checks[i]}, s.Describe().Name); err != nil {
			return err
		}
	}
	if err := printEither(a, doc, report.CheckTable(doc.Results)); err != nil {
		return err
	}
	a.printFailures(doc.Results, "\n", "")
	return verdictOn(doc.Results)
}

// checkAll runs the property tests, and saves each counterexample if there is a folder for it.
// If ctx ends it returns what has been found, with the error.
func (f *harnessFlags) checkAll(ctx context.Context, a *app, selections []harness.Selection) ([][]results.Check, error) {
	a.announceChecks(selections)
	checks, err := harness.Check(ctx, selections, f.checking, a.workers, a.showCheck)
	for i, s := range selections {
		err = cmp.Or(err, f.keepCounterexamples(s, checks[i]))
	}
	return checks, err
}

func (a *app) announceChecks(selections []harness.Selection) {
	var names []string
	entries := 0
	for _, s := range selections {
		names = append(names, s.Describe().Name)
		entries += len(s.Entries)
	}
	a.status.stage(strings.Join(names, ", ") + ": checking " + countOf(entries, "implementation"))
}

func (a *app) showCheck(c results.Check) {
	doing := fmt.Sprintf("%s %s: %s checked", c.Problem, c.Impl, countOf(c.Cases, "case"))
	if c.Failure != nil {
		doing += fmt.Sprintf(", %s found", countOf(1+len(c.Failure.Others), "failure"))
	}
	a.status.step(doing)
}

// keepCounterexamples gives each failed check its replay command, and its files in the --out folder.
func (f *harnessFlags) keepCounterexamples(s harness.Selection, checks []results.Check) error {
	for i, c := range checks {
		if c.Failure == nil || c.Replay != "" {
			continue
		}
		extension := "." + s.Describe().Extension
		checks[i].Replay = f.replayCommand(c, s.Entries[i], f.path(extension, "counterexample", c.Problem, c.Impl))
		for n, failure := range append([]*check.Failure{c.Failure}, c.Failure.Others...) {
			name := []string{"counterexample", c.Problem, c.Impl}
			if n > 0 {
				name = append(name, strconv.Itoa(n+1))
			}
			if err := f.saveFailure(failure, extension, name); err != nil {
				return err
			}
		}
	}
	return nil
}

func (f *harnessFlags) saveFailure(failure *check.Failure, extension string, name []string) error {
	if f.out == "" {
		return nil
	}
	if len(failure.Drawing) > 0 {
		if err := atomicfile.Write(f.path(".dot", name...), []byte(report.DOT(failure.Difference, failure.Drawing))); err != nil {
			return err
		}
	}
	return atomicfile.Write(f.path(extension, name...), []byte(failure.Input))
}

func (f *harnessFlags) replayCommand(c results.Check, e harness.Entry, saved string) string {
	command := append([]string{"routebench", "check", c.Problem}, f.programs.flagsFor(e)...)
	if f.checking.Timeout > 0 {
		command = append(command, "--timeout", f.checking.Timeout.String())
	}
	switch {
	case f.out != "" && !c.Failure.NeedsEarlierCases:
		return shellquote.Join(append(command, "--replay", saved)...)
	case c.Workload != "":
		return shellquote.Join(append(command, "--replay", "FILE")...) + "   # with the input above, which --out saves"
	case f.checking.Replay != "":
		return shellquote.Join(append(command, "--replay", f.checking.ReplayName)...)
	case f.checking.Cases > 0:
		command = append(command, "--cases", strconv.Itoa(f.checking.Cases))
	}
	if len(c.Failure.Others) > 0 {
		command = append(command, "--keep-going")
	}
	return shellquote.Join(append(command, "--seed", strconv.FormatUint(f.checking.Seed, 10))...)
}

// printFailures explains each failed check, between before and after.
func (a *app) printFailures(checks []results.Check, before, after string) {
	for _, c := range checks {
		if c.Failure == nil || !a.forPeople() {
			continue
		}
		text := fmt.Sprintf("%s %s is %s\n%s", c.Problem, c.Impl, report.CheckVerdict(c), report.Explain(c))
		if a.format == asMarkdown {
			text = "    " + strings.ReplaceAll(strings.TrimSpace(text), "\n", "\n    ") + "\n"
		}
		a.printf("%s%s%s", before, text, after)
	}
}

func verdictOn(checks []results.Check) error {
	if slices.ContainsFunc(checks, func(c results.Check) bool { return !c.AsDeclared() }) {
		return errNo
	}
	return nil
}
