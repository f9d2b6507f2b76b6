package props

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/props/model"
)

// Bounds checks a qos.Bounder.
func Bounds(t T, bound qos.Bounder) {
	t.Helper()
	test(t, BoundsSuite(), bound)
}

// Path checks a qos.PathFactory.
func Path(t T, newSolver qos.PathFactory) {
	t.Helper()
	test(t, PathSuite(), newSolver)
}

// Tree checks a qos.TreeFactory.
func Tree(t T, newSolver qos.TreeFactory) {
	t.Helper()
	test(t, TreeSuite(), newSolver)
}

// BoundsSuite requires the cost of the cheapest walk from every entry into every AS.
func BoundsSuite() Suite[qos.Bounder] {
	return suite[qos.Bounder, *qos.File]{cases: allianceCases(400, 3), judge: onNetwork(judgeBounds)}
}

// PathSuite requires valid and distinct paths in order of cost. They must cost what those
// of brute force do, or, from a qos.Heuristic, no less. What an answer claims to prove must be true.
func PathSuite() Suite[qos.PathFactory] {
	return suite[qos.PathFactory, *qos.File]{cases: allianceCases(1200, 1), judge: onNetwork(judgePaths)}
}

// TreeSuite requires a valid tree that costs no less than that of brute force, if there is
// any. What an answer claims to prove must be true.
func TreeSuite() Suite[qos.TreeFactory] {
	return suite[qos.TreeFactory, *qos.File]{cases: allianceCases(600, 4), judge: onNetwork(judgeTree)}
}

func onNetwork[F any](judge func(F, *qos.Network, *model.Market, qos.Request) *Failure) func(F, *qos.File) *Failure {
	return func(impl F, f *qos.File) *Failure {
		n, err := qos.NewNetwork(&f.Alliance, f.Capacity)
		if err != nil {
			return wrong("", "", "%v", err)
		}
		return judge(impl, n, model.NewMarket(&f.Alliance, f.Capacity), f.Request)
	}
}

func judgeBounds(bound qos.Bounder, n *qos.Network, m *model.Market, r qos.Request) *Failure {
	got := bound(n, slices.Clone(r.To))
	if len(got) != len(r.To) || slices.ContainsFunc(got, func(bounds []float64) bool { return len(bounds) != n.NumStates() }) {
		return wrong("", "", "it does not give %d bounds for each of %d destinations", n.NumStates(), len(r.To))
	}
	for i, d := range r.To {
		want := m.Bounds(d)
		for v := range qos.AS(len(m.Names)) {
			for entry := qos.Anyone; int(entry) < len(m.Names); entry++ {
				cost, linked := want[[2]qos.AS{entry, v}]
				if bound := got[i][n.State(entry, v)]; linked && !model.Close(bound, cost) {
					from := "starting at"
					if entry != qos.Anyone {
						from = "coming from AS " + m.Names[entry] + " into"
					}
					return wrong(fmt.Sprint(bound), fmt.Sprint(cost), "%s AS %s, it bounds the cost to AS %s by %v, but the cheapest walk costs %v", from, m.Names[v], m.Names[d], bound, cost)
				}
			}
		}
	}
	return nil
}

// secondAnswer asks for something else first, which must leave no trace.
func secondAnswer(solver qos.Solver, r qos.Request) qos.Answer {
	solver.Solve(qos.Request{From: r.To[0], To: []qos.AS{r.From}})
	r.To, r.Limits = slices.Clone(r.To), slices.Clone(r.Limits)
	return solver.Solve(r)
}

func judgePaths(newSolver qos.PathFactory, n *qos.Network, m *model.Market, r qos.Request) *Failure {
	solver, want := newSolver(n), m.Routes(r, r.To[0])
	_, heuristic := solver.(qos.Heuristic)
	return judgeAnswer(m, r, secondAnswer(solver, r), want[:min(len(want), max(r.K, 1))], !heuristic)
}

func judgeTree(newSolver qos.TreeFactory, n *qos.Network, m *model.Market, r qos.Request) *Failure {
	r.K = 1
	want := slices.DeleteFunc([]qos.Tree{m.CheapestTree(r)}, func(t qos.Tree) bool { return math.IsInf(t.Cost, 1) })
	return judgeAnswer(m, r, secondAnswer(newSolver(n), r), want, false)
}

func judgeAnswer(m *model.Market, r qos.Request, got qos.Answer, want []qos.Tree, exact bool) *Failure {
	fail := func(format string, args ...any) *Failure {
		return wrong(string(got.Status)+"\n"+describeTrees(m, got.Trees), describeTrees(m, want), format, args...)
	}
	for i, t := range got.Trees {
		if err := m.Validate(r, t); err != nil {
			return fail("%v", err)
		}
		if slices.ContainsFunc(got.Trees[:i], func(earlier qos.Tree) bool { return slices.Equal(earlier.Links, t.Links) }) {
			return fail("it gives one path twice")
		}
		if i > 0 && t.Cost < got.Trees[i-1].Cost && !model.Close(t.Cost, got.Trees[i-1].Cost) {
			return fail("its paths are not in order of cost")
		}
	}
	proves := got.Status == qos.Optimal || got.Status == qos.Infeasible
	switch {
	case !proves && got.Status != qos.Found && got.Status != qos.NoneFound,
		(got.Status == qos.Optimal || got.Status == qos.Found) != (len(got.Trees) > 0):
		return fail("it says %q, and gives %d answers", got.Status, len(got.Trees))
	case got.Status == qos.Infeasible && len(want) > 0:
		return fail("it says infeasible, but the limits can be met at a cost of %v", want[0].Cost)
	case len(got.Trees) > len(want), len(got.Trees) < len(want) && (exact || proves):
		return fail("it gives %d answers, but brute force gives %d", len(got.Trees), len(want))
	}
	for i, t := range got.Trees {
		if !model.Close(t.Cost, want[i].Cost) && (exact || proves || t.Cost < want[i].Cost) {
			return fail("its answer %d costs %v, but that of brute force costs %v", i+1, t.Cost, want[i].Cost)
		}
	}
	return nil
}

func describeTrees(m *model.Market, trees []qos.Tree) string {
	name := func(v qos.AS) string {
		if v < 0 || int(v) >= len(m.Names) {
			return "?"
		}
		return m.Names[v]
	}
	var b strings.Builder
	for _, t := range trees {
		fmt.Fprintf(&b, "cost %v:", t.Cost)
		for _, l := range t.Links {
			fmt.Fprintf(&b, " %s→%s", name(l.Parent), name(l.Child))
		}
		b.WriteString("\n")
	}
	return b.String()
}
