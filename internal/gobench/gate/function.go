package gate

import (
	"iter"
	"slices"
	"time"

	"golang.org/x/perf/benchfmt"

	"github.com/routebench/routebench/internal/gobench/benchtext"
	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/measure"
	"github.com/routebench/routebench/internal/measure/verdict"
)

// A function is one benchmark function with all its sub-benchmarks.
type function struct {
	pkg        *testPackage
	name       string
	benchmarks []*benchmark
	// scope is the least that its benchmarks have been found to need.
	scope scope
	// exclusive means that it fails while another pair runs, as one does that needs a fixed port. apart means that
	// even its own two sides cannot run at once.
	exclusive, apart bool
	// failsOnBase means that the base's exit code says nothing new.
	failsOnBase bool
	// abandoned means that its runs give no usable pairs.
	abandoned bool
	// next is the least layout that it has not met, in runs of each length.
	next [lengths]layout
	// overhead is the time of its last task in which no wanted benchmark was timed.
	overhead [lengths]time.Duration
}

// A scope is how much else runs in the process with a benchmark. Under "go test" everything does, and a benchmark
// may rely on what an earlier one has left behind, such as a filled cache. Running it alone is much cheaper, so the
// gate starts with that, and widens the scope only where the results show a need (record.go).
type scope int

const (
	// With alone, the other sub-benchmarks of its function make one operation each.
	alone scope = iota
	withSiblings
	withPredecessors
)

// A benchmark is one benchmark.
type benchmark struct {
	name string
	// pilot is its result on each side in the pilot run. A side that lacks it has no values.
	pilot   [sides]testbin.Result
	rows    []*series
	timings [lengths]timing
	// hasShort means that short runs save time.
	hasShort bool
	// trusted means that it has been seen to do the same work in a narrower scope as in the pilot run.
	trusted bool
	runs    [lengths]runsSoFar
	// spent is the time that its tasks have taken, or are expected to, on all cores together.
	spent time.Duration
}

// runsSoFar are a benchmark's tasks of one length.
type runsSoFar struct {
	done, inFlight int
	// accepted are the pairs that have counted. Later ones are expected to resemble them, and the first sets their
	// number of operations.
	accepted [][sides]testbin.Result
	// cost is the time of one more task. running leaves out the linking, and timed the benchmark's set-up as well.
	cost, running, timed time.Duration
}

// costs are as measure.Lengths has them.
func (c *benchmark) costs() (costs [lengths]time.Duration) {
	if costs[full] = c.runs[full].cost; c.hasShort {
		costs[short] = c.runs[short].cost
	}
	return costs
}

// shortSavesLittle reports whether the first short runs have taken nearly as long as full ones, as they do with a
// slow set-up.
func (c *benchmark) shortSavesLittle() bool {
	shorter, longer := c.runs[short].running, c.runs[full].running
	return c.runs[short].done < measure.FewestPairs && longer > 0 && !savesTime(shorter, longer)
}

func (c *benchmark) isSampled() bool {
	return slices.ContainsFunc(c.rows, func(s *series) bool { return s.sampled })
}

// has reports whether some undecided row is of a kind.
func (c *benchmark) has(kind func(*series) bool) bool {
	return slices.ContainsFunc(c.rows, func(s *series) bool { return s.isUndecided() && kind(s) })
}

func (c *benchmark) isUndecided() bool { return slices.ContainsFunc(c.rows, (*series).isUndecided) }

// toGo is about how much more sampling would decide all its rows.
func (c *benchmark) toGo() (d time.Duration) {
	for _, s := range c.rows {
		if s.isUndecided() {
			d = max(d, s.last.ToGo)
		}
	}
	return d
}

// opsIn is how many operations the slower side makes in a time.
func (c *benchmark) opsIn(d time.Duration) int {
	ns := max(c.pilot[base].Values["ns/op"], c.pilot[head].Values["ns/op"])
	if ns <= 0 {
		return 1
	}
	return max(1, int(float64(d)/ns))
}

func (f *function) series() iter.Seq[*series] {
	return func(yield func(*series) bool) {
		for _, c := range f.benchmarks {
			for _, s := range c.rows {
				if !yield(s) {
					return
				}
			}
		}
	}
}

// newFunction pairs up one function's results, and gives each a row for every unit to judge.
func (t *comparison) newFunction(p *testPackage, name string, results [sides][]testbin.Result, units unitMetadata) *function {
	f := &function{pkg: p, name: name}
	for _, side := range []int{head, base} {
		for _, r := range results[side] {
			if benchtext.FunctionOf(r.Name) != name {
				continue
			}
			i := slices.IndexFunc(f.benchmarks, func(c *benchmark) bool { return c.name == r.Name })
			if i < 0 {
				i, f.benchmarks = len(f.benchmarks), append(f.benchmarks, &benchmark{name: r.Name})
			}
			f.benchmarks[i].pilot[side] = r
		}
	}
	for _, c := range f.benchmarks {
		var seen []string
		for _, name := range slices.Concat(c.pilot[head].Units, c.pilot[base].Units) {
			unit := verdict.ReadUnit(name, units)
			switch {
			case slices.Contains(seen, name):
			case t.judges(unit):
				c.rows = append(c.rows, t.newSeries(p, c, unit))
			case len(t.Units) == 0 && !slices.Contains(t.unjudged, name):
				t.unjudged = append(t.unjudged, name)
			}
			seen = append(seen, name)
		}
	}
	t.functions = append(t.functions, f)
	return f
}

// judges reports whether a unit is among those asked for, or else one whose better direction is known.
func (t *comparison) judges(unit verdict.Unit) bool {
	if len(t.Units) > 0 {
		return unit.Among(t.Units)
	}
	return !unit.Guessed
}

func (t *comparison) newSeries(p *testPackage, c *benchmark, unit verdict.Unit) *series {
	s := &series{unit: unit, threshold: t.Thresholds.For(p.importPath, c.name), pilot: 1}
	s.Row = verdict.Row{Name: c.name, Package: p.importPath, Unit: unit.Name, Verdict: verdict.Inconclusive}
	s.Describe(c.pilot[base].In(unit.Name), c.pilot[head].In(unit.Name))
	if s.sampled = s.Verdict == verdict.Inconclusive; s.sampled {
		before, after := positive([sides]float64{*s.Old, *s.New})
		s.pilot, s.Samples = after/before, [sides]int{}
	}
	if s.sampled && t.probe != nil {
		if s.question = t.probe.Ask(s.key(), unit); s.question == nil {
			s.sampled, s.Verdict = false, verdict.OK
		}
	}
	return s
}

type unitMetadata = benchfmt.UnitMetadataMap
