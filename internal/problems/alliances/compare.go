package alliances

import (
	"fmt"
	"slices"

	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/props/model"
)

// CompareBounds compares a qos.Bounder's answer. want gives those toward to[i], by arrival.
func CompareBounds(n *qos.Network, arrivals []Arrival, to []qos.AS, got [][]float64, want func(i int) []float64) error {
	if len(got) != len(to) || slices.ContainsFunc(got, func(bounds []float64) bool { return len(bounds) != n.NumStates() }) {
		return judge.Wrong("it does not give %d bounds for each of %d destinations", n.NumStates(), len(to))
	}
	names := n.Alliance().Names
	for i, d := range to {
		for j, cost := range want(i) {
			arrival := arrivals[j]
			bound := got[i][n.State(arrival.Entry, arrival.Transit)]
			if model.Close(bound, cost) {
				continue
			}
			from := "starting at"
			if arrival.Entry != qos.Anyone {
				from = "coming from AS " + names[arrival.Entry] + " into"
			}
			return judge.Differs(fmt.Sprint(bound), fmt.Sprint(cost),
				"%s AS %s, it bounds the cost to AS %s by %v, but the cheapest walk costs %v", from, names[arrival.Transit],
				names[d], bound, cost)
		}
	}
	return nil
}

// Best is what the reference knows about a request.
type Best struct {
	// Trees has the cheapest tree, or the cheapest paths in order, as many as were asked for.
	Trees []qos.Tree
	// Partial is set if the reference gave up, so that there may be more.
	Partial bool
}

// CompareAnswer requires valid and distinct trees in order of cost, and a status that is true.
// They must cost what the best do if exact is set, and otherwise no less.
func CompareAnswer(m *model.Market, r qos.Request, got qos.Answer, best Best, exact bool) error {
	want := best.Trees
	fail := func(format string, args ...any) error {
		return judge.Differs(string(got.Status)+"\n"+describeTrees(m, got.Trees), describeTrees(m, want), format, args...)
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
	serves := got.Status == qos.Optimal || got.Status == qos.Found
	switch {
	case !proves && !serves && got.Status != qos.NoneFound, serves != (len(got.Trees) > 0):
		return fail("it says %q, and gives %d answers", got.Status, len(got.Trees))
	case !(0 <= got.Gap && got.Gap <= 1):
		return fail("its gap of %v is no share of the cost", got.Gap)
	case got.Status == qos.Infeasible && len(want) > 0:
		return fail("it says infeasible, but the limits can be met at a cost of %v", want[0].Cost)
	case len(got.Trees) > max(r.K, 1):
		return fail("it gives %d answers where %d were asked for", len(got.Trees), max(r.K, 1))
	case len(got.Trees) > len(want) && !best.Partial, len(got.Trees) < len(want) && (exact || proves):
		return fail("it gives %d answers, but brute force gives %d", len(got.Trees), len(want))
	}
	for i, t := range got.Trees[:min(len(got.Trees), len(want))] {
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
	return judge.Listed(len(trees), "\n", func(i int) string {
		links := trees[i].Links
		return fmt.Sprintf("cost %v: %s", trees[i].Cost, judge.Listed(len(links), " ", func(j int) string {
			return name(links[j].Parent) + "→" + name(links[j].Child)
		}))
	})
}
