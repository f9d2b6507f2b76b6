package gate

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/base/cores"
	"github.com/routebench/routebench/internal/gobench/benchtext"
	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/measure"
	"github.com/routebench/routebench/internal/measure/verdict"
)

// runPilots gives each package's benchmarks a short run on each side, all in one process and in order, as
// "go test -bench" has them. That finds their names, their pace and how to time them.
func (t *comparison) runPilots(ctx context.Context) (err error) {
	if t.changed, err = t.changedFiles(); err != nil {
		return err
	}
	t.began = time.Now()
	for _, p := range t.packages {
		if len(p.functions[base])+len(p.functions[head]) == 0 {
			continue
		}
		unchanged, err := t.skipIfAsEarlier(ctx, p)
		if err == nil && !unchanged {
			unchanged, err = t.skipIfUnchanged(ctx, p)
		}
		if err == nil && !unchanged {
			err = t.runPilot(ctx, p)
		}
		if err != nil {
			return err
		}
	}
	var ran, judged bool
	for _, f := range t.functions {
		for _, c := range f.benchmarks {
			ran, judged = ran || c.pilot[head].Values != nil, judged || len(c.rows) > 0
		}
	}
	switch {
	case !ran && t.matched && t.Shard.Count > 1:
		t.warn("shard %s has no benchmark to run", t.Shard)
	case !ran && t.skipped:
		return headError{fmt.Errorf("no benchmark ran in %s, since all skip themselves%s", t.describe(head), t.hints())}
	case !ran:
		return headError{fmt.Errorf("no benchmark in %s matches --bench %q in %v%s", t.describe(head), t.Bench, t.Packages, t.hints())}
	case !judged:
		return fmt.Errorf("no benchmark has the units %v", t.Units)
	}
	return nil
}

func (t *comparison) hints() (text string) {
	for _, warning := range t.warnings {
		text += "\n" + warning
	}
	return text
}

// skipIfUnchanged passes a package without timing it, if nothing that it depends on differs.
func (t *comparison) skipIfUnchanged(ctx context.Context, p *testPackage) (bool, error) {
	binary := t.sameBinary(p)
	t.codeDiffers = t.codeDiffers || binary == nil
	if binary == nil {
		return false, nil
	}
	return t.skipUnlessItReads(ctx, p, binary, t.changed, AsBase)
}

// skipUnlessItReads passes a package whose binary is as it was, unless it may read one of the files that have changed.
func (t *comparison) skipUnlessItReads(ctx context.Context, p *testPackage, binary []byte, changed []string, as Presence) (bool, error) {
	if t.mayReadChanged(p, binary, "", changed) {
		return false, nil
	}
	t.Progress("checking that " + p.importPath + " is unchanged")
	logFile := filepath.Join(t.scratch, "testlog")
	j := job{
		pkg:       p,
		binaries:  p.binaries,
		functions: p.functions[head],
		benchtime: briefRun,
		flags:     []string{"-test.testlogfile=" + logFile},
	}
	if t.FullRun.Length < briefRun.Length {
		j.benchtime = t.FullRun
	}
	run, err := t.runPlain(ctx, j, head)
	if err != nil {
		return false, err
	}
	log, err := os.ReadFile(logFile)
	if err != nil || run.Err != nil || t.mayReadChanged(p, binary, string(log), changed) {
		return false, nil //nolint:nilerr // the pilot run will tell
	}
	p.sameAs = as
	t.warnOfSkips(p, run)
	for _, name := range p.functions[head] {
		for s := range t.newFunction(p, name, [sides][]testbin.Result{run.Results, run.Results}, run.Metadata()).series() {
			s.Decide(verdict.OK, measure.Interval{Center: 1, Low: 1, High: 1})
			s.sampled, s.Samples, s.Note = false, [sides]int{}, "same binary and files; figures from one brief run"
		}
	}
	return true, nil
}

func (t *comparison) runPilot(ctx context.Context, p *testPackage) error {
	names := slices.Clone(p.functions[head])
	for _, name := range p.functions[base] {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	t.Progress("running every benchmark of " + p.importPath)
	j := job{
		pkg:       p,
		binaries:  p.binaries,
		functions: names,
		benchtime: t.benchtime(short),
		usual:     plan{timing: inTurns},
		core:      cores.Current(),
	}
	began, apart := time.Now(), false
	runs, err := t.runPair(ctx, j, apart)
	if apart = err == nil && runs.mayHaveClashed() && t.canRunInStep() && p.present[base] && p.present[head]; apart {
		runs, err = t.runPair(ctx, j, apart)
	}
	if err != nil {
		return err
	}
	if runs[head].Err != nil {
		return headError{runs[head].Err}
	}
	costEach := time.Since(began) / time.Duration(max(1, len(runs[head].Results)))
	t.noteMemory(runs)
	t.warnOfSkips(p, runs[head])
	results := runs.results()
	var failures map[string]error
	if runs[base].Err != nil {
		if results[base], failures, err = t.sortOutBase(ctx, j, runs); err != nil {
			return err
		}
	}

	p.pilot = results
	for side := range sides {
		for _, line := range slices.Concat(runs[side].Settings, runs[side].Units) {
			fmt.Fprintln(&t.raw[side], line)
		}
	}
	units, edits := make(unitMetadata), t.readEdits(p)
	maps.Copy(units, runs[head].Metadata())
	maps.Copy(units, runs[base].Metadata()) // as in benchstat, the first word on a unit stands
	for _, name := range names {
		f := t.newFunction(p, name, results, units)
		f.apart = apart
		t.explainLacks(f, runs, failures[name])
		if t.probe == nil { // whose findings tell of edits
			t.warnOfEdits(f, edits)
		}
		for _, c := range f.benchmarks {
			t.begin(f, c, costEach)
		}
	}
	return nil
}

// begin readies a benchmark for sampling, by what the pilot run has shown and has cost.
func (t *comparison) begin(f *function, c *benchmark, cost time.Duration) {
	if !c.isSampled() {
		t.keepRaw(f, c.pilot)
		return
	}
	t.compared++
	c.timings = c.chooseTiming()
	before, after := lasted(c.pilot[base]), lasted(c.pilot[head])
	longest, shortest := max(before, after), min(before, after)
	c.hasShort = t.benchtime(short) != t.FullRun && savesTime(measure.ShortPairsEach*longest, t.FullRun.Length)
	c.runs[short] = runsSoFar{
		accepted: [][sides]testbin.Result{c.pilot},
		cost:     measure.ShortPairsEach * cost,
		timed:    measure.ShortPairsEach * (before + after),
	}
	c.runs[full] = runsSoFar{cost: max(cost, sides*t.FullRun.Length), timed: max(before+after, sides*t.FullRun.Length)}
	if t.benchtime(short) != t.FullRun && !isLongEnough(shortest, t.FullRun.Length) {
		return
	}
	// The pilot run was as long as a full one, so it could count as the first pair. But it had the default layout
	// and took turns, which is noisier than a shared core and spoils a benchmark's own clock. So its times count
	// only where another run would take a second or more. Its counts always do.
	c.runs[full].accepted = [][sides]testbin.Result{c.pilot}
	isExpensive := longest >= testbin.DefaultBenchtime.Length && c.timings[full] != inSequence
	for _, s := range c.rows {
		if s.unit.Counted || isExpensive {
			s.add(full, defaultLayout, c.pilot)
		}
	}
	if isExpensive || !c.isTimed() {
		c.runs[full].done++
		t.keepRaw(f, c.pilot)
	}
}

// sortOutBase finds which functions fail on the base. A crash ends the process, so those
// that lack a result are run again, each alone.
func (t *comparison) sortOutBase(ctx context.Context, j job, runs pair) ([]testbin.Result, map[string]error, error) {
	found, failures := runs[base].Results, make(map[string]error)
	hang, _ := errors.AsType[testbin.Hang](runs[base].Err)
	for _, name := range j.pkg.functions[base] {
		inFunction := func(r testbin.Result) bool { return benchtext.FunctionOf(r.Name) == name }
		lacking := func(r testbin.Result) bool { return inFunction(r) && testbin.Find(found, r.Name).Values == nil }
		if benchtext.FunctionOf(hang.Name) == name { // which is not waited for again
			found, failures[name] = slices.DeleteFunc(found, inFunction), runs[base].Err
			continue
		}
		if !slices.ContainsFunc(runs[head].Results, lacking) && slices.ContainsFunc(found, inFunction) {
			continue
		}
		j.functions = []string{name}
		run, err := t.runPlain(ctx, j, base)
		if err != nil {
			return nil, nil, err
		}
		found, failures[name] = append(slices.DeleteFunc(found, inFunction), run.Results...), run.Err
	}
	return found, failures, nil
}
