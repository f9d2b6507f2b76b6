package hijacks

import (
	"math/rand/v2"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/hijack"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/problems/graphs"
)

// Small draws small graphs, each with a few scenarios.
func Small() *rapid.Generator[Case] {
	return rapid.Custom(func(t *rapid.T) Case {
		r := cases.NewRand(rapid.Int().Draw(t, "seed"))
		g := graphs.Small(r.IntN(graphs.FirstWithoutLinks), r.Int(), false)
		return withScenarios(r, graphs.Case{Graph: g}, 1+r.IntN(12))
	})
}

// Large are the large cases: large graphs, and many scenarios for one Simulator.
func Large() []check.Shape[Case] {
	return []check.Shape[Case]{
		{Sizes: cases.Fourfold(4096), Draw: attacked(graphs.Sketched(graphs.Hierarchy, graphs.Island), 10)},
		{Sizes: cases.Fourfold(cases.Beyond16Bits), Draw: attacked(graphs.Sketched(graphs.Fan), 2)},
		{Sizes: []int{16, 31, 64, 65, 129, 513}, Draw: attacked(graphs.Generated(gen.WideGraph), 10)},
		{Sizes: []int{16, 40, 63, 128, 256}, Draw: attacked(graphs.Generated(gen.DeepGraph), 5)},
		{Sizes: []int{16, 64, 128, 256, 256}, Draw: farApart},
		{Sizes: []int{64, 256, 256}, Draw: withShortSets},
		{Sizes: []int{16, 64, 300}, Draw: func(r *rand.Rand, scenarios int) Case {
			return withScenarios(r, graphs.Case{Graph: gen.Graph(20, r.Uint64())}, scenarios)
		}},
	}
}

func attacked(shape func(*rand.Rand, int) graphs.Case, scenarios int) func(*rand.Rand, int) Case {
	return func(r *rand.Rand, size int) Case { return withScenarios(r, shape(r, size), scenarios) }
}

// farApart has paths of more than n hops, and ASes that must choose between one of those and a shorter one.
func farApart(r *rand.Rand, n int) Case {
	c := graphs.Sketched(graphs.Horseshoe)(r, n)
	ends := graphs.Pinned(c)[:2]
	played := withScenarios(r, c, len(hijack.Kinds()))
	for i, kind := range hijack.Kinds() {
		cases.Shuffle(r, ends)
		played.Scenarios[i].Kind, played.Scenarios[i].Victim, played.Scenarios[i].Attacker = kind, ends[0], ends[1]
	}
	return played
}

// withShortSets cuts sets of adopters after any word, so that short ones follow long ones.
func withShortSets(r *rand.Rand, n int) Case {
	const scenarios = 24
	c := withScenarios(r, graphs.Sketched(graphs.Hierarchy)(r, n), scenarios)
	for i := range c.Scenarios {
		for _, set := range adoptersOf(&c.Scenarios[i]) {
			if len(*set) > 0 {
				*set = (*set)[:cases.Pick(r, 1, 1+r.IntN(len(*set)))]
			}
		}
	}
	return c
}

// withScenarios favours leaks, which have the most to get wrong, and a shape's telling ASes.
func withScenarios(r *rand.Rand, c graphs.Case, count int) Case {
	if c.Len() < 2 {
		c.Graph = graphs.New([]asgraph.Link{{A: 1, B: 2}})
	}
	anyAS := func() asgraph.Node {
		return cases.Pick(r, append(graphs.Pinned(c), r.Int32N(int32(c.Len())), r.Int32N(int32(c.Len())))...)
	}
	adopters := func() (s hijack.Set) {
		share := cases.Pick(r, 0, 0, 0.2, 0.5, 0.8, 1)
		for v := range asgraph.Node(c.Len()) {
			if r.Float64() < share {
				s.Add(v)
			}
		}
		return s
	}
	var scenarios []hijack.Scenario
	for len(scenarios) < count {
		s := hijack.Scenario{Kind: cases.Pick(r, append(hijack.Kinds(), hijack.Leak, hijack.Leak)...), Victim: anyAS(), Attacker: anyAS()}
		if s.Victim != s.Attacker {
			s.ROV, s.ASPA, s.OTC = adopters(), adopters(), adopters()
			scenarios = append(scenarios, s)
		}
	}
	return Case{Graph: c.Graph, Scenarios: scenarios}
}

// Within fits a case into an implementation's limits.
func Within(c Case, limits algos.Limits) (Case, bool) {
	fitted, ok := graphs.Within(graphs.Case{Graph: c.Graph}, limits) // which keeps the nodes' order
	return Case{Graph: fitted.Graph, Scenarios: c.Scenarios}, ok
}

// WithinFile is Within for a program, whose input cannot hold an AS that has no links.
func WithinFile(c Case, limits algos.Limits) (Case, bool) {
	c, fits := Within(c, limits)
	return c, fits && len(graphs.Isolated(c.Graph)) == 0
}
