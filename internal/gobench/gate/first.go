package gate

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"golang.org/x/perf/benchfmt"

	"github.com/routebench/routebench/internal/gobench/benchtext"
	"github.com/routebench/routebench/internal/gobench/sampler"
	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/stats/verdict"
	"github.com/routebench/routebench/internal/sys/proc"
)

// runFirst gives each package its first plain runs. They find the benchmarks, and show how each can be sampled.
func (c *Comparison) runFirst(ctx context.Context) error {
	var differing []*testbin.Binary
	for _, p := range c.packages {
		if len(p.functions(head)) > 0 && p.digests[base] != p.digests[head] {
			differing = append(differing, p.binaries[head])
		}
	}
	if err := c.session.sampler.ChooseLength(ctx, differing, sides); err != nil {
		return err
	}
	for _, p := range c.packages {
		if p.first = [sides]*testbin.Process{{}, {}}; len(p.functions(base))+len(p.functions(head)) == 0 {
			continue
		}
		presence, err := c.runIfUnchanged(ctx, p)
		if err == nil && presence == OnBoth {
			err = c.runBothSides(ctx, p)
		}
		if err != nil {
			return err
		}
		c.warnOfSkips(p)
		c.addSeries(p, presence)
	}
	return nil
}

func (c *Comparison) runBothSides(ctx context.Context, p *testPackage) (err error) {
	defer func(began time.Time) { c.spent += time.Since(began) }(time.Now())
	c.session.Progress(fmt.Sprintf("running the benchmarks of %s on each side", p.importPath))
	// What fails on the base cannot be compared. A crash ends the process, so the rest is run again without that function.
	for len(p.functions(base)) > 0 {
		if p.first[base], err = c.session.sampler.First(ctx, p.binaries[base], 0); err != nil {
			return err
		}
		if p.first[base].Err == nil {
			break
		}
		crashed := p.first[base].Unfinished()
		c.warnOfGap("%s, since %s", cmp.Or(crashed, "some of "+p.importPath), proc.Gist(p.first[base].Err))
		if !slices.Contains(p.functions(base), crashed) {
			p.failing = append(p.failing, p.functions(base)...)
			break
		}
		p.first[base], p.failing = new(testbin.Process), append(p.failing, crashed)
		p.binaries[base].Functions = slices.DeleteFunc(p.functions(base), func(function string) bool { return function == crashed })
	}
	if len(p.functions(head)) == 0 {
		return nil
	}
	if p.first[head], err = c.session.sampler.First(ctx, p.binaries[head], p.first[base].Slowest); err == nil && p.first[head].Err != nil {
		return headError{p.first[head].Err}
	}
	return err
}

// addSeries pairs up the results of a package's first runs, and gives each a series for every unit.
func (c *Comparison) addSeries(p *testPackage, ofBoth Presence) {
	metadata := make(benchfmt.UnitMetadataMap)
	maps.Copy(metadata, p.first[head].Metadata())
	maps.Copy(metadata, p.first[base].Metadata()) // as in benchstat, the first word on a unit stands
	suite := sampler.NewSuite(
		sampler.Side{Binary: p.binaries[base], First: p.first[base], MayFail: true},
		sampler.Side{Binary: p.binaries[head], First: p.first[head]},
	)
	for _, name := range union(p.first, func(run *testbin.Process) []string { return namesOf(run.Results) }) {
		first := [sides]testbin.Result{testbin.Find(p.first[base].Results, name), testbin.Find(p.first[head].Results, name)}
		var group *sampler.Group
		if ofBoth == OnBoth && first[base].Values != nil && first[head].Values != nil {
			group = suite.AddGroup(sampler.Member{Side: base, Name: name}, sampler.Member{Side: head, Name: name})
		}
		for _, unitName := range union(first, func(r testbin.Result) []string { return r.Units }) {
			unit, isSelected := c.session.Units.Read(unitName, metadata)
			s := &Series{Key: verdict.Key{Package: p.importPath, Name: name, Unit: unitName}, Unit: unit, Presence: ofBoth, pkg: p, first: first, group: group}
			switch {
			case !isSelected || c.request.Only != nil && !slices.Contains(c.request.Only, s.Key):
				continue
			case !slices.Contains(first[base].Units, unitName):
				s.Presence = OnlyHead
			case !slices.Contains(first[head].Units, unitName):
				s.Presence = OnlyBase
			case s.isJudged() && !slices.Contains(c.suites, suite):
				c.suites = append(c.suites, suite)
			}
			c.Series = append(c.Series, s)
		}
	}
}

// union lists the names that the head has, and then those that only the base has.
func union[T any](both [sides]T, namesOf func(T) []string) []string {
	names := slices.Clone(namesOf(both[head]))
	for _, name := range namesOf(both[base]) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func namesOf(results []testbin.Result) (names []string) {
	for _, r := range results {
		names = append(names, r.Name)
	}
	return names
}

// warnOfSkips names the benchmarks that have skipped themselves, unless they are gone from the head.
func (c *Comparison) warnOfSkips(p *testPackage) {
	skips := slices.Clone(p.first[head].Skips)
	for _, function := range p.functions(head) {
		hasRun := slices.ContainsFunc(p.first[head].Results, func(r testbin.Result) bool { return benchtext.FunctionOf(r.Name) == function })
		if !hasRun && !p.binaries[head].HasHooks && c.session.Skip == "" && !strings.Contains(c.session.Bench, "/") { // only the hooks would tell
			skips = append(skips, testbin.Skip{Name: function})
		}
	}
	names := make(map[string][]string)
	for _, skip := range skips {
		names[skip.Reason] = append(names[skip.Reason], skip.Name)
	}
	for _, reason := range slices.Sorted(maps.Keys(names)) {
		c.warnOfGap("%s of %s, skipped in %s: %s", some(names[reason]), p.importPath, c.trees[head].Name, cmp.Or(reason, "no reason is known"))
	}
	for _, r := range p.first[head].Results {
		if p.skips(base, r.Name) {
			c.warnOfGap("%s, or some of it, which skips itself in %s", benchtext.FunctionOf(r.Name), c.trees[base].Name)
		}
	}
}

func (p *testPackage) skips(side int, name string) bool {
	return slices.ContainsFunc(p.first[side].Skips, func(s testbin.Skip) bool { return strings.HasPrefix(name+"/", s.Name+"/") })
}

// checkSomethingRan refuses a comparison that could only pass. matched is from buildAll.
func (c *Comparison) checkSomethingRan(matched bool) error {
	o, hints := c.session.Options, strings.Join(append([]string{""}, c.Warnings...), "\n")
	ran := slices.ContainsFunc(c.packages, func(p *testPackage) bool { return len(p.first[head].Results) > 0 })
	switch {
	case !ran && matched && o.Shard.Count > 1:
		c.warn("shard %s has no benchmark to run", o.Shard)
	case !ran && slices.ContainsFunc(c.packages, func(p *testPackage) bool { return len(p.first[head].Skips) > 0 }):
		return headError{fmt.Errorf("no benchmark ran in %s, since all skip themselves%s", c.trees[head].Name, hints)}
	case !ran:
		return headError{fmt.Errorf("no benchmark in %s matches --bench %q in %v%s", c.trees[head].Name, o.Bench, o.Packages, hints)}
	case len(c.Series) == 0 && c.request.Only == nil:
		return fmt.Errorf("no benchmark has the units %v", o.Units.Only)
	}
	return nil
}
