package run

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/base/atomicfile"
	"github.com/routebench/routebench/internal/command/app"
	"github.com/routebench/routebench/internal/command/report"
	"github.com/routebench/routebench/internal/measure/harness"
	"github.com/routebench/routebench/internal/measure/results"
)

// ProfileCommand is "profile".
func ProfileCommand(a *app.App) *cobra.Command {
	var f Flags
	cmd := a.Command(app.Spec{
		Use:   "profile PROBLEM [FILE] --impl NAME",
		Short: "Write CPU and heap profiles, and print the top functions",
		Long: "The profiles cover the timed operations of the first workload that fits, not reading or\n" +
			"set-up. They go into the --out folder, or else the current one.",
		Example:     "routebench profile route --impl heap",
		OwnExample:  "routebench profile PROBLEM --impl IMPL",
		Args:        cobra.RangeArgs(1, 2),
		Formats:     []string{app.AsText, app.AsJSON, app.AsMarkdown},
		ReadsInput:  true,
		UsesWorkers: true,
	}, func(ctx context.Context, args []string) error {
		p, err := f.takeProfiles(ctx, a, args)
		if err != nil {
			return err
		}
		p.CPUFile, p.HeapFile = f.path(".cpu.pprof", p.Problem, p.Impl), f.path(".heap.pprof", p.Problem, p.Impl)
		doc := results.Document[results.Profile]{
			Header:  results.NewHeader("profile", f.checking.Seed),
			Results: []results.Profile{p.Profile},
		}
		if err := atomicfile.Write(p.CPUFile, p.CPUData); err != nil {
			return err
		}
		if err := atomicfile.Write(p.HeapFile, p.HeapData); err != nil {
			return err
		}
		if err := save(&f, doc, p.Problem, p.Impl); err != nil {
			return err
		}
		if a.Format == app.AsJSON {
			return app.PrintJSON(a, doc)
		}
		a.Heading(p.Problem+" "+p.Impl, p.Workload)
		for _, t := range report.ProfileTables(p.Profile) {
			if err := a.PrintTable(t); err != nil {
				return err
			}
			a.Printf("\n")
		}
		a.Printf("%s\n%s\n", shellquote.Join("go", "tool", "pprof", p.CPUFile), shellquote.Join("go", "tool", "pprof", p.HeapFile))
		return nil
	})
	f.AddMeasuring(a, cmd, 0, 3*time.Second)
	f.AddInput(a, cmd, a.Problems...)
	return cmd
}

func (f *Flags) takeProfiles(ctx context.Context, a *app.App, args []string) (p harness.Profiles, err error) {
	selections, err := selectProblems(a, args, f.impls)
	if err != nil {
		return p, err
	}
	if err := f.refuseOptions(a, selections, args); err != nil {
		return p, err
	}
	s := selections[0]
	if len(f.impls) != 1 {
		return p, errors.New("name one implementation with --impl; the list command shows them")
	}
	if impl := s.Entries[0]; impl.KnownWrong != "" {
		return p, fmt.Errorf("%s is known to be wrong, so it is not measured: %s", impl.Name, impl.KnownWrong)
	}
	done, err := f.prepare(ctx, a, args)
	if err != nil {
		return p, err
	}
	race, err := harness.NewRace(s.Problem, f.Settings)
	done()
	if err != nil {
		return p, err
	}
	a.Status.Stage(fmt.Sprintf("%s: profiling %s for %v", args[0], f.impls[0], f.Settings.Time))
	return race.Profile(ctx, s.Entries[0])
}
