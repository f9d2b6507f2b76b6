package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/measure/harness"
)

// The output formats.
const (
	asText     = "text"
	asJSON     = "json"
	asCSV      = "csv"
	asMarkdown = "markdown"
	asDOT      = "dot"
)

var tabular = []string{asText, asJSON, asCSV, asMarkdown}

// spec describes a command.
type spec struct {
	use, short, long, example string
	args                      cobra.PositionalArgs
	// formats are what --format takes, the default first.
	formats []string
	// piped, if set, is the default when standard output is not a terminal.
	piped string
}

func (a *app) command(s spec, run func(ctx context.Context, args []string) error) *cobra.Command {
	cmd := &cobra.Command{Use: s.use, Short: s.short, Example: "  " + strings.ReplaceAll(s.example, "\n", "\n  ")}
	if s.long != "" {
		cmd.Long = strings.Replace(s.short+".", "?.", "?", 1) + "\n\n" + s.long
	}
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if err := s.args(cmd, args); err != nil {
			return usageError(cmd, err)
		}
		return nil
	}
	format := cmd.Flags().String("format", s.formats[0], "output: "+strings.Join(s.formats, ", "))
	if s.piped != "" {
		cmd.Flag("format").Usage += fmt.Sprintf(" (default %s on a terminal, and otherwise %s)", s.formats[0], s.piped)
		cmd.Flag("format").DefValue = ""
		if !isTerminal(a.stdout) {
			*format = s.piped
		}
	}
	complete(cmd, "format", s.formats...)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		a.format = strings.ToLower(*format)
		if !slices.Contains(s.formats, a.format) {
			return usageError(cmd, fmt.Errorf("--format is one of %s, not %q", strings.Join(s.formats, ", "), *format))
		}
		if err := refuseNegatives(cmd.Flags()); err != nil {
			return usageError(cmd, err)
		}
		return run(cmd.Context(), args)
	}
	return cmd
}

// refuseNegatives holds for every number that any command takes, and no duration may be zero.
func refuseNegatives(flags *pflag.FlagSet) (err error) {
	flags.Visit(func(f *pflag.Flag) {
		switch value := f.Value.String(); f.Value.Type() {
		case "int", "float64":
			if x, _ := strconv.ParseFloat(value, 64); x < 0 || math.IsNaN(x) {
				err = fmt.Errorf("--%s must not be negative", f.Name)
			}
		case "duration":
			if d, _ := time.ParseDuration(value); d <= 0 {
				err = fmt.Errorf("--%s must be more than zero", f.Name)
			}
		}
	})
	return err
}

// parent is a command that only holds others.
func parent(use, short string, children ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Example: children[0].Example}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		var names []string
		for _, child := range children {
			names = append(names, child.Name())
		}
		if len(args) > 0 {
			return fmt.Errorf("%s has no command %q; it has %s", use, args[0], strings.Join(names, ", "))
		}
		return usageError(cmd, errors.New("name a command: "+strings.Join(names, ", ")))
	}
	cmd.AddCommand(children...)
	return cmd
}

func complete(cmd *cobra.Command, flag string, choices ...string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

func implNames[F any](impls []algos.Impl[F]) []string {
	names := make([]string, len(impls))
	for i, impl := range impls {
		names[i] = impl.Name
	}
	return names
}

// implFlag adds --impl for the problem whose factory type is F, and returns its reader.
func implFlag[F any](a *app, cmd *cobra.Command, usual string) func() (F, error) {
	impls := harness.Find[F](a.problems).Impls
	name := cmd.Flags().String("impl", usual, "implementation: "+strings.Join(implNames(impls), ", "))
	complete(cmd, "impl", implNames(impls)...)
	return func() (F, error) { return pickImpl(impls, *name) }
}

func pickImpl[F any](impls []algos.Impl[F], name string) (impl F, err error) {
	i := slices.Index(implNames(impls), name)
	if i < 0 {
		return impl, fmt.Errorf("no implementation %q here; there are %s", name, strings.Join(implNames(impls), ", "))
	}
	if impls[i].KnownWrong != "" {
		return impl, fmt.Errorf("%s is known to be wrong: %s", name, impls[i].KnownWrong)
	}
	return impls[i].New, nil
}
