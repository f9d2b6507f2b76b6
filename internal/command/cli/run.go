package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/base/atomicfile"
	"github.com/routebench/routebench/internal/command/report"
	"github.com/routebench/routebench/internal/measure/harness"
	"github.com/routebench/routebench/internal/measure/results"
)

type timings = results.Document[results.Timing]

const (
	usualTime = 400 * time.Millisecond
	// These keep a run of all problems within a minute on two slow cores.
	overviewTime, overviewProcesses = 30 * time.Millisecond, 4
	overviewHurry                   = 40 * time.Second
)

func (a *app) run() *cobra.Command {
	var f harnessFlags
	cmd := a.command(spec{
		use: "run [PROBLEM [FILE]]", short: "Check, time and rank every implementation",
		long: "Each implementation passes its property tests, and then has its answers on the very input\n" +
			"verified, before it is timed in several processes. Rivals that cannot be told apart share a\n" +
			"rank. Without FILE the input is generated. Without --time, each is timed for 30ms when all\n" +
			"problems run, and otherwise for 400ms, or longer if it is close to a rival.",
		example: "routebench run\nroutebench run route 20250901.as-rel2.txt.bz2 --impl fifo,heap --out results\n" +
			"routebench run lookup table.txt --runner mine=./mine\nroutebench run route graph.txt --exec 'python3 routes.py {file} {dest}'",
		args: cobra.MaximumNArgs(2), formats: tabular,
	}, func(ctx context.Context, args []string) error {
		if len(args) == 0 && f.settings.Time == 0 {
			f.settings.Time, f.settings.MostProcesses = overviewTime, overviewProcesses
			if f.settings.Input.Size == 0 {
				f.settings.VerifyTogether, f.settings.Hurry = true, time.Now().Add(overviewHurry)
			}
		}
		f.settings.Time = cmp.Or(f.settings.Time, usualTime)
		doc, err := f.raceAll(ctx, a, args, a.forPeople())
		if err == nil && !a.forPeople() {
			err = printEither(a, doc, report.FlatTable(doc.Results))
		} else if err == nil && len(args) == 0 {
			a.heading("summary", "The best for each problem, and what became of the checks.")
			err = a.printTable(report.New(&results.Saved{Runs: []timings{doc}}, a.problemNames()).Summary())
		}
		if err != nil {
			return err
		}
		if f.out == "" {
			a.note("For a report with pictures: routebench run --out results, then routebench report results")
		} else {
			a.note("For a report with pictures: %s", shellquote.Join("routebench", "report", f.out))
		}
		return verdictOnRun(doc)
	})
	f.addMeasuring(a, cmd, 10*time.Second, 0)
	f.addInput(cmd, a.problems...)
	f.addChecking(cmd)
	f.programs.addExec(cmd, "time this one-shot `command` as a whole process, beside ours; it may hold {file}, {dest} and {addresses}")
	return cmd
}

func verdictOnRun(doc timings) error {
	if slices.ContainsFunc(doc.Results, func(t results.Timing) bool { return t.Status == results.Wrong && !t.KnownWrong }) {
		return errNo
	}
	return verdictOn(doc.Checks)
}

// raceAll races the selected problems. If show is set it prints each problem's rankings as they come.
func (f *harnessFlags) raceAll(ctx context.Context, a *app, args []string, show bool) (timings, error) {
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
	err = harness.Run(ctx, selections, f.settings, harness.Observer{
		Checking: a.announceChecks,
		Checked:  a.showCheck,
		Racing: func(s harness.Selection, workloads int) {
			a.status.stage(s.Describe().Name + ": timing " + countOf(workloads, "workload"))
		},
		Raced: func(s harness.Selection, outcome harness.Outcome, checks []results.Check) error {
			doc := timings{Header: all.Header, Results: slices.Concat(outcome.Rankings...), Checks: checks, LeftOut: outcome.LeftOut}
			err := f.finishRace(a, s, doc, outcome.Rankings, show)
			all.Results = append(all.Results, doc.Results...)
			all.Checks = append(all.Checks, doc.Checks...)
			all.LeftOut = append(all.LeftOut, doc.LeftOut...)
			return err
		},
	})
	switch {
	case err != nil:
		return all, err
	case len(all.Results) > 0:
		return all, nil
	case len(all.LeftOut) > 0:
		return all, errors.New("every workload was left out, so nothing was timed")
	}
	return all, fmt.Errorf("no workload of these implementations matches %q", f.workload)
}

// finishRace shows and saves what was found for one problem.
func (f *harnessFlags) finishRace(a *app, s harness.Selection, doc timings, rankings [][]results.Timing, show bool) error {
	if err := f.keepCounterexamples(s, doc.Checks); err != nil {
		return err
	}
	for i := 0; show && i < len(rankings); i++ {
		a.heading(report.Caption(rankings[i]))
		if err := a.printTable(report.RankingTable(rankings[i])); err != nil {
			return err
		}
		a.printf("\n")
	}
	for _, c := range doc.Checks {
		if show && report.Reservations(c) != "" {
			a.printf("%s %s was checked on %s: %s.\n\n", c.Problem, c.Impl, countOf(c.Cases, "case"), report.Reservations(c))
		}
	}
	for _, line := range report.LeftOutLines(doc.LeftOut) {
		a.note("%s", line)
	}
	a.printFailures(doc.Checks, "", "\n")
	return f.saveRun(doc, s.Describe().Name)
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
