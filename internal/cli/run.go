package cli

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/atomicfile"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/internal/report"
	"github.com/routebench/routebench/internal/results"
)

type timings = results.Document[results.Timing]

func (a *app) run() *cobra.Command {
	var f harnessFlags
	cmd := a.command(spec{
		use: "run [PROBLEM [FILE]]", short: "Check, time and rank every implementation",
		long: "Each implementation passes its property tests, and then has its answers on the very input\n" +
			"verified, before it is timed. Without FILE the input is generated. Without --time, each is\n" +
			"timed for 100ms when all problems run, and otherwise for 400ms.",
		example: "routebench run\nroutebench run route 20250901.as-rel2.txt.bz2 --impl fifo,heap --out results",
		args:    cobra.MaximumNArgs(2), formats: tabular,
	}, func(ctx context.Context, args []string) error {
		if len(args) == 0 {
			f.settings.Time = cmp.Or(f.settings.Time, 100*time.Millisecond)
		}
		f.settings.Time = cmp.Or(f.settings.Time, 400*time.Millisecond)
		doc, err := f.raceAll(ctx, a, args, a.forPeople())
		if err == nil && !a.forPeople() {
			err = printEither(a, doc, report.FlatTable(doc.Results))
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
	f.addInput(cmd)
	return cmd
}

func verdictOnRun(doc timings) error {
	if slices.ContainsFunc(doc.Results, func(t results.Timing) bool { return t.Status == results.Wrong && !t.KnownWrong }) {
		return errNo
	}
	return verdictOn(doc.Checks)
}

// raceAll races the selected problems. If show is set it prints each ranking as it comes.
func (f *harnessFlags) raceAll(ctx context.Context, a *app, args []string, show bool) (timings, error) {
	all := timings{Header: results.NewHeader("run", f.checking.Seed)}
	selections, err := a.selections(args, f.impls)
	if err != nil {
		return all, err
	}
	done, err := f.prepare(a, args)
	if err != nil {
		return all, err
	}
	defer done()
	for _, s := range selections {
		doc := timings{Header: all.Header}
		if err := f.race(ctx, a, s, &doc, show); err != nil {
			return all, err
		}
		all.Results, all.Checks = append(all.Results, doc.Results...), append(all.Checks, doc.Checks...)
	}
	if len(all.Results) == 0 {
		return all, fmt.Errorf("no workload of these implementations matches %q", f.workload)
	}
	return all, nil
}

func (f *harnessFlags) race(ctx context.Context, a *app, s harness.Selection, doc *timings, show bool) error {
	race, err := harness.NewRace(s.Problem, f.settings)
	if err != nil || race.Len() == 0 {
		return err
	}
	if doc.Checks, err = f.checkAll(ctx, a, s); err != nil {
		return err
	}
	a.status.stage(s.Describe().Name + ": timing " + countOf(race.Len(), "workload"))
	var printErr error
	err = race.Run(ctx, s.Impls, doc.Checks, func(rows []results.Timing) {
		if doc.Results = append(doc.Results, rows...); show {
			a.heading(report.Caption(rows))
			printErr = cmp.Or(printErr, a.printTable(report.RankingTable(rows)))
			a.printf("\n")
		}
	})
	if err = cmp.Or(err, printErr); err != nil {
		return err
	}
	a.printFailures(doc.Checks, "", "\n")
	return f.saveRun(*doc, s.Describe().Name)
}

// saveRun keeps a run as JSON, and its samples for benchstat. Runs on different inputs lie side by side.
func (f *harnessFlags) saveRun(doc timings, problem string) error {
	if f.out == "" {
		return nil
	}
	parts := []string{problem}
	if in := f.settings.Input; in.Study != "" {
		parts = append(parts, in.Study)
	} else if in.Path != "" {
		parts = append(parts, in.Label())
	} else if in.Size != 0 {
		parts = append(parts, fmt.Sprint(in.Size))
	}
	var samples bytes.Buffer
	if err := cmp.Or(results.WriteBenchmarks(&samples, doc), save(f, doc, parts...)); err != nil {
		return err
	}
	return atomicfile.Write(f.path(".bench.txt", append([]string{doc.Kind}, parts...)...), samples.Bytes())
}
