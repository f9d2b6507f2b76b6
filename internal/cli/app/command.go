package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/harness"
)

// UsageError adds the command's usage line to an error.
func UsageError(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w\nusage: %s\nSee: %s --help", err, cmd.UseLine(), cmd.CommandPath())
}

// The output formats.
const (
	AsText     = "text"
	AsJSON     = "json"
	AsCSV      = "csv"
	AsMarkdown = "markdown"
	AsDOT      = "dot"
)

// Tabular are the formats of a command whose result is a table.
var Tabular = []string{AsText, AsJSON, AsCSV, AsMarkdown}

// Spec describes a command.
type Spec struct {
	Use, Short, Long, Example string
	// OwnExample replaces Example in a binary for a user's own problem, with PROBLEM and IMPL filled in.
	OwnExample string
	Args       cobra.PositionalArgs
	// Formats are what --format takes, the default first.
	Formats []string
	// Piped, if set, is the default when standard output is not a terminal.
	Piped string
	// These give it the flags --input-format and --workers.
	ReadsInput, UsesWorkers bool
}

// Command makes a command with a --format flag. Before run is called, its arguments and numbers have been checked.
func (a *App) Command(s Spec, run func(ctx context.Context, args []string) error) *cobra.Command {
	cmd := &cobra.Command{Use: s.Use, Short: s.Short, Example: a.example(s)}
	if s.Long != "" {
		cmd.Long = strings.Replace(s.Short+".", "?.", "?", 1) + "\n\n" + s.Long
	}
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if err := s.Args(cmd, args); err != nil {
			return UsageError(cmd, err)
		}
		return nil
	}
	format := cmd.Flags().String("format", s.Formats[0], "output: "+strings.Join(s.Formats, ", "))
	if s.Piped != "" {
		cmd.Flag("format").Usage += fmt.Sprintf(" (default %s on a terminal, and otherwise %s)", s.Formats[0], s.Piped)
		cmd.Flag("format").DefValue = ""
		if !IsTerminal(a.Stdout) {
			*format = s.Piped
		}
	}
	Complete(cmd, "format", s.Formats...)
	if s.ReadsInput {
		cmd.Flags().StringVar(&a.InputFormat, "input-format", "", "the input file's `format`, instead of detecting it")
	}
	if s.UsesWorkers {
		cmd.Flags().IntVar(&a.Workers, "workers", 0, "threads to use (default: all cores)")
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		a.Format, a.flags = strings.ToLower(*format), cmd.Flags()
		if !slices.Contains(s.Formats, a.Format) {
			return UsageError(cmd, fmt.Errorf("--format is one of %s, not %q", strings.Join(s.Formats, ", "), *format))
		}
		if err := cmp.Or(refuseRepeats(cmd.Flags(), a.Args), refuseNegatives(cmd.Flags())); err != nil {
			return UsageError(cmd, err)
		}
		if err := refuseUnwritable(cmd.Flags()); err != nil {
			return err
		}
		a.capWorkers()
		return run(cmd.Context(), args)
	}
	return cmd
}

// capWorkers keeps --workers to what can be of use. Each has memory of its own, and beyond the cores none adds speed.
func (a *App) capWorkers() {
	const alwaysAllowed = 8
	if most := max(2*runtime.NumCPU(), alwaysAllowed); a.Workers > most {
		a.Warn(fmt.Sprintf("--workers %d is taken as %d, since this machine has %s", a.Workers, most, table.CountOf(runtime.NumCPU(), "core")))
		a.Workers = most
	}
}

// Parent is a command that only holds others.
func Parent(use, short string, children ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Example: children[0].Example}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		var names []string
		for _, child := range children {
			names = append(names, child.Name())
		}
		if len(args) > 0 {
			return fmt.Errorf("%s has no command %q; it has %s", use, args[0], strings.Join(names, ", "))
		}
		return UsageError(cmd, errors.New("name a command: "+strings.Join(names, ", ")))
	}
	cmd.AddCommand(children...)
	return cmd
}

// Complete gives a flag its choices for the shell's completion.
func Complete(cmd *cobra.Command, flag string, choices ...string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

// ImplNames are what --impl takes.
func ImplNames[F any](impls []algos.Impl[F]) []string {
	names := make([]string, len(impls))
	for i, impl := range impls {
		names[i] = impl.Name
	}
	return names
}

// ImplFlag adds --impl for the problem whose factory type is F, and returns its reader.
func ImplFlag[F any](a *App, cmd *cobra.Command, usual string) func() (F, error) {
	impls := harness.Find[F](a.Problems).Impls
	name := cmd.Flags().String("impl", usual, "implementation: "+strings.Join(ImplNames(impls), ", "))
	Complete(cmd, "impl", ImplNames(impls)...)
	return func() (F, error) { return PickImpl(impls, *name) }
}

// PickImpl finds an implementation by name. It refuses one that is known to be wrong.
func PickImpl[F any](impls []algos.Impl[F], name string) (impl F, err error) {
	i := slices.Index(ImplNames(impls), name)
	if i < 0 {
		return impl, fmt.Errorf("no implementation %q here; there are %s", name, strings.Join(ImplNames(impls), ", "))
	}
	if impls[i].KnownWrong != "" {
		return impl, fmt.Errorf("%s is known to be wrong: %s", name, impls[i].KnownWrong)
	}
	return impls[i].New, nil
}
