package gate

import (
	"context"
	"fmt"
	"slices"

	"github.com/routebench/routebench/internal/gobench/benchtext"
	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/stats/verdict"
	"github.com/routebench/routebench/internal/sys/proc"
)

// A testPackage is a folder with benchmarks on at least one side.
type testPackage struct {
	dir        string // within the repository, with slashes
	importPath string
	// found and binaries are nil on a side that lacks it, and the latter also where it does not build.
	found    [sides]*testbin.Package
	binaries [sides]*testbin.Binary
	digests  [sides]string

	// first are its first plain runs, which are empty on a side that has none.
	first [sides]*testbin.Process
	// failing are the functions that may have failed on the base.
	failing []string

	// These are read when they are first needed. testdata is git's hash of that folder.
	edits    edits
	testdata [sides]*string
}

// functions are those that a side runs.
func (p *testPackage) functions(side int) []string {
	if p.binaries[side] == nil {
		return nil
	}
	return p.binaries[side].Functions
}

// buildAll reports whether --bench admits some function of the head, in any shard.
func (c *Comparison) buildAll(ctx context.Context) (matched bool, _ error) {
	for _, pattern := range c.session.Packages {
		if err := c.find(ctx, pattern); err != nil {
			return false, err
		}
	}
	var borrowed []string
	for _, p := range c.packages {
		if c.request.Only != nil && !slices.ContainsFunc(c.request.Only, func(k verdict.Key) bool { return k.Package == p.importPath }) {
			continue
		}
		if err := c.build(ctx, p); err != nil {
			return false, err
		}
		matched = matched || len(p.functions(head)) > 0
		if c.narrow(p); p.binaries[base] == nil || len(p.functions(head)) == 0 {
			continue
		}
		files, err := c.trees[base].Borrowed(p.binaries[base].Sources)
		if err != nil {
			return false, err
		}
		borrowed = append(borrowed, files...)
		if before, after := p.binaries[base].GoVersion(), p.binaries[head].GoVersion(); before != after {
			c.warn("each side is built with its own toolchain: %s with %s, and %s with %s", c.trees[base].Name, before, c.trees[head].Name, after)
		}
	}
	if slices.Sort(borrowed); len(borrowed) > 0 {
		c.warn("not compared: %s, which git ignores, so that both sides are built with the working tree's; --before can generate each side's own",
			some(slices.Compact(borrowed)))
	}
	return matched, nil
}

// find resolves a pattern on each side. Unlike the go command it lets "./..." enter nested modules, which would
// otherwise go ungated without a word.
func (c *Comparison) find(ctx context.Context, pattern string) error {
	matched := false
	for _, side := range []int{head, base} {
		found, err := c.session.builder.Find(ctx, c.trees[side], pattern, true)
		if err != nil && side == head {
			return headError{err}
		} else if err != nil {
			c.warnOfGap("%s", proc.Gist(err))
		}
		matched = matched || found.Matched
		for _, err := range found.Unlisted {
			c.warnOfGap("%v", err)
		}
		if side == head && len(found.Excluded) > 0 {
			c.warn("not compared: the benchmarks in %s, which build constraints leave out; see --tags", some(found.Excluded))
		}
		for _, pkg := range found.Packages {
			dir, _ := pkg.Tree.Inside(pkg.Dir)
			i := slices.IndexFunc(c.packages, func(p *testPackage) bool { return p.dir == dir })
			if i < 0 {
				i, c.packages = len(c.packages), append(c.packages, &testPackage{dir: dir, importPath: pkg.ImportPath})
			}
			if known := c.packages[i].found[side]; known == nil || known.Nested {
				c.packages[i].found[side] = &pkg
			}
		}
	}
	if !matched {
		return headError{fmt.Errorf("the pattern %s matches no package in this repository", pattern)}
	}
	return nil
}

func (c *Comparison) build(ctx context.Context, p *testPackage) error {
	c.session.Progress("building " + p.importPath)
	var errs [sides]error
	for side, pkg := range p.found {
		if pkg != nil {
			errs[side] = c.buildSide(ctx, p, side)
		} else if slices.ContainsFunc(c.packages, func(q *testPackage) bool { return q.found[other(side)] == nil }) {
			c.warnOfGap("%s, whose benchmarks are only in %s; a package that has moved has another name", p.importPath, c.trees[other(side)].Name)
		} else {
			c.warn("not compared: %s, whose benchmarks are only in %s", p.importPath, c.trees[other(side)].Name)
		}
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case errs[head] != nil && errs[base] != nil && p.found[head].Nested: // "go test ./..." would not have met it
		c.warn("not compared: %s", proc.Gist(errs[head]))
	case errs[head] != nil:
		return headError{errs[head]}
	case errs[base] != nil:
		c.warnOfGap("%s", proc.Gist(errs[base]))
	}
	return nil
}

func other(side int) int { return sides - 1 - side }

func (c *Comparison) buildSide(ctx context.Context, p *testPackage, side int) error {
	bin, err := c.session.builder.Build(ctx, *p.found[side])
	if err != nil {
		return fmt.Errorf("the build of %s failed in %s: %w", p.importPath, c.trees[side].Name, err)
	}
	c.session.binaries = append(c.session.binaries, bin)
	if err := bin.ListFunctions(ctx, c.session.sampler.TimeLimit(0)); err != nil {
		return err
	}
	p.binaries[side] = bin
	p.digests[side], err = bin.Digest()
	return err
}

// narrow leaves a package the functions of this shard, and of those the ones that the request needs.
func (c *Comparison) narrow(p *testPackage) {
	all := slices.Concat(p.functions(head), p.functions(base))
	isWanted := func(function string) bool {
		return c.request.Only == nil || slices.ContainsFunc(c.request.Only, func(k verdict.Key) bool {
			return k.Package == p.importPath && benchtext.FunctionOf(k.Name) == function
		})
	}
	for _, bin := range p.binaries {
		if bin == nil {
			continue
		}
		bin.Functions = slices.DeleteFunc(bin.Functions, func(function string) bool {
			return !c.session.Shard.holds(p.importPath, slices.Index(all, function)) || c.request.Alone && !isWanted(function)
		})
		for len(bin.Functions) > 0 && !isWanted(bin.Functions[len(bin.Functions)-1]) {
			bin.Functions = bin.Functions[:len(bin.Functions)-1]
		}
	}
}

// Binaries has the digest of each of the head's test binaries, by package.
func (c *Comparison) Binaries() map[string]string {
	digests := make(map[string]string)
	for _, p := range c.packages {
		if p.binaries[head] != nil {
			digests[p.importPath] = p.digests[head]
		}
	}
	return digests
}
