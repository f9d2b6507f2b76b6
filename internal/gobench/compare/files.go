// Package compare judges two files of "go test -bench" output, which it reads as people really save them.
package compare

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/stats"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// Pair is one benchmark on both sides. A side that lacks it has no values.
type Pair struct {
	Key
	Old, New Benchmark
}

// Units lists the units of either side.
func (p *Pair) Units() []string {
	return append(slices.Clone(p.New.Units), slices.DeleteFunc(slices.Clone(p.Old.Units), func(u string) bool {
		return p.New.Values[u] != nil
	})...)
}

// Both reports whether both sides have the benchmark.
func (p *Pair) Both() bool { return len(p.Old.Units) > 0 && len(p.New.Units) > 0 }

// Match pairs benchmarks by package and name, less the given suffixes.
func Match(before, after Run, oldSuffix, newSuffix string) (pairs []*Pair, matched int) {
	byKey := make(map[Key]*Pair)
	find := func(b *Benchmark, suffix string) *Pair {
		key := Key{b.Package, strings.TrimSuffix(b.Name, suffix), b.Config}
		if byKey[key] == nil {
			byKey[key] = &Pair{Key: key}
			pairs = append(pairs, byKey[key])
		}
		return byKey[key]
	}
	for _, b := range before.Benchmarks {
		find(b, oldSuffix).Old = *b
	}
	for _, b := range after.Benchmarks {
		p := find(b, newSuffix)
		p.New = *b
		if p.Both() {
			matched++
		}
	}
	return pairs, matched
}

var numberSuffix = regexp.MustCompile(`-\d+$`)

// commonSuffix is what may be GOMAXPROCS: a number that ends every name. It may
// also be part of them, as in size-1024, which only matching can tell.
func commonSuffix(r Run) string {
	suffix := numberSuffix.FindString(r.Benchmarks[0].Name)
	if slices.ContainsFunc(r.Benchmarks, func(b *Benchmark) bool { return !strings.HasSuffix(b.Name, suffix) }) {
		return ""
	}
	return suffix
}

// align matches as many benchmarks as it can, and warns of what it had to overlook.
func align(before, after Run) (pairs []*Pair, matched int, warnings []string) {
	if onePackage(before) && onePackage(after) && before.Benchmarks[0].Package != after.Benchmarks[0].Package {
		from, to := before.Benchmarks[0].Package, after.Benchmarks[0].Package
		warnings = append(warnings, fmt.Sprintf("the files differ in pkg: %q, then %q", from, to))
		for _, b := range before.Benchmarks {
			b.Package = to
		}
	}
	pairs, matched = Match(before, after, "", "")
	oldSuffix, newSuffix, procs := commonSuffix(before), commonSuffix(after), ""
	for _, s := range [][2]string{{oldSuffix, newSuffix}, {oldSuffix, ""}, {"", newSuffix}} {
		if other, n := Match(before, after, s[0], s[1]); n > matched {
			pairs, matched = other, n
			procs = fmt.Sprintf("the files differ in GOMAXPROCS: %s, then %s", cmp.Or(s[0], "-1"), cmp.Or(s[1], "-1"))
		}
	}
	if procs != "" {
		warnings = append(warnings, procs)
	}
	for _, key := range []string{"cpu", "goos", "goarch"} {
		if a, b := before.Machine[key], after.Machine[key]; a != nil && b != nil && !slices.Equal(a, b) {
			warnings = append(warnings,
				fmt.Sprintf("the files differ in %s: %s, then %s", key, strings.Join(a, " and "), strings.Join(b, " and ")))
		}
	}
	return pairs, matched, warnings
}

func onePackage(r Run) bool {
	return !slices.ContainsFunc(r.Benchmarks, func(b *Benchmark) bool { return b.Package != r.Benchmarks[0].Package })
}

// Runs judges two runs that each have some benchmark, in the units that are selected.
func Runs(before, after Run, policy verdict.Policy, units verdict.Units) (verdict.Report, error) {
	before, after, warnings := byConfiguration(before, after)
	pairs, matched, overlooked := align(before, after)
	warnings = append(warnings, overlooked...)
	metadata := maps.Clone(before.Metadata)
	maps.Copy(metadata, after.Metadata)
	var rows []verdict.Row
	for _, p := range pairs {
		for _, name := range p.Units() {
			u, isSelected := units.Read(name, metadata)
			if !isSelected {
				continue
			}
			row, before, after := verdict.Row{Name: p.Name, Package: p.Package, Config: p.Config, Unit: name}, p.Old.Values[name], p.New.Values[name]
			if row.Describe(before, after); row.Verdict == "" && u.Unknown {
				row.Decide(verdict.Unjudged, stats.Unbounded(stats.Ratio(*row.New, *row.Old)))
			} else if row.Verdict == "" {
				judgeUnpaired(&row, policy.Judge(row.Key(), u, matched), before, after)
			}
			rows = append(rows, row)
		}
	}
	if len(rows) == 0 {
		return verdict.Report{}, fmt.Errorf("no benchmark has the units %s", strings.Join(units.Only, ", "))
	}
	return verdict.NewReport(rows, policy, warnings), nil
}

func judgeUnpaired(r *verdict.Row, j verdict.Judge, before, after []float64) {
	u, strictAlpha := j.Unit, stats.Alpha/float64(j.Comparisons)
	r.TestUnpaired(before, after)
	center := stats.Ratio(*r.New, *r.Old)
	if min(slices.Min(before), slices.Min(after)) < 0 {
		r.Verdict, r.Note = verdict.Inconclusive, "negative values have no ratio"
		if *r.Old == *r.New {
			r.Verdict = verdict.OK
		}
		return
	}

	if isSteady(u, before, after) {
		r.Decide(verdict.Of(u.Threshold(j.SteadyThreshold).At(center)), stats.Interval{Center: center, Low: center, High: center})
		return
	}
	bounds := func(alpha float64) stats.Interval {
		low, high := stats.RatioBounds(before, after, alpha)
		return stats.Interval{Center: center, Low: low, High: high}
	}
	strict := bounds(strictAlpha)
	// A rank test ignores the size of a change. With a few runs among many benchmarks it cannot reach the corrected
	// level even for a tenfold one. So where the two samples do not overlap at all, Welch's interval takes its
	// place.
	if apart := slices.Max(before) < slices.Min(after) ||
		slices.Max(after) < slices.Min(before); apart && !strict.Bounded() && bounds(stats.Alpha).Bounded() &&
		min(slices.Min(before), slices.Min(after)) > 0 {
		strict.Low, strict.High = stats.WelchRatioBounds(before, after, strictAlpha)
	}
	decision, ratio := u.Threshold(j.Threshold).Decide(strict, bounds(stats.Alpha))
	r.Decide(verdict.Of(decision), ratio)
	if r.Verdict == verdict.Inconclusive {
		r.Note = "the interval includes the threshold; run more, or use gate"
		if math.IsInf(strict.Low, -1) {
			n := stats.SamplesNeeded(strictAlpha)
			r.Note = fmt.Sprintf("too few samples: %d a side would do (-count %d)", n, n)
		}
	}
}

// isSteady reports whether a count has no noise to allow for. That takes as many equal runs as a rank test needs,
// unless a Unit line says so, or the code has started or stopped allocating.
func isSteady(u verdict.Unit, before, after []float64) bool {
	if !u.Counted || slices.Min(before) != slices.Max(before) || slices.Min(after) != slices.Max(after) {
		return false
	}
	return min(len(before), len(after)) >= stats.SamplesNeeded(stats.Alpha) || u.Exact || (before[0] == 0) != (after[0] == 0)
}
