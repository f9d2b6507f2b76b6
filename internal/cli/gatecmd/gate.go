// Package gatecmd has the commands that judge a change to any Go repository: "gate", "bisect" and "compare".
package gatecmd

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"sync"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/gobench/gate"
	"github.com/routebench/routebench/internal/gobench/policyfile"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/sys/atomicfile"
)

// gateFlags are those that gate and bisect share.
type gateFlags struct {
	verdictFlags
	gate.Options
	out       string
	noProfile bool
}

func (f *gateFlags) add(cmd *cobra.Command) {
	f.verdictFlags.add(cmd)
	flags := cmd.Flags()
	app.AddGoTestFlags(cmd, &f.Options.Options)
	cmd.Flag("workers").Usage = "on how many cores pairs of runs may go at once (default: up to four)"
	flags.StringVar(&f.Before, "before", "", "run this shell `command` in each side's copy first, such as 'go generate ./...'")
	flags.Var(&f.Shard, "shard", "run only this part of the benchmark functions, such as 2/5")
	flags.DurationVar(&f.Budget, "budget", 0,
		"when to stop sampling; each side gets one plain run anyway (default 15 times as long as those take, and at least 80s)")
	app.OutputFolder(cmd, &f.out, "out", "keep the verdict, the runs for benchstat and the profiles in this `folder`")
	flags.BoolVar(&f.NoPolicyFile, "no-policy", false, "do not read the thresholds and other rules in "+policyfile.Name)
}

// addProfiling is for the commands that name culprits.
func (f *gateFlags) addProfiling(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.noProfile, "no-profile", false, "do not look for culprits")
}

func (f *gateFlags) options(a *app.App, packages []string) (o gate.Options, err error) {
	o = f.Options
	if o.Policy, o.Units, err = f.parse(); err != nil {
		return o, err
	}
	if o.Options, err = app.CompleteGoTestFlags(o.Options, packages); err != nil {
		return o, err
	}
	o.Workers, o.Progress, o.Step = a.Workers, a.Status.Stage, a.Status.Step
	a.NeedsTimeToEnd.Store(true)
	if !f.noProfile {
		o.ProfileDir = sync.OnceValues(func() (string, error) { return profileFolder(f.out) })
	}
	return o, nil
}

// save keeps an outcome in the folder of --out. The commit is the one that bisect found, or nil.
func (f *gateFlags) save(outcome gate.Outcome, commit *string) error {
	if f.out == "" {
		return nil
	}
	data, err := app.EncodeJSON(results.Gate{
		Header: results.NewHeader("gate", 0), Report: outcome.Report, Partial: outcome.Partial, Commit: commit, Shard: f.Shard.String(),
		Measured: outcome.Measured,
	})
	if err != nil {
		return err
	}
	if err := atomicfile.Write(filepath.Join(f.out, results.GateFile), data); err != nil {
		return err
	}
	if err := atomicfile.Write(filepath.Join(f.out, "base.txt"), outcome.OldSamples); err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(f.out, "head.txt"), outcome.NewSamples)
}

// Command is "gate".
func Command(a *app.App) *cobra.Command {
	var f gateFlags
	cmd := a.Command(app.Spec{
		Use: "gate [--base REF] [PACKAGE...]", Short: "In any Go repository: is the working tree slower than REF?",
		Long: "It judges what go test -bench reports. Uncommitted edits count, and the repository is only\n" +
			"read. Both sides get plain runs under changing link layouts, until each benchmark is decided\n" +
			"or the budget ends. One that is seen only to compute runs at the same time as its other side.\n" +
			"A regression is profiled, and the functions that gained are named.\n" +
			"PACKAGE defaults to ./..., which here includes nested modules.",
		Example: "routebench gate\nroutebench gate --base v1.4.0 --bench Parse --threshold 'Large=10%' --format markdown ./parser",
		Args:    cobra.ArbitraryArgs, Formats: verdictFormats,
		UsesWorkers: true,
	}, func(ctx context.Context, args []string) error {
		o, err := f.options(a, args)
		if err != nil {
			return err
		}
		outcome, err := gate.Run(ctx, o)
		if err != nil && !outcome.Partial {
			return err
		}
		saveErr := f.save(outcome, nil) // a verdict that took minutes is shown all the same
		verdict := f.print(a, outcome.Report)
		return cmp.Or(saveErr, verdict)
	})
	f.add(cmd)
	f.addProfiling(cmd)
	cmd.Flags().StringVar(&f.Base, "base", "",
		"the git `ref` to compare with; main... is where this branch forked from main (default: the fork from the default branch)")
	return cmd
}

// profileFolder is out, or else a folder in the user's cache that holds the last regression seen from here.
func profileFolder(out string) (string, error) {
	if out != "" {
		return out, nil
	}
	cache, cacheErr := os.UserCacheDir()
	here, err := os.Getwd()
	if err = cmp.Or(cacheErr, err); err != nil {
		return "", err
	}
	dir := filepath.Join(cache, "routebench", fmt.Sprintf("gate-%.4x", sha256.Sum256([]byte(here))))
	return dir, os.RemoveAll(dir)
}
