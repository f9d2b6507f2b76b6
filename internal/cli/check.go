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

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/atomicfile"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/internal/report"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/props"
)

type checkFlags struct {
	harnessFlags
	exec, execFormat, replay string
}

func (a *app) check() *cobra.Command {
	var f checkFlags
	cmd := a.command(spec{
		use: "check [PROBLEM]", short: "Run the property tests alone",
		long: "It exits with 0 when all behave as declared: right implementations pass, and known-wrong\n" +
			"ones are refuted. A failure is shrunk to a small counterexample.",
		example: "routebench check connect\nroutebench check route --exec 'python3 routes.py {file} {dest}'",
		args:    cobra.MaximumNArgs(1), formats: tabular,
	}, func(ctx context.Context, args []string) error { return f.run(ctx, a, args) })
	f.addSelecting(a, cmd)
	cmd.Flags().IntVar(&f.checking.Cases, "cases", 0, "cases to try (default: the problem's own number)")
	cmd.Flags().DurationVar(&f.checking.Timeout, "timeout", 0, "a case that takes longer is a hang (default 20s, or 5s with --exec)")
	cmd.Flags().StringVar(&f.exec, "exec", "", "check this `command` instead; it may hold {file}, {dest} and {addresses}")
	cmd.Flags().StringVar(&f.execFormat, "exec-format", "caida", "the format of a graph's {file}: caida or links")
	cmd.Flags().StringVar(&f.replay, "replay", "", "try only the case in this `file`")
	complete(cmd, "exec-format", "caida", "links")
	return cmd
}

func (f *checkFlags) run(ctx context.Context, a *app, args []string) error {
	selections, err := a.selections(args, f.impls)
	if err != nil {
		return err
	}
	if len(args) == 0 && (f.exec != "" || f.replay != "") {
		return errors.New("--exec and --replay need a problem, as in: routebench check route --exec 'PROGRAM {file} {dest}'")
	}
	if f.replay != "" {
		text, err := readFile(a, f.replay, func(r io.Reader, _ string) ([]byte, error) { return io.ReadAll(r) })
		if err != nil {
			return err
		}
		f.checking.Replay, f.checking.ReplayName = cmp.Or(string(text), "\n"), displayName(f.replay)
	}
	check := f.checkAll
	if f.exec != "" {
		check = f.checkProgram
	}
	doc := results.Document[results.Check]{Header: results.NewHeader("check", f.checking.Seed)}
	for _, s := range selections {
		checks, err := check(ctx, a, s)
		if err == nil {
			err = save(&f.harnessFlags, results.Document[results.Check]{Header: doc.Header, Results: checks}, s.Describe().Name)
		}
		if err != nil {
			return err
		}
		doc.Results = append(doc.Results, checks...)
	}
	if err := printEither(a, doc, report.CheckTable(doc.Results)); err != nil {
		return err
	}
	a.printFailures(doc.Results, "\n", "")
	return verdictOn(doc.Results)
}

func (f *checkFlags) checkProgram(ctx context.Context, a *app, s harness.Selection) ([]results.Check, error) {
	words, err := shellquote.Split(f.exec)
	if err != nil {
		return nil, fmt.Errorf("--exec: %w", err)
	}
	if f.execFormat != "caida" && f.execFormat != "links" {
		return nil, fmt.Errorf("--exec-format is caida or links, not %q", f.execFormat)
	}
	a.status.stage(s.Describe().Name + ": checking " + f.exec)
	result, err := s.Outside().CheckProgram(ctx, props.Program{Command: words, GraphFormat: asgraph.Format(f.execFormat)}, f.checking)
	if err != nil {
		return nil, err
	}
	c, flags := harness.NewCheck(s, harness.Impl{Name: "exec"}, result), []string{"--exec", f.exec}
	if f.execFormat != "caida" {
		flags = append(flags, "--exec-format", f.execFormat)
	}
	err = f.keepCounterexample(s, &c, flags...)
	return []results.Check{c}, err
}

// keepCounterexample gives a failed check its replay command, and its files in the --out folder.
func (f *harnessFlags) keepCounterexample(p harness.Problem, c *results.Check, subject ...string) error {
	if c.Failure == nil {
		return nil
	}
	command := append([]string{"routebench", "check", c.Problem}, subject...)
	input := f.path("."+p.Describe().Extension, "counterexample", c.Problem, c.Impl)
	switch {
	case f.out != "":
		command = append(command, "--replay", input)
	case f.checking.Replay != "":
		command = append(command, "--replay", f.checking.ReplayName)
	case f.checking.Cases > 0:
		command = append(command, "--cases", strconv.Itoa(f.checking.Cases))
		fallthrough
	default:
		command = append(command, "--seed", strconv.FormatUint(f.checking.Seed, 10))
	}
	if c.Replay = shellquote.Join(command...); f.out == "" {
		return nil
	}
	if len(c.Failure.Drawing) > 0 {
		if err := atomicfile.Write(f.path(".dot", "counterexample", c.Problem, c.Impl), []byte(report.DOT(c.Failure.Difference, c.Failure.Drawing))); err != nil {
			return err
		}
	}
	return atomicfile.Write(input, []byte(c.Counterexample))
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
