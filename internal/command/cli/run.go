package cli

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/base/atomicfile"
	"github.com/routebench/routebench/internal/base/cores"
	"github.com/routebench/routebench/internal/command/report"
	"github.com/routebench/routebench/internal/measure/harness"
	"github.com/routebench/routebench/internal/measure/results"
)

type timings = results.Document[results.Timing]

const (
	usualTime = 400 * time.Millisecond
	// These keep a run of all problems within a minute on two slow cores.
	overviewTime, overviewLength = 40 * time.Millisecond, 57 * time.Second
)

func (a *app) run() *cobra.Command {
	var f harnessFlags
	var verbose bool
	cmd := a.command(spec{
		use: "run [PROBLEM [FILE]]", short: "Check, time and rank every implementation",
		long: "Each implementation passes its property tests, and then has its answers on the very input\n" +
			"verified, before it is timed in several processes. Its rank is one more than the number of\n" +
			"rivals that are faster beyond doubt. Without FILE the input is generated. Without PROBLEM all\n" +
			"are run within a minute, and only a summary is printed. Without --time, each is timed for\n" +
			"about 40ms when all problems run, and otherwise for 400ms, or longer if it is close to a rival.",
		example: "routebench run\nroutebench run route 20250901.as-rel2.txt.bz2 --impl fifo,heap --out results\n" +
			"routebench run lookup table.txt --runner mine=./mine\nroutebench run route graph.txt --exec 'python3 routes.py {file} {dest}'",
		args: cobra.MaximumNArgs(2), formats: tabular,
	}, func(ctx context.Context, args []string) error {
		if len(args) == 0 && f.settings.Time == 0 {
			f.settings.Time = overviewTime
			if f.settings.Input.Size == 0 && len(f.impls) == 0 && f.workload == "" {
				f.settings.Deadline = time.Now().Add(overviewLength)
			}
		}
		f.settings.Time = cmp.Or(f.settings.Time, usualTime)
		doc, err := f.raceAll(ctx, a, args)
		if err != nil {
			return err
		}
		if err := a.printRankings(doc, len(args) == 0, len(args) > 0 || verbose); err != nil {
			return err
		}
		a.suggestReport("run", f.out)
		return verdictOnRun(doc)
	})
	f.addMeasuring(a, cmd, 10*time.Second, 0)
	f.addInput(cmd, a.problems...)
	f.addChecking(cmd)
	f.programs.addExec(cmd, "time this one-shot `command` as a whole process, beside ours; it may hold {file}, {dest} and {addresses}")
	cmd.Flags().BoolVar(&verbose, "verbose", false, "without PROBLEM, print every table after the summary")
	return cmd
}

func verdictOnRun(doc timings) error {
	if slices.ContainsFunc(doc.Results, func(t results.Timing) bool { return t.Status == results.Wrong && !t.KnownWrong }) {
		return errNo
	}
	return verdictOn(doc.Checks)
}

// raceAll races the selected problems, and saves what it finds. If it is interrupted while
// timing, it gives what has been measured, marked as partial.
func (f *harnessFlags) raceAll(ctx context.Context, a *app, args []string) (timings, error) {
	all := timings{Header: results.NewHeader("run", f.checking.Seed)}
	selections, err := f.selections(a, args)
	if err != nil {
		return all, err
	}
	done, err := f.prepare(ctx, a, args)
	if err != nil {
		return all, err
	}
	defer done()
	all.Warnings = a.warnOfHandicap()
	var saveErr error
	err = harness.Run(ctx, selections, f.settings, harness.Observer{
		Expecting: a.expecting(),
		Checking:  a.announceChecks,
		Checked:   a.showCheck,
		Racing:    func(workloads int) { a.status.stage("verifying and timing " + countOf(workloads, "workload")) },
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
		return all, fmt.Errorf("every workload was left out, so nothing was timed:\n%s", strings.Join(report.LeftOutLines(all.LeftOut), "\n"))
	}
	return all, fmt.Errorf("no workload of these implementations matches %q", f.workload)
}

// warnOfHandicap says what this system lacks for precise timing, and returns that for the document.
func (a *app) warnOfHandicap() []string {
	if handicap := cores.Handicap(); handicap != "" {
		a.warn(handicap)
		return []string{handicap}
	}
	return nil
}

// saveRun keeps a run as JSON, and its samples for benchstat. Runs on different inputs lie side by side.
func (f *harnessFlags) saveRun(doc timings, name string) error {
	if f.out == "" {
		return nil
	}
	parts := []string{name}
	if in := f.settings.Input; f.savedAs != "" {
		parts = append(parts, f.savedAs)
	} else if in.Path != "" {
		parts = append(parts, in.Label())
	} else if in.Size != 0 {
		parts = append(parts, fmt.Sprint(in.Size))
	}
	if f.settings.Input.Whole {
		parts = append(parts, "exec")
	}
	var samples bytes.Buffer
	if err := cmp.Or(results.WriteBenchmarks(&samples, doc), save(f, doc, parts...)); err != nil {
		return err
	}
	return atomicfile.Write(f.path(".bench.txt", append([]string{doc.Kind}, parts...)...), samples.Bytes())
}
