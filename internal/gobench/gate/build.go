package gate

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/proc"
	"github.com/routebench/routebench/internal/gobench/testbin"
)

// buildAll builds every package once, and learns its benchmark functions.
func (t *comparison) buildAll(ctx context.Context) error {
	for _, p := range t.packages {
		if t.wanted != nil && !t.wanted(p, "") {
			continue
		}
		t.Progress("building " + p.importPath)
		if err := t.buildFirst(ctx, p); err != nil {
			return err
		}
	}
	return nil
}

func (t *comparison) buildFirst(ctx context.Context, p *testPackage) error {
	if p.present[base] != p.present[head] {
		has := slices.Index(p.present[:], true)
		say := t.warn
		if slices.ContainsFunc(t.packages, func(q *testPackage) bool { return !q.present[has] && q.present[other(has)] }) {
			say = t.warnOfGap
		}
		say("not compared: %s, whose benchmarks are only in %s; a package that has moved has another name", p.importPath, t.describe(has))
	}
	var errs [sides]error
	p.binaries, errs = t.link(ctx, p, defaultLayout)
	for side := range sides {
		if p.present[side] && errs[side] == nil {
			p.functions[side], errs[side] = t.listFunctions(ctx, p, side)
		}
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case errs[head] != nil && p.nested && errs[base] != nil: // "go test ./..." would not have met it
		t.warn("not compared: %s", proc.Gist(errs[head]))
		p.present = [sides]bool{}
	case errs[head] != nil:
		return headError{errs[head]}
	case errs[base] != nil:
		t.warnOfGap("not compared: %s", proc.Gist(errs[base]))
		p.present[base] = false
	}
	t.narrow(p)
	if p.present[base] && p.present[head] && len(p.functions[head]) > 0 {
		return t.checkBaseSources(ctx, p)
	}
	return nil
}

// listFunctions asks a binary for the benchmark functions that --bench admits.
func (t *comparison) listFunctions(ctx context.Context, p *testPackage, side int) ([]string, error) {
	dir := filepath.Join(t.trees[side], p.dir)
	limited, stop := context.WithTimeout(ctx, t.timeLimit(0))
	defer stop()
	printed, err := proc.Output(limited, dir, append(t.packageEnv(p, side), testbin.NoToken), p.binaries[side], "-test.list=^Benchmark")
	if ctx.Err() == nil && limited.Err() != nil {
		err = testbin.Hang{Name: "their start", After: t.timeLimit(0)}
	}
	if err != nil {
		return nil, fmt.Errorf("the tests of %s crashed or failed in %s: %w", p.importPath, t.describe(side), err)
	}
	// TestMain may print too, with or without a newline.
	declared := testbin.Declared(dir, filesIn(dir))
	var functions []string
	for line := range strings.Lines(printed) {
		line = strings.TrimSpace(line)
		for i := range len(line) {
			if name := line[i:]; slices.Contains(declared, name) {
				if t.Admits(name) && !slices.Contains(functions, name) {
					functions = append(functions, name)
				}
				break
			}
		}
	}
	return functions, nil
}

func filesIn(dir string) (names []string) {
	entries, _ := os.ReadDir(dir) // the gate has just written it
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

// narrow leaves a package the functions of this shard, and those that a bisection follows.
func (t *comparison) narrow(p *testPackage) {
	all := slices.Concat(p.functions[head], p.functions[base])
	t.matched = t.matched || p.present[head] && len(p.functions[head]) > 0
	for side := range sides {
		p.functions[side] = slices.DeleteFunc(p.functions[side], func(name string) bool {
			return !p.present[side] || !t.Shard.holds(p, slices.Index(all, name)) || t.wanted != nil && !t.wanted(p, name)
		})
	}
}
