package cli

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/base/atomicfile"
	"github.com/routebench/routebench/internal/measure/harness"
	"github.com/routebench/routebench/internal/measure/results"
	"github.com/routebench/routebench/props"
)

// harnessFlags are those of the commands that work on problems.
type harnessFlags struct {
	impls    []string
	out      string
	checking props.Options
	settings harness.Settings
	workload string
	programs programFlags
}

func (a *app) problemNames() (names []string) {
	for _, p := range a.problems {
		names = append(names, p.Describe().Name)
	}
	return names
}

func (f *harnessFlags) addSelecting(a *app, cmd *cobra.Command) {
	cmd.Flags().StringSliceVar(&f.impls, "impl", nil, "only these implementations, such as a,b")
	cmd.Flags().Uint64Var(&f.checking.Seed, "seed", harness.DefaultSeed, "seed of generated inputs and cases")
	cmd.Flags().StringVar(&f.out, "out", "", "save the results in this `folder`, for the report command")
	cmd.ValidArgsFunction = func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		if len(args) == 0 {
			return a.problemNames(), cobra.ShellCompDirectiveNoFileComp
		}
		return nil, cobra.ShellCompDirectiveDefault
	}
	_ = cmd.RegisterFlagCompletionFunc("impl", func(_ *cobra.Command, args []string, _ string) (names []string, _ cobra.ShellCompDirective) {
		selections, _ := a.selections(args, nil)
		for _, s := range selections {
			names = append(names, implNames(s.List())...)
		}
		return names, cobra.ShellCompDirectiveNoFileComp
	})
}

func (f *harnessFlags) addMeasuring(a *app, cmd *cobra.Command, budget, length time.Duration) {
	f.addSelecting(a, cmd)
	if budget > 0 {
		cmd.Flags().DurationVar(&f.settings.Budget, "budget", budget, "stop an implementation that needs longer on one workload")
	}
	cmd.Flags().DurationVar(&f.settings.Time, "time", length, "about how long to time each implementation on each workload")
	cmd.Flags().StringVar(&f.workload, "workload", "", "only the workloads whose names match this `regexp`")
}

func (f *harnessFlags) addInput(cmd *cobra.Command) {
	cmd.Flags().IntVar(&f.settings.Input.Size, "size", 0, "size of the generated input (default: the problem's own)")
	siblingsFlag(cmd, &f.settings.Input.Siblings)
	partialFlag(cmd, &f.settings.Input.Partial)
}

const largestGenerated = 5_000_000

// prepare completes the settings from the arguments PROBLEM and FILE. Call done afterwards.
func (f *harnessFlags) prepare(a *app, args []string) (done func(), err error) {
	in := &f.settings.Input
	in.Seed, in.Workers, in.Format, in.Warn = f.checking.Seed, a.workers, a.inputFormat, a.warn
	in.Whole, in.GraphFormat = f.programs.exec != "", f.programs.graphFormat
	f.settings.Progress, f.settings.Shrinking = a.status.step, f.checking
	if in.Size != 0 && (in.Size < 10 || in.Size > largestGenerated) {
		return nil, fmt.Errorf("--size is from 10 to %d", largestGenerated)
	}
	if f.settings.Workloads, err = regexp.Compile(f.workload); err != nil {
		return nil, fmt.Errorf("--workload: %w", err)
	}
	if len(args) < 2 {
		return func() {}, nil
	}
	in.Name = displayName(args[1])
	in.Path, done, err = a.spool(args[1])
	return done, err
}

// selections resolves the argument PROBLEM, if there is one, and --impl.
func (a *app) selections(args, impls []string) ([]harness.Selection, error) {
	problems := a.problems
	if len(args) > 0 {
		i := slices.Index(a.problemNames(), args[0])
		if i < 0 {
			return nil, fmt.Errorf("no problem %q; there are %s", args[0], strings.Join(a.problemNames(), ", "))
		}
		problems = problems[i : i+1]
	}
	var selections []harness.Selection
	var known []string
	for _, p := range problems {
		s := harness.SelectAll(p)
		s.Entries = slices.DeleteFunc(s.Entries, func(e harness.Entry) bool { return len(impls) > 0 && !slices.Contains(impls, e.Name) })
		known = append(known, implNames(p.List())...)
		if len(s.Entries) > 0 {
			selections = append(selections, s)
		}
	}
	for _, name := range impls {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("no implementation %q here; there are %s", name, strings.Join(slices.Compact(slices.Sorted(slices.Values(known))), ", "))
		}
	}
	return selections, nil
}

func countOf(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}

// save writes a document into the --out folder, if there is one, under a name made of parts.
func save[T any](f *harnessFlags, doc results.Document[T], parts ...string) error {
	if f.out == "" {
		return nil
	}
	data, err := encodeJSON(doc)
	if err != nil {
		return err
	}
	return atomicfile.Write(f.path(".json", append([]string{doc.Kind}, parts...)...), data)
}

func (f *harnessFlags) path(extension string, parts ...string) string {
	return filepath.Join(f.out, strings.Join(parts, "-")+extension)
}
