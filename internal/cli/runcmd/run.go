// Package runcmd has the commands that work on any problem: "run", and "list", "check", "scale" and "profile", which do
// parts of its work.
package runcmd

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/report"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/internal/results"
)

// Timings are what "run" or "rank" has found.
type Timings = results.Document[results.Timing]

const (
	usualTime = 200 * time.Millisecond
	// A run of all problems has shorter samples, and ends after overviewLength.
	overviewTime, overviewLength = 80 * time.Millisecond, 55 * time.Second
)

// Command is "run".
func Command(a *app.App) *cobra.Command {
	var f Flags
	var verbose bool
	cmd := a.Command(app.Spec{
		Use: "run [PROBLEM [FILE]]", Short: "Check, time and rank every implementation",
		Long: "Each implementation passes its property tests, and then has its answers on the very input\n" +
			"verified. It is timed in a new process in each round, and rounds go on until the time is up.\n" +
			"Its rank is one more than the number of rivals that are faster beyond doubt. Without FILE the\n" +
			"input is generated. Without PROBLEM the first workload of every problem is run, in under a minute.",
		Example: "routebench run\nroutebench run route 20250901.as-rel2.txt.bz2 --impl fifo,heap --out results\n" +
			"routebench run lookup table.txt --runner mine=./mine\nroutebench run route graph.txt --exec 'python3 routes.py {file} {dest}'",
		OwnExample: "routebench run\nroutebench run PROBLEM --impl IMPL --out results",
		Args:       cobra.MaximumNArgs(2), Formats: app.Tabular,
		ReadsInput: true, UsesWorkers: true,
	}, func(ctx context.Context, args []string) error {
		args = a.WithProblem(args)
		f.Settings.Headline = len(args) == 0 && f.workload == ""
		if len(args) == 0 && f.Settings.Time == 0 {
			f.Settings.Time = overviewTime
			if f.Settings.Input.Size == 0 && len(f.impls) == 0 && f.workload == "" {
				f.Settings.Deadline = time.Now().Add(overviewLength)
			}
		}
		f.Settings.Time = cmp.Or(f.Settings.Time, usualTime)
		doc, err := f.RaceAll(ctx, a, args)
		if err != nil {
			return err
		}
		if err := PrintRankings(a, doc, len(args) == 0, len(args) > 0 || verbose); err != nil {
			return err
		}
		SuggestReport(a, f.out)
		return VerdictOnRun(doc)
	})
	f.AddMeasuring(a, cmd, 10*time.Second, 0)
	f.AddInput(cmd, a.Problems...)
	f.addCase(cmd)
	f.addChecking(a, cmd)
	f.programs.addExec(a, cmd, "time this one-shot `command` as a whole process, beside ours", "{file}, {dest} and {addresses}")
	cmd.Flags().BoolVar(&verbose, "verbose", false, "without PROBLEM, print the whole tables too")
	return cmd
}

// VerdictOnRun is app.ErrNo if some implementation did not behave as it is declared to.
func VerdictOnRun(doc Timings) error {
	if slices.ContainsFunc(doc.Results, func(t results.Timing) bool { return t.Status == results.Wrong && !t.KnownWrong }) {
		return app.ErrNo
	}
	return verdictOn(doc.Checks)
}

// RaceAll races the selected problems, and saves what it finds. If it is interrupted while
// timing, it gives what has been measured, marked as partial.
func (f *Flags) RaceAll(ctx context.Context, a *app.App, args []string) (Timings, error) {
	all := Timings{Header: results.NewHeader("run", f.checking.Seed)}
	selections, err := f.selections(a, args)
	if err != nil {
		return all, err
	}
	f.leaveOutVariants(a, selections)
	done, err := f.prepare(ctx, a, args)
	if err != nil {
		return all, err
	}
	defer done()
	all.Warnings = a.WarnOfHandicap()
	var saveErr error
	err = harness.Run(ctx, selections, f.Settings, harness.Observer{
		Starting: f.announce(a), Expecting: f.expecting(a),
		Checking: func(s []harness.Selection) { announceChecks(a, s) },
		Checked:  func(c results.Check) { showCheck(a, c) },
		Racing:   func(workloads int) { a.Status.Stage("verifying and timing " + table.CountOf(workloads, "workload")) },
		Raced: func(s harness.Selection, outcome harness.Outcome, checks []results.Check) error {
			all.Partial = ctx.Err() != nil
			doc := all
			doc.Results, doc.Checks, doc.LeftOut = slices.Concat(outcome.Rankings...), checks, outcome.LeftOut
			if saveErr = f.keepCounterexamples(s, doc.Checks); saveErr == nil {
				saveErr = f.saveRun(doc, s.Describe().Name)
			}
			all.Results = append(all.Results, doc.Results...)
			all.Checks = append(all.Checks, doc.Checks...)
			all.LeftOut = append(all.LeftOut, doc.LeftOut...)
			return saveErr
		},
	})
	switch {
	case len(all.Results) > 0 && (err == nil || all.Partial && saveErr == nil):
		return all, nil
	case err != nil:
		return all, err
	case len(all.LeftOut) > 0:
		return all, fmt.Errorf("every workload was left out, so nothing was timed:\n%s",
			strings.Join(report.LeftOutLines(all.LeftOut), "\n"))
	}
	return all, fmt.Errorf("no workload of these implementations matches %q", f.workload)
}

// leaveOutVariants drops the implementations that are only another's form for some processor, unless --impl names them.
func (f *Flags) leaveOutVariants(a *app.App, selections []harness.Selection) {
	var names []string
	for i, s := range selections {
		selections[i].Entries = slices.DeleteFunc(s.Entries, func(e harness.Entry) bool {
			if e.VariantOf == "" || len(f.impls) > 0 {
				return false
			}
			names = append(names, e.Name)
			return true
		})
	}
	if len(names) > 0 && !f.Settings.Headline {
		a.Note("Variants for other processors are timed where --impl names them: %s.", strings.Join(names, ", "))
	}
}

// announce says what is known before any work: the length of the rounds, and not that of checking and verifying.
func (f *Flags) announce(a *app.App) func(rounds time.Duration) {
	return func(rounds time.Duration) {
		switch {
		case rounds < app.LongRun:
		case f.Settings.Deadline.IsZero():
			a.Note("After checking and verifying, the rounds take at least %s.", app.Roughly(rounds))
		default:
			a.Note("This takes about %s.", app.Roughly(rounds))
		}
	}
}

// expecting says how much is left, unless that is what announce has said.
func (f *Flags) expecting(a *app.App) func(left time.Duration) {
	say := a.Expecting()
	return func(left time.Duration) {
		if f.Settings.Deadline.IsZero() || left > time.Until(f.Settings.Deadline)+app.LongRun/2 {
			say(left)
		}
	}
}
