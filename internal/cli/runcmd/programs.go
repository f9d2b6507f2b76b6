package runcmd

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/harness"
)

// programFlags bring in implementations in other languages, and say what they assume.
type programFlags struct {
	runners, assume   []string
	exec, graphFormat string
}

// execName is what a one-shot program is called among the implementations.
const execName = "exec"

// addChecking adds the flags of every command that checks.
func (f *Flags) addChecking(a *app.App, cmd *cobra.Command) {
	flags, p := cmd.Flags(), &f.programs
	flags.IntVar(&f.checking.Cases, "cases", 0, "cases to try (default: the problem's own number, or else 1,000 and as many more as take two or three seconds)")
	flags.DurationVar(&f.checking.Timeout, "timeout", 0,
		"how long a case may take; a large one that would need a tenth of it is skipped (default 20s, or 5s for a program)")
	if admitsPrograms(a) {
		flags.StringArrayVar(&p.runners, "runner", nil, "add a program that stays alive and takes requests, as `NAME=COMMAND`; repeatable")
	}
	if a.IsOwn {
		flags.StringArrayVar(&p.assume, "assume", nil, "keep inputs within an implementation's `[NAME:]LIMITS`, such as max-size=1000")
		return
	}
	flags.StringArrayVar(&p.assume, "assume", nil,
		"keep inputs within a program's `[NAME:]LIMITS`, from ipv4, ipv6, no-mapped, no-zones,\n"+
			"no-default-route, max-hop=N, max-asn=N, dense-asns, max-depth=N and max-size=N")
	flags.StringVar(&p.graphFormat, "exec-format", string(asgraph.CAIDA), "the format of a graph given to a program: caida or links")
	app.Complete(cmd, "exec-format", string(asgraph.CAIDA), string(asgraph.Links))
}

// addExec takes the start of the flag's help, and the placeholders that our problems have.
func (p *programFlags) addExec(a *app.App, cmd *cobra.Command, usage, placeholders string) {
	if a.IsOwn {
		placeholders = "{file} and {queries}"
	}
	if admitsPrograms(a) {
		cmd.Flags().StringVar(&p.exec, "exec", "", usage+"; it may hold "+placeholders)
	}
}

func admitsPrograms(a *app.App) bool {
	return slices.ContainsFunc(a.Problems, func(p harness.Problem) bool { return p.Describe().Programs })
}

// selections are the implementations that PROBLEM and --impl pick, and the programs.
func (f *Flags) selections(a *app.App, args []string) ([]harness.Selection, error) {
	programs, err := f.programs.entries()
	if err != nil {
		return nil, err
	}
	if len(programs) > 0 && len(args) == 0 {
		return nil, fmt.Errorf("--exec and --runner need a problem, as in: %s check %s --runner NAME=COMMAND", a.Invocation, a.SomeProblem("route"))
	}
	own := slices.DeleteFunc(slices.Clone(f.impls), func(name string) bool { return slices.ContainsFunc(programs, isNamed(name)) })
	selections, err := selectProblems(a, args, own)
	if err != nil {
		return nil, err
	}
	for i, s := range selections {
		shipped := a.Shipped[s.Describe().Name]
		selections[i].IsBuiltIn = shipped != nil
		for j, e := range s.Entries { // ours have had that check before their release, and a ranking should not wait for it
			s.Entries[j].Plain = f.cmd.Name() != "check" && slices.Contains(shipped, e.Name)
		}
	}
	for _, p := range programs {
		if slices.Contains(app.ImplNames(selections[0].List()), p.Name) {
			return nil, fmt.Errorf("the name %q is taken; give the runner another", p.Name)
		}
	}
	err = cmp.Or(f.refuseOptions(a, selections, args),
		a.OnlyIf(len(programs) > 0, "is for a program, from --exec or --runner", "exec-format"))
	if err != nil {
		return nil, err
	}
	if f.programs.exec != "" || len(own) == 0 && len(f.impls) > 0 {
		selections[0].Entries = nil
	}
	selections[0].Entries = append(selections[0].Entries, programs...)
	return selections, f.programs.applyLimits(selections, len(programs) > 0)
}

func isNamed(name string) func(harness.Entry) bool {
	return func(e harness.Entry) bool { return e.Name == name }
}

func (p *programFlags) entries() (entries []harness.Entry, err error) {
	if p.graphFormat != "" && p.graphFormat != string(asgraph.CAIDA) && p.graphFormat != string(asgraph.Links) {
		return nil, fmt.Errorf("--exec-format is caida or links, not %q", p.graphFormat)
	}
	add := func(flag, name, command string) error {
		words, err := shellquote.Split(command)
		if err != nil {
			return fmt.Errorf("--%s: %w", flag, err)
		}
		program := &check.Program{Command: words, Format: p.graphFormat, Runner: flag == "runner"}
		entries = append(entries, harness.Entry{Impl: harness.Impl{Name: name, About: command}, Program: program})
		return nil
	}
	if p.exec != "" && len(p.runners) > 0 {
		return nil, errors.New("--exec takes a program by itself, so it does not go with --runner")
	}
	if p.exec != "" {
		err = add("exec", execName, p.exec)
	}
	for i := 0; i < len(p.runners) && err == nil; i++ {
		name, command, ok := strings.Cut(p.runners[i], "=")
		if !ok || !harness.ValidName(name) || slices.ContainsFunc(entries, isNamed(name)) {
			return nil, fmt.Errorf("--runner %q: want NAME=COMMAND, with a new NAME of letters, digits and _.+-", p.runners[i])
		}
		err = add("runner", name, command)
	}
	return entries, err
}

// applyLimits gives those without a name to the programs, or to all if there is none.
func (p *programFlags) applyLimits(selections []harness.Selection, hasPrograms bool) error {
	for _, given := range p.assume {
		name, list, named := strings.Cut(given, ":")
		if !named {
			list = given
		}
		applied := false
		for _, s := range selections {
			for i, e := range s.Entries {
				if named && e.Name != name || !named && hasPrograms && e.Program == nil {
					continue
				}
				if err := s.Entries[i].Assumes.Set(list); err != nil {
					return fmt.Errorf("--assume: %w", err)
				}
				applied = true
			}
		}
		if !applied {
			return fmt.Errorf("--assume %s: no implementation %q takes part", given, name)
		}
	}
	return nil
}

// flagsFor are those that pick an entry again.
func (p *programFlags) flagsFor(e harness.Entry) []string {
	flags := []string{"--impl", e.Name}
	switch {
	case e.Program == nil:
	case e.Program.Runner:
		flags = append(flags, "--runner", e.Name+"="+e.About)
	default:
		flags = []string{"--exec", p.exec}
	}
	if e.Program != nil && e.Program.Format == string(asgraph.Links) {
		flags = append(flags, "--exec-format", p.graphFormat)
	}
	if len(p.assume) > 0 && e.Assumes != (algos.Limits{}) {
		flags = append(flags, "--assume", e.Assumes.String())
	}
	return flags
}
