package gen_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/algos/connect"
	"github.com/routebench/routebench/algos/cycle"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/props/model"
)

func Example() {
	g := gen.Graph(1000, 1)
	fmt.Println(g.Len(), "ASes; commercially connected:", connect.Tier1(g) == nil)
	// Output: 1000 ASes; commercially connected: true
}

func TestTheSeedDecides(t *testing.T) {
	for name, generate := range map[string]func(uint64) any{
		"graph":    func(seed uint64) any { return gen.Graph(500, seed).Links() },
		"table":    func(seed uint64) any { return gen.Table(500, seed) },
		"alliance": func(seed uint64) any { return gen.Alliance(50, seed) },
	} {
		if !reflect.DeepEqual(generate(1), generate(1)) || reflect.DeepEqual(generate(1), generate(2)) {
			t.Error(name)
		}
	}
}

// tally counts the cases that have each trait.
type tally map[string]int

func (c tally) note(trait string, holds bool) {
	if c[trait] += 0; holds {
		c[trait]++
	}
}

func (c tally) require(t *testing.T, least int) {
	t.Helper()
	for trait, count := range c {
		if t.Logf("%s: %d", trait, count); count < least {
			t.Errorf("want at least %d", least)
		}
	}
}

func TestGraphIsInternetLike(t *testing.T) {
	const n = 20_000
	g, traits, widest := gen.Graph(n, 1), tally{}, 0
	for v := range asgraph.Node(n) {
		traits.note("stub", len(g.Customers(v)) == 0)
		traits.note("multihomed", len(g.Providers(v)) > 1)
		traits.note("peering", len(g.Peers(v)) > 0)
		widest = max(widest, len(g.Neighbors(v)))
	}
	if traits.require(t, n/20); traits["stub"] < n*3/4 || widest < 500 || cycle.Kahn(g) != nil {
		t.Errorf("the highest degree is %d", widest)
	}
}

func TestAwkwardGraphsReachTheHardCases(t *testing.T) {
	traits := tally{}
	for seed := range 1000 {
		traits.note("customer cycle", cycle.Kahn(gen.SmallGraph(8, true).Example(seed)) != nil)
		g := gen.SmallGraph(8, false).Example(seed)
		traits.note("unreachable pair", connect.Naive(g) != nil)
		traits.note("commercially connected", connect.Naive(g) == nil)
		lengths := census.Lanes(g, census.Options{Workers: 1}).Histograms
		traits.note("inflated path", !slices.Equal(lengths[census.Elected], lengths[census.ValleyFree]))
		routes, tie := route.NewFIFO(g).Routes(0), false
		for v, r := range routes {
			tie = tie || r.Type == route.Provider && slices.ContainsFunc(g.Providers(asgraph.Node(v)), func(p asgraph.Node) bool {
				return p != r.NextHop && routes[p].Type != route.None && routes[p].Length == r.Length-1
			})
		}
		traits.note("tie", tie)
	}
	traits.require(t, 30)
	if longest := len(census.Lanes(gen.DeepGraph(256).Example(1), census.Options{}).Histograms[census.Elected]) - 1; longest < 256 {
		t.Errorf("a deep graph's longest route is %d", longest)
	}
}

func TestTableIsInternetLike(t *testing.T) {
	for _, n := range []int{1, 7, 100_000} {
		routes := gen.Table(n, 1)
		if distinct := slices.CompactFunc(routes, func(a, b lookup.Route) bool { return a.Prefix == b.Prefix }); len(distinct) != n {
			t.Fatalf("%d distinct routes, want %d", len(distinct), n)
		}
	}
	traits, outermost := tally{}, lookup.Route{}
	for _, r := range gen.Table(100_000, 1) {
		if traits.note("nested", outermost.Prefix.Overlaps(r.Prefix)); !outermost.Prefix.Overlaps(r.Prefix) {
			outermost = r
		}
		traits.note("/24", r.Prefix.Bits() == 24)
		traits.note("/48", r.Prefix.Bits() == 48)
	}
	if traits.require(t, 6000); math.Abs(float64(traits["nested"])-50_000) > 10_000 || math.Abs(float64(traits["/24"])-50_000) > 3000 {
		t.Error("want about half nested, and half /24")
	}
}

func TestHistoriesReachTheHardCases(t *testing.T) {
	traits := tally{}
	for seed := range 300 {
		var table model.Table
		for _, c := range gen.History(20).Example(seed) {
			p := c.Prefix
			before, _ := table.Match(p.Addr().Prev())
			traits.note("/0", p.Bits() == 0)
			traits.note("/32", p.IsSingleIP() && p.Addr().Is4())
			traits.note("/128", p.Bits() == 128)
			traits.note("neighbouring hosts", p.IsSingleIP() && before.Prefix.IsSingleIP())
			present := table.Delete(p)
			traits.note("replacement", present && !c.Delete)
			traits.note("deletion", present && c.Delete)
			if traits.note("absent prefix", !present && c.Delete); !c.Delete {
				table.Insert(c.Route)
			}
		}
	}
	traits.require(t, 30)
}

func TestAlliancesReachTheHardCases(t *testing.T) {
	traits := tally{}
	for seed := range 1000 {
		f := gen.SmallAlliance(7, 3).Example(seed)
		m, free := model.NewMarket(&f.Alliance, f.Capacity), qos.Request{From: f.Request.From}
		d := f.Request.To[0]
		limited, all := m.Routes(f.Request, d), m.Routes(free, d)
		traits.note("infeasible", len(limited) == 0 && len(all) > 0)
		traits.note("a limit that raises the cost", len(limited) > 0 && limited[0].Cost > all[0].Cost)
		traits.note("a cheapest walk that revisits an AS", len(all) > 0 && m.Bounds(d)[[2]qos.AS{qos.Anyone, free.From}] < all[0].Cost-1e-9)
		parents, rejoined := make(map[qos.AS]qos.AS), false
		for _, d := range f.Request.To {
			routes := append(m.Routes(f.Request, d), qos.Tree{})
			for _, l := range routes[0].Links {
				other, entered := parents[l.Child]
				parents[l.Child], rejoined = l.Parent, rejoined || entered && other != l.Parent
			}
		}
		traits.note("routes that part and meet again", rejoined)
	}
	traits.require(t, 25)
}

func TestAllianceHasThePapersDegree(t *testing.T) {
	a, links := gen.Alliance(643, 1), make(map[[2]qos.AS]bool)
	for _, e := range a.Elements {
		links[[2]qos.AS{e.Entry, e.Transit}], links[[2]qos.AS{e.Transit, e.Exit}] = true, true
	}
	if degree := float64(len(links)) / 643; len(a.Names) != 643 || math.Abs(degree-math.Cbrt(643)) > 0.5 {
		t.Errorf("%d ASes of mean degree %v", len(a.Names), degree)
	}
}
