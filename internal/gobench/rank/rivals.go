package rank

import (
	"fmt"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/gobench/benchtext"
	"github.com/routebench/routebench/internal/gobench/sampler"
	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// A workload is the benchmarks of a package whose names are the same but for the rival.
type workload struct {
	pkg, name string
	rivals    []rival
	group     *sampler.Group
}

// A rival is one benchmark. position is its place in the order in which the package's run.
type rival struct {
	impl, benchmark string
	position        int
}

// findWorkloads sorts the benchmarks of a first run into workloads, and leaves out those that have no rival.
func (r *ranking) findWorkloads(bin *testbin.Binary, first *testbin.Process) (found []*workload) {
	const noRival = "it has no rival"
	for position, b := range first.Results {
		switch name, impl, ok := r.By.split(b.Name); {
		case !ok:
			r.leaveOut(bin.ImportPath, b.Name, noRival)
		case b.Values[verdict.TimeUnit] <= 0:
			r.leaveOut(bin.ImportPath, b.Name, "it reports no "+verdict.TimeUnit)
		default:
			i := slices.IndexFunc(found, func(w *workload) bool { return w.name == name })
			if i < 0 {
				i, found = len(found), append(found, &workload{pkg: bin.ImportPath, name: name})
			}
			found[i].rivals = append(found[i].rivals, rival{impl, b.Name, position})
		}
	}
	for _, function := range bin.Functions {
		if !slices.ContainsFunc(first.Results, func(b testbin.Result) bool { return benchtext.FunctionOf(b.Name) == function }) {
			r.leaveOut(bin.ImportPath, function, whySkipped(first.Skips, function))
		}
	}
	return slices.DeleteFunc(found, func(w *workload) bool {
		if len(w.rivals) == 1 {
			r.leaveOut(w.pkg, w.rivals[0].benchmark, noRival)
		}
		return len(w.rivals) == 1
	})
}

// newSuite gives each workload its group. All sides are the one binary. For rivals to run at the same time, each needs
// a process of its own that has not yet passed it. So a rival gets the first such side, or else a new one.
func newSuite(bin *testbin.Binary, first *testbin.Process, workloads []*workload) *sampler.Suite {
	var reached []int // by each side
	members := make(map[*workload][]sampler.Member)
	for _, w := range workloads {
		for _, v := range w.rivals {
			side := 0
			for side < len(reached) && (reached[side] >= v.position || slices.ContainsFunc(members[w], func(m sampler.Member) bool { return m.Side == side })) {
				side++
			}
			if side == len(reached) {
				reached = append(reached, 0)
			}
			reached[side], members[w] = v.position, append(members[w], sampler.Member{Side: side, Name: v.benchmark})
		}
	}
	suite := sampler.NewSuite(slices.Repeat([]sampler.Side{{Binary: bin, First: first}}, len(reached))...)
	for _, w := range workloads {
		w.group = suite.AddGroup(members[w]...)
	}
	return suite
}

// rows has each rival's samples so far.
func (w *workload) rows(length testbin.Benchtime) (rows []results.Timing) {
	for i, v := range w.rivals {
		row := results.Timing{
			Subject: results.Subject{Problem: w.pkg, Impl: v.impl}, Workload: w.name, Op: "one iteration of the benchmark",
			Unverified: true, Status: results.OK, Figures: new(results.Figures),
			Method: w.group.Method(length),
		}
		for round, runs := range w.group.Rounds() {
			ops, perOp := float64(runs[i].Iterations), runs[i].Values
			row.Samples = append(row.Samples, results.Sample{
				Ops: runs[i].Iterations, Ns: ops * perOp[verdict.TimeUnit], Bytes: ops * perOp[verdict.BytesUnit], Allocs: ops * perOp[verdict.AllocsUnit],
				Process: round + 1,
			})
		}
		rows = append(rows, row)
	}
	return rows
}

func (r *ranking) leaveOut(pkg, benchmark, why string) {
	r.LeftOut = append(r.LeftOut, results.LeftOut{Subject: results.Subject{Problem: pkg}, Workload: benchmark, Why: why})
}

func whySkipped(skips []testbin.Skip, function string) string {
	for _, skip := range skips {
		if benchtext.FunctionOf(skip.Name) == function && skip.Reason != "" {
			return "it skipped itself: " + skip.Reason
		}
	}
	return "it was skipped, by itself or by a flag"
}

// nothingToRank says why, given how many benchmarks have run.
func (r *ranking) nothingToRank(ran int) error {
	switch {
	case ran == 0 && len(r.LeftOut) > 0:
		return fmt.Errorf("no benchmark ran: %s has none that matches --bench %q and is not skipped", r.LeftOut[0].Workload, r.Bench)
	case ran == 0:
		return fmt.Errorf("no benchmark in %s matches --bench %q", strings.Join(r.Packages, " "), r.Bench)
	}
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
		"Say what tells rivals apart, as with --by algo for algo=NAME, or --by '^Benchmark(Std|Fast)'", ran, rule, strings.Join(names, ", "))
}
