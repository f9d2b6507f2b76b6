package rank

import (
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/base/proc"
	"github.com/routebench/routebench/internal/gobench/benchtext"
	"github.com/routebench/routebench/internal/gobench/testbin"
)

// A testPackage has benchmarks that --bench admits. Its exported fields are those of "go list".
type testPackage struct {
	Dir, ImportPath                           string
	TestGoFiles, XTestGoFiles, InvalidGoFiles []string
	Error                                     *struct{ Err string }

	functions []string
	binary    string
}

// build finds and builds all packages, so that one that does not build is refused before anything is run.
func (r *ranking) build(ctx context.Context) (packages []*testPackage, _ error) {
	const fields = "-json=Dir,ImportPath,TestGoFiles,XTestGoFiles,InvalidGoFiles,Error"
	printed, err := proc.Output(
		ctx,
		r.Dir,
		nil,
		"go",
		slices.Concat([]string{"list", "-e", fields}, r.BuildFlags, []string{"--"}, r.Packages)...)
	if err != nil {
		return nil, fmt.Errorf("cannot list the packages %s: %w", strings.Join(r.Packages, " "), err)
	}
	for decoder := json.NewDecoder(strings.NewReader(printed)); decoder.More(); {
		p := new(testPackage)
		if err := decoder.Decode(p); err != nil {
			return nil, err
		}
		if p.Dir == "" && p.Error != nil {
			return nil, fmt.Errorf("cannot find the package %s: %s", p.ImportPath, p.Error.Err)
		}
		declared := testbin.Declared(p.Dir, slices.Concat(p.TestGoFiles, p.XTestGoFiles, p.InvalidGoFiles))
		if p.functions = slices.DeleteFunc(declared, func(name string) bool { return !r.selection.Admits(name) }); len(p.functions) == 0 {
			continue
		}
		r.Stage("building " + p.ImportPath)
		p.binary = filepath.Join(r.scratch, fmt.Sprintf("%d.test.exe", len(packages)))
		if err := r.compile(ctx, p); err != nil {
			return nil, fmt.Errorf("%s does not build; mend it, or name the other packages: %w", p.ImportPath, err)
		}
		packages = append(packages, p)
	}
	return packages, nil
}

func (r *ranking) compile(ctx context.Context, p *testPackage) error {
	plain := slices.Concat([]string{"test", "-c", "-vet=off", "-o", p.binary}, r.BuildFlags)
	if r.Overlay != "" {
		if _, err := proc.Output(ctx, r.Dir, r.BuildEnv, r.GoCommand, slices.Concat(plain, []string{r.Overlay, p.Dir})...); err == nil {
			return nil
		}
	}
	_, err := proc.Output(ctx, r.Dir, nil, "go", append(plain, p.Dir)...)
	r.Overlay = "" // if it builds now, the hooks were at fault
	return err
}

// briefRun is enough to learn a benchmark's name and about its pace.
var briefRun = testbin.Benchtime{Length: 10 * time.Millisecond}

// runPilot runs all benchmarks briefly, in one process and in order as "go test" does, and groups them.
func (r *ranking) runPilot(ctx context.Context, packages []*testPackage) error {
	length, ran := briefRun, 0
	if r.FullRun.Length < length.Length { // or it is a count
		length = r.FullRun
	}
	for _, p := range packages {
		r.Stage("running every benchmark of " + p.ImportPath + " briefly")
		run := r.newRun(p, p.functions, r.selection.Pattern(p.functions), length)
		run.Failure = "a benchmark of " + p.ImportPath + " fails; mend it, or leave it out with --skip"
		process, err := r.Finish(ctx, run)
		if err != nil {
			return err
		}
		if process.Err != nil {
			return process.Err
		}
		r.group(p, process.Results)
		for _, function := range p.functions {
			if !slices.ContainsFunc(process.Results, func(b testbin.Result) bool { return benchtext.FunctionOf(b.Name) == function }) {
				r.leaveOut(p, function, whySkipped(process.Skips, function))
			}
		}
		fmt.Fprintln(&r.samples, strings.Join(process.Settings, "\n"))
		ran += len(process.Results)
	}
	switch {
	case ran == 0 && len(r.LeftOut) > 0:
		return fmt.Errorf("no benchmark ran: %s has none that matches --bench %q and is not skipped", r.LeftOut[0].Workload, r.Bench)
	case ran == 0:
		return fmt.Errorf("no benchmark in %s matches --bench %q", strings.Join(r.Packages, " "), r.Bench)
	case len(r.workloads) == 0:
		return r.noRivals(ran)
	}
	return nil
}

func whySkipped(skips []testbin.Skip, function string) string {
	for _, skip := range skips {
		if benchtext.FunctionOf(skip.Name) == function && skip.Reason != "" {
			return "it skipped itself: " + skip.Reason
		}
	}
	return "it was skipped, by itself or by a flag"
}

func (r *ranking) noRivals(benchmarks int) error {
	const mostShown = 5
	var names []string
	for _, l := range r.LeftOut[:min(len(r.LeftOut), mostShown)] {
		names = append(names, l.Workload)
	}
	rule := "whose names differ only in impl=, or in their first level of sub-benchmarks"
	if r.By.text != "" {
		rule = fmt.Sprintf("whose names differ only in what --by %q matches", r.By.text)
	}
	return fmt.Errorf("among %d benchmarks there are no two %s. Some are: %s\n"+
		"Say what tells rivals apart, as with --by algo for algo=NAME, or --by '^Benchmark(Std|Fast)'", benchmarks, rule, strings.Join(names, ", "))
}

// A benchmark is taken to hang after leastTimeLimit, the whole budget, and timeLimitFactor times what was asked.
const (
	leastTimeLimit  = 2 * time.Minute
	timeLimitFactor = 30
)

func (r *ranking) newRun(p *testPackage, functions []string, pattern string, length testbin.Benchtime) testbin.Run {
	return testbin.Run{
		Binary: p.binary, Dir: p.Dir, Functions: functions, Pattern: pattern, Benchtime: length,
		TimeLimit: max(leastTimeLimit, r.Budget, timeLimitFactor*r.FullRun.Length),
	}
}
