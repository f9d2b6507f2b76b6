package gate

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/perf/benchfmt"

	"github.com/routebench/routebench/internal/measure/compare"
)

const (
	longRun    = 10 * time.Millisecond
	longestRun = 10 * time.Minute
)

func allThreads() int { return runtime.GOMAXPROCS(0) }

// trial is one gating in progress.
type trial struct {
	Options
	*workspace
	cases    []*benchCase
	compared int // cases that both sides have
	profiled int
	raw      [sides]bytes.Buffer
}

// benchCase is one benchmark.
type benchCase struct {
	*compare.Pair
	pkg   *testPackage
	ops   int // in a long run, on both sides
	burst burst
	rows  []*series
}

func (c *benchCase) undecided() bool {
	return slices.ContainsFunc(c.rows, func(s *series) bool { return s.Verdict == compare.Inconclusive })
}

// runEnv has the runtime keep its free pages mapped. Else it hands them back after the collection
// before each run, and the run times the page faults. The user's own GODEBUG comes later, and wins.
func (t *trial) runEnv(threads int) []string {
	return append(t.env(), "GOMAXPROCS="+strconv.Itoa(threads), "GODEBUG=madvdontneed=0,"+os.Getenv("GODEBUG"))
}

// execute runs one side's binary in its package's folder, as "go test" does.
func (t *trial) execute(ctx context.Context, p *testPackage, side, threads int, flags ...string) (compare.Run, string, error) {
	limited, stop := context.WithTimeout(ctx, max(longestRun, t.Budget))
	defer stop()
	flags = append(flags, "-test.run=^$", "-test.benchmem", "-test.paniconexit0", "-test.cpu="+strconv.Itoa(threads))
	printed, err := output(limited, filepath.Join(t.trees[side], p.dir), t.runEnv(threads), p.binaries[side], flags...)
	var run compare.Run
	if err == nil {
		run, err = compare.Read(strings.NewReader(printed), "its output")
	}
	if err != nil {
		return run, "", fmt.Errorf("a benchmark of %s crashed or failed in %s: %w", p.importPath, t.describe(side), err)
	}
	for _, b := range run.Benchmarks {
		b.Package = p.importPath
		if threads > 1 {
			b.Name = strings.TrimSuffix(b.Name, "-"+strconv.Itoa(threads))
		}
	}
	return run, printed, nil
}

// discover builds each package and runs it once, for its benchmarks' names and pace.
func (t *trial) discover(ctx context.Context) error {
	packages, err := t.findPackages(ctx, t.Packages)
	if err != nil {
		return err
	}
	for _, p := range packages {
		t.Progress("building " + p.importPath)
		if err := t.link(ctx, p); err != nil {
			return err
		}
		var runs [sides]compare.Run
		metadata := benchfmt.UnitMetadataMap{}
		for side := range sides {
			if p.present[side] {
				if runs[side], _, err = t.execute(ctx, p, side, allThreads(), "-test.bench="+t.Bench, "-test.benchtime="+longRun.String()); err != nil {
					return err
				}
				maps.Copy(metadata, runs[side].Metadata)
			}
		}
		pairs, matched := compare.Match(runs[base], runs[head], "", "")
		t.compared += matched
		for _, pair := range pairs {
			t.cases = append(t.cases, t.newCase(p, pair, metadata))
		}
	}
	return nil
}

func (t *trial) newCase(p *testPackage, pair *compare.Pair, metadata benchfmt.UnitMetadataMap) *benchCase {
	c := &benchCase{Pair: pair, pkg: p, ops: max(1, min(pair.Old.Iterations, pair.New.Iterations))}
	for _, name := range pair.Units() {
		unit := compare.ReadUnit(name, metadata)
		if len(t.Units) > 0 && !unit.Among(t.Units) || len(t.Units) == 0 && unit.Guessed {
			continue
		}
		s := &series{unit: unit, Row: compare.Row{Name: pair.Name, Package: pair.Package, Unit: name, Verdict: compare.Inconclusive}}
		s.Describe(pair.Old.Values[name], pair.New.Values[name])
		c.rows = append(c.rows, s)
	}
	return c
}

// runCase runs exactly one benchmark for ops operations.
func (t *trial) runCase(ctx context.Context, c *benchCase, side, threads, ops int, flags ...string) (*compare.Benchmark, string, error) {
	parts := strings.Split(c.Name, "/")
	for i, part := range parts {
		parts[i] = "^" + regexp.QuoteMeta(part) + "$"
	}
	run, printed, err := t.execute(ctx, c.pkg, side, threads, append(flags, "-test.bench="+strings.Join(parts, "/"), fmt.Sprintf("-test.benchtime=%dx", ops))...)
	if err != nil {
		return nil, "", err
	}
	i := slices.IndexFunc(run.Benchmarks, func(b *compare.Benchmark) bool { return b.Name == c.Name })
	if i < 0 {
		return nil, "", fmt.Errorf("%s gives no result when run alone in %s", c.Name, t.describe(side))
	}
	return run.Benchmarks[i], printed, nil
}

// sample runs blocks until all is decided or the budget ends.
func (t *trial) sample(ctx context.Context, budget time.Duration) error {
	timed, stop := context.WithTimeout(ctx, budget)
	defer stop()
	rule := rule{threshold: t.Threshold, benchmarks: t.compared}
	for block, told := 1, 0; timed.Err() == nil; block++ {
		open := slices.DeleteFunc(slices.Clone(t.cases), func(c *benchCase) bool { return !c.undecided() })
		if len(open) == 0 {
			break
		}
		if len(open) != told {
			told = len(open)
			t.Progress(fmt.Sprintf("sampling: %d of %d benchmarks undecided", told, t.compared))
		}
		for _, c := range open {
			if err := t.runBlock(timed, c, block); err != nil && !errors.Is(err, timed.Err()) {
				return err
			}
			for _, s := range c.rows {
				s.look(rule, false)
			}
		}
	}
	for _, c := range t.cases {
		for _, s := range c.rows {
			s.look(rule, true)
		}
	}
	return ctx.Err()
}
