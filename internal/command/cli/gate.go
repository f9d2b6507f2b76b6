package cli

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/base/atomicfile"
	"github.com/routebench/routebench/internal/measure/compare"
	"github.com/routebench/routebench/internal/measure/gate"
	"github.com/routebench/routebench/internal/measure/results"
)

func (a *app) gate() *cobra.Command {
	var f verdictFlags
	var o gate.Options
	var out string
	var noProfile bool
	cmd := a.command(spec{
		use: "gate --base REF [PACKAGE...]", short: "In any Go repository: is the working tree slower than REF?",
		long: "Uncommitted edits count. The repository is only read. Both sides run in short pairs under\n" +
			"changing link layouts, until each benchmark is decided or the budget ends. A regression is\n" +
			"profiled, and the functions that gained are named. PACKAGE defaults to ./..., which here\n" +
			"includes nested modules.",
		example: "routebench gate --base main\nroutebench gate --base origin/main --bench Parse --format markdown ./parser",
		args:    cobra.ArbitraryArgs, formats: tabular,
	}, func(ctx context.Context, args []string) (err error) {
		if o.Base == "" {
			return errors.New("name what to compare with, as in: routebench gate --base main")
		}
		if o.Threshold, err = f.parseThreshold(); err != nil {
			return err
		}
		o.Packages, o.Units, o.Progress = args, f.units, a.status.stage
		if len(args) == 0 {
			o.Packages = []string{"./..."}
		}
		if !noProfile {
			o.ProfileDir = sync.OnceValues(func() (string, error) { return profileFolder(out) })
		}
		outcome, err := gate.Run(ctx, o)
		if err == nil && out != "" {
			data, jsonErr := encodeJSON(struct {
				results.Header
				compare.Report
			}{results.NewHeader("gate", 0), outcome.Report})
			err = cmp.Or(jsonErr, atomicfile.Write(filepath.Join(out, "gate.json"), data),
				atomicfile.Write(filepath.Join(out, "base.txt"), outcome.OldSamples), atomicfile.Write(filepath.Join(out, "head.txt"), outcome.NewSamples))
		}
		if err != nil {
			return err
		}
		return f.print(a, outcome.Report)
	})
	f.add(cmd)
	cmd.Flags().StringVar(&o.Base, "base", "", "the git `ref` to compare with")
	cmd.Flags().StringVar(&o.Bench, "bench", ".", "the benchmarks to run, a `regexp` as for go test")
	cmd.Flags().DurationVar(&o.Budget, "budget", 0, "how long to sample at most (default 8s a benchmark, and at least 32s)")
	cmd.Flags().IntVar(&o.Threads, "cpu", 1, "GOMAXPROCS for the short runs; raise it for benchmarks of parallel code")
	cmd.Flags().StringVar(&out, "out", "", "keep the verdict, the raw samples for benchstat and the profiles in this `folder`")
	cmd.Flags().BoolVar(&noProfile, "no-profile", false, "do not look for culprits")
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
