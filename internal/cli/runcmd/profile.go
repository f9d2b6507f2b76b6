package runcmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/report"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/sys/atomicfile"
)

// ProfileCommand is "profile".
func ProfileCommand(a *app.App) *cobra.Command {
	var f Flags
	cmd := a.Command(app.Spec{
		Use:   "profile PROBLEM [FILE] [--impl A[,B]]",
		Short: "Show where implementations spend their time, side by side",
		Long: "It times them on the first workload that suits them all, and shares each one's time and\n" +
			"allocations out among its functions. Time in the standard library counts for the function that\n" +
			"called it. The profiles cover the timed operations only. They are kept for pprof in the --out\n" +
			"folder, or else the current one.",
		Example:     "routebench profile route --impl heap,fifo",
		OwnExample:  "routebench profile PROBLEM --impl IMPL",
		Args:        cobra.RangeArgs(1, 2),
		Formats:     []string{app.AsText, app.AsJSON, app.AsMarkdown},
		ReadsInput:  true,
		UsesWorkers: true,
	}, func(ctx context.Context, args []string) error {
		taken, err := f.takeProfiles(ctx, a, args)
		if err != nil {
			return err
		}
		doc := results.Document[results.Profile]{Header: results.NewHeader("profile", f.checking.Seed)}
		var names []string
		for _, p := range taken {
			if err := f.keepProfiles(&p); err != nil {
				return err
			}
			doc.Results, names = append(doc.Results, p.Profile), append(names, p.Impl)
		}
		if err := save(&f, doc, append([]string{args[0]}, slices.Sorted(slices.Values(names))...)...); err != nil {
			return err
		}
		if a.Format == app.AsJSON {
			return app.PrintJSON(a, doc)
		}
		return printProfiles(a, doc.Results)
	})
	f.AddMeasuring(a, cmd, 0, 3*time.Second)
	cmd.Flag("time").Usage = "how long to time them, and then to profile each"
	f.AddInput(cmd, a.Problems...)
	f.addCase(cmd)
	return cmd
}

func (f *Flags) takeProfiles(ctx context.Context, a *app.App, args []string) ([]harness.Profiles, error) {
	selections, err := selectProblems(a, args, f.impls)
	if err != nil {
		return nil, err
	}
	if err := f.refuseOptions(a, selections, args); err != nil {
		return nil, err
	}
	if len(f.impls) == 0 {
		s := &selections[0]
		if s.Entries = slices.DeleteFunc(s.Entries, func(e harness.Entry) bool { return e.KnownWrong != "" }); len(s.Entries) == 0 || len(s.Entries) > 2 {
			return nil, errors.New("name an implementation with --impl, or two to set side by side; the list command shows them")
		}
	}
	for _, impl := range selections[0].Entries {
		if impl.KnownWrong != "" {
			return nil, fmt.Errorf("%s is known to be wrong, so it is not measured: %s", impl.Name, impl.KnownWrong)
		}
	}
	done, err := f.prepare(ctx, a, args)
	if err != nil {
		return nil, err
	}
	defer done()
	a.Status.Stage(fmt.Sprintf("%s: timing for %v, and then profiling each for as long", args[0], f.Settings.Time))
	return harness.Profile(ctx, selections[0], f.Settings)
}

// keepProfiles writes the files for pprof, and notes their names.
func (f *Flags) keepProfiles(p *harness.Profiles) (err error) {
	keep := func(kind string, data []byte) string {
		if data == nil {
			return ""
		}
		path := f.path("."+kind+".pprof", p.Problem, p.Impl)
		err = cmp.Or(err, atomicfile.Write(path, data))
		return path
	}
	p.CPUFile, p.HeapFile, p.BlockFile = keep("cpu", p.CPUData), keep("heap", p.HeapData), keep("block", p.BlockData)
	return err
}

func printProfiles(a *app.App, profiles report.Profiles) error {
	a.Heading(profiles[0].Problem+": "+profiles[0].Workload, profiles.Detail())
	for _, t := range profiles.Tables() {
		if err := a.PrintTable(t); err != nil {
			return err
		}
		a.Printf("\n")
	}
	var commands []string
	for _, p := range profiles {
		for _, file := range []string{p.CPUFile, p.HeapFile, p.BlockFile} {
			if file != "" {
				commands = append(commands, shellquote.Join("go", "tool", "pprof", file))
			}
		}
	}
	printLines(a, commands)
	return nil
}
