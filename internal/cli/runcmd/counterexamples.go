package runcmd

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/pflag"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/report"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/sys/atomicfile"
)

// keepCounterexamples gives each failed check its replay command, and its files in the --out folder.
func (f *Flags) keepCounterexamples(s harness.Selection, checks []results.Check) error {
	for i, c := range checks {
		if c.Failure == nil || c.Replay != "" {
			continue
		}
		traits := s.Describe()
		extension := "." + traits.Extension
		for n, failure := range append([]*check.Failure{c.Failure}, c.Failure.Others...) {
			name := []string{"counterexample", c.Problem, c.Impl}
			if n > 0 {
				name = append(name, strconv.Itoa(n+1))
			}
			if replay := f.replayCommand(c, failure, s.Entries[i], traits, f.path(extension, name...)); n == 0 {
				checks[i].Replay = replay
			} else {
				failure.Replay = replay
			}
			if err := f.saveFailure(failure, extension, name); err != nil {
				return err
			}
		}
	}
	return nil
}

func (f *Flags) saveFailure(failure *check.Failure, extension string, name []string) error {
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

// mostPiped bounds the bytes of a case that a replay command spells out.
const mostPiped = 1000

// replayCommand names a failure's file if that is saved. Otherwise it repeats the search, or pipes the case in
// where the search would not single it out: for one failure of several, and for a race.
func (f *Flags) replayCommand(c results.Check, failure *check.Failure, e harness.Entry, t harness.Traits, saved string) string {
	if c.NeedsWorkload {
		return f.invocation + " " + shellquote.Join(f.narrowedTo(c, e)...)
	}
	command := append([]string{"check", c.Problem}, f.programs.flagsFor(e)...)
	if f.checking.Timeout > 0 {
		command = append(command, "--timeout", f.checking.Timeout.String())
	}
	with := func(more ...string) string { return f.invocation + " " + shellquote.Join(append(command, more...)...) }
	isOneOfSeveral := len(c.Failure.Others) > 0
	isRace := failure.Schedule != nil || t.Parallel && t.IsOpenEnded
	isFoundBySeed := f.checking.Replay == "" && !isOneOfSeveral && !isRace
	switch {
	case f.out != "" && !failure.NeedsEarlierCases:
		return with("--replay", saved)
	case c.Workload != "":
		return with("--replay", "FILE") + "   # with the input above, which --out saves"
	case f.checking.Replay != "" && (f.checking.ReplayName != app.DisplayName("-") || len(failure.Input) > mostPiped):
		return with("--replay", f.checking.ReplayName)
	case !isFoundBySeed && len(failure.Input) <= mostPiped && !failure.NeedsEarlierCases:
		escaped := strings.NewReplacer(`\`, `\\`, "\n", `\n`).Replace(failure.Input)
		return shellquote.Join("printf", "%b", escaped) + " | " + with("--replay", "-")
	}
	// A search by the clock may get less far the next time, so the command says how far it must get.
	if drawn := c.Cases + c.TooLarge + c.Unsupported + c.Undecided; drawn > t.Cases && (f.checking.Cases == 0 || f.checking.Time > 0) {
		command = append(command, "--cases", strconv.Itoa(drawn))
	} else if f.checking.Cases > 0 && f.checking.Time == 0 {
		command = append(command, "--cases", strconv.Itoa(f.checking.Cases))
	}
	if isOneOfSeveral {
		command = append(command, "--keep-going")
	}
	return with("--seed", strconv.FormatUint(f.checking.Seed, 10))
}

// narrowedTo gives the present command again, for just one implementation and the workload on which it failed.
func (f *Flags) narrowedTo(c results.Check, e harness.Entry) []string {
	command, args := strings.Fields(f.cmd.CommandPath())[1:], f.cmd.Flags().Args()
	if f.cmd.Name() == "run" && len(args) == 0 {
		args = []string{c.Problem}
	}
	command = slices.Concat(command, args, f.programs.flagsFor(e))
	replaced := []string{"impl", "runner", "exec", "exec-format", "assume", "out", "format", "verbose"}
	if f.cmd.Name() == "run" { // another command's workloads have other names than those it takes
		command, replaced = append(command, "--workload", "^"+regexp.QuoteMeta(c.Workload)+"$"), append(replaced, "workload")
	}
	f.cmd.Flags().Visit(func(flag *pflag.Flag) {
		value := flag.Value.String()
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			value = strings.Join(list.GetSlice(), ",")
		}
		if !slices.Contains(replaced, flag.Name) {
			command = append(command, "--"+flag.Name+"="+value)
		}
	})
	return command
}

// PrintFailures explains each failed check, between before and after.
func PrintFailures(a *app.App, checks []results.Check, before, after string) {
	for _, c := range checks {
		if c.Failure == nil || !a.ForPeople() {
			continue
		}
		text := fmt.Sprintf("%s %s is %s\n%s", c.Problem, c.Impl, report.CheckVerdict(c), report.Explain(c))
		if a.Format == app.AsMarkdown {
			text = "    " + strings.ReplaceAll(strings.TrimSpace(text), "\n", "\n    ") + "\n"
		}
		a.Printf("%s%s%s", before, text, after)
	}
}
