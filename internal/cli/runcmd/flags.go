package runcmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/problem"
)

// Flags are those of the commands that work on problems.
type Flags struct {
	impls    []string
	out      string
	checking check.Options
	Settings harness.Settings
	workload string
	// caseFile has a case that stands for the workloads.
	caseFile string
	// SavedAs, if not empty, stands for the input in the names of saved files.
	SavedAs string
	// invocation starts a command that runs this binary again.
	invocation string
	cmd        *cobra.Command
	programs   programFlags
}

func (f *Flags) addSelecting(a *app.App, cmd *cobra.Command) {
	f.invocation, f.cmd = a.Invocation, cmd
	cmd.Flags().StringSliceVar(&f.impls, "impl", nil, "only these implementations, such as a,b")
	cmd.Flags().Uint64Var(&f.checking.Seed, "seed", problem.DefaultSeed, "seed of generated inputs and cases")
	app.OutputFolder(cmd, &f.out, "out", "save the results in this `folder`, for the report command")
	cmd.ValidArgsFunction = func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		if len(args) == 0 {
			return app.NamesOf(a.Problems), cobra.ShellCompDirectiveNoFileComp
		}
		return nil, cobra.ShellCompDirectiveDefault
	}
	implNames := func(_ *cobra.Command, args []string, _ string) (names []string, _ cobra.ShellCompDirective) {
		selections, _ := selectProblems(a, args, nil)
		for _, s := range selections {
			names = append(names, app.ImplNames(s.List())...)
		}
		return names, cobra.ShellCompDirectiveNoFileComp
	}
	_ = cmd.RegisterFlagCompletionFunc("impl", implNames) // the flag exists
}

// AddMeasuring adds the flags of a command that times, with the defaults of --budget and --time. A budget of zero
// leaves that flag out.
func (f *Flags) AddMeasuring(a *app.App, cmd *cobra.Command, budget, length time.Duration) {
	f.addSelecting(a, cmd)
	if budget > 0 {
		cmd.Flags().DurationVar(&f.Settings.Budget, "budget", budget,
			"stop an implementation that needs longer to build, to verify or to be timed on one workload")
	}
	cmd.Flags().DurationVar(&f.Settings.Time, "time", length, "the time for each implementation on each workload; fewer than 40 of those share that of 40")
	cmd.Flags().StringVar(&f.workload, "workload", "", "only the workloads whose names match this `regexp`")
}

// AddInput adds --size, and the flags of some problems' own.
func (f *Flags) AddInput(cmd *cobra.Command, problems ...harness.Problem) {
	cmd.Flags().IntVar(&f.Settings.Input.Size, "size", 0, "size of the generated input (default: the problem's own)")
	f.addOptions(cmd, problems)
}

func (f *Flags) addCase(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.caseFile, "case", "", "take the case in this `file` as the workload, such as one that worst has saved")
}

func (f *Flags) addOptions(cmd *cobra.Command, problems []harness.Problem) {
	in := &f.Settings.Input
	in.Options = make(map[string]string)
	var options []problem.Option
	owners := make(map[string][]string)
	for _, p := range problems {
		for _, o := range p.Describe().Options {
			if !slices.ContainsFunc(options, func(other problem.Option) bool { return other.Name == o.Name }) {
				options = append(options, o)
			}
			if name := p.Describe().Name; !slices.Contains(owners[o.Name], name) {
				owners[o.Name] = append(owners[o.Name], name)
			}
		}
	}
	for _, o := range options {
		if cmd.Flags().Lookup(o.Name) != nil { // such as scale's --sizes
			continue
		}
		usage := fmt.Sprintf("for %s: %s", strings.Join(owners[o.Name], ", "), o.Usage)
		var value pflag.Value = optionFlag{o, in.Options}
		if o.Repeats {
			value = repeatedOption{optionFlag{o, in.Options}}
		}
		flag := cmd.Flags().VarPF(value, o.Name, "", usage)
		if o.Switch {
			flag.NoOptDefVal = "true"
		}
		app.Complete(cmd, o.Name, o.Choices...)
	}
}

// An optionFlag puts its value among an input's options.
type optionFlag struct {
	problem.Option
	values map[string]string
}

func (f optionFlag) String() string { return f.values[f.Name] }

func (f optionFlag) Type() string {
	if f.Switch {
		return "bool"
	}
	return "string"
}

func (f optionFlag) Set(value string) error {
	if f.Switch {
		on, err := strconv.ParseBool(value)
		if err != nil {
			return err
		}
		value = strconv.FormatBool(on)
	}
	f.values[f.Name] = value
	return nil
}

// A repeatedOption keeps all its values.
type repeatedOption struct{ optionFlag }

func (f repeatedOption) GetSlice() []string {
	return strings.Split(f.String(), problem.OptionSeparator)
}

func (f repeatedOption) Set(value string) error {
	if earlier, isSet := f.values[f.Name]; isSet {
		value = earlier + problem.OptionSeparator + value
	}
	return f.optionFlag.Set(value)
}

// refuseOptions is the error for a flag that neither these problems nor this input has a use for.
func (f *Flags) refuseOptions(a *app.App, selections []harness.Selection, args []string) error {
	hasFile := len(args) > 1
	err := cmp.Or(a.OnlyIf(hasFile, "says how to read FILE, and there is none", "input-format"),
		a.OnlyIf(!hasFile, "is that of a generated input, and does not go with FILE", "size"))
	var options []problem.Option
	var names []string
	for _, s := range selections {
		options, names = append(options, s.Describe().Options...), append(names, s.Describe().Name)
	}
	for _, name := range slices.Sorted(maps.Keys(f.Settings.Input.Options)) {
		i := slices.IndexFunc(options, func(o problem.Option) bool { return o.Name == name })
		err = cmp.Or(err, a.OnlyIf(i >= 0, "is no option of "+strings.Join(names, ", "), name),
			a.OnlyIf(i < 0 || hasFile || !options[i].NeedsFile, "says how to read FILE, and there is none", name))
	}
	return err
}

// prepare completes the settings from the arguments PROBLEM and FILE. Call done afterwards.
func (f *Flags) prepare(ctx context.Context, a *app.App, args []string) (done func(), err error) {
	in := &f.Settings.Input
	in.Seed, in.Workers, in.Format, in.Warn = f.checking.Seed, a.Workers, a.InputFormat, a.Warn
	in.Whole, in.ProgramFormat = f.programs.exec != "", f.programs.graphFormat
	f.Settings.Progress, f.Settings.Checking = a.Status.Step, f.checking
	if in.Size != 0 && (in.Size < 10 || in.Size > app.LargestGenerated) {
		return nil, fmt.Errorf("--size is from 10 to %d", app.LargestGenerated)
	}
	if f.Settings.Workloads, err = regexp.Compile(f.workload); err != nil {
		return nil, fmt.Errorf("--workload: %w", err)
	}
	if f.caseFile != "" {
		if len(args) != 1 {
			return nil, errors.New("--case needs a problem, and no other FILE")
		}
		args = append(args, f.caseFile)
	}
	if len(args) < 2 {
		return func() {}, nil
	}
	in.Name = app.DisplayName(args[1])
	if in.Path, done, err = a.Spool(ctx, args[1]); err != nil {
		return nil, err
	}
	// For a problem that reads no files, a case is all that a file can be.
	if p := a.Problems[slices.Index(app.NamesOf(a.Problems), args[0])]; f.caseFile == "" && (a.Shipped[args[0]] != nil || harness.ReadsFiles(p, *in)) {
		return done, nil
	}
	text, err := os.ReadFile(in.Path)
	if err = cmp.Or(err, a.OnlyIf(false, "does not go with a case", append(slices.Sorted(maps.Keys(in.Options)), "size", "input-format", "exec")...)); err != nil {
		done()
		return nil, err
	}
	f.Settings.Cases = []harness.Case{{Name: "input=" + in.Label(), Like: f.workload, CaseRef: check.CaseRef{Text: string(text), FileName: in.Name}}}
	return done, nil
}

// selectProblems resolves the argument PROBLEM, if there is one, and --impl.
func selectProblems(a *app.App, args, impls []string) ([]harness.Selection, error) {
	problems := a.Problems
	if len(args) > 0 {
		i := slices.Index(app.NamesOf(a.Problems), args[0])
		if i < 0 {
			return nil, fmt.Errorf("no problem %q; there are %s", args[0], strings.Join(app.NamesOf(problems), ", "))
		}
		problems = a.Problems[i : i+1]
	}
	var selections []harness.Selection
	var known []string
	for _, p := range problems {
		s := harness.SelectAll(p)
		s.Entries = slices.DeleteFunc(s.Entries, func(e harness.Entry) bool { return len(impls) > 0 && !slices.Contains(impls, e.Name) })
		known = append(known, app.ImplNames(p.List())...)
		if len(s.Entries) > 0 {
			selections = append(selections, s)
		}
	}
	for _, name := range impls {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("no implementation %q here; there are %s", name,
				strings.Join(slices.Compact(slices.Sorted(slices.Values(known))), ", "))
		}
	}
	return selections, nil
}
