package graphs

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/props/model"
)

// Meaningful clears the fields of a route that mean nothing, or that need not be right.
func Meaningful(r route.Route, typeOnly bool) route.Route {
	switch {
	case typeOnly || r.Type == route.None:
		return route.Route{Type: r.Type}
	case r.Type == route.Self:
		r.NextHop = 0
	}
	return r
}

// CompareRoutes compares every AS's route to dest.
func CompareRoutes(g *asgraph.Graph, dest asgraph.Node, got, want []route.Route, typeOnly bool) error {
	if len(got) != len(want) {
		return judge.Wrong("toward AS%d, it returns %d routes for %d ASes", g.ASN(dest), len(got), len(want))
	}
	list := func(routes []route.Route) string {
		return judge.Listed(len(routes), "\n", func(v int) string {
			return fmt.Sprintf("AS%d: %s", g.ASN(asgraph.Node(v)), describeRoute(g, routes[v], typeOnly))
		})
	}
	for v := range want {
		if Meaningful(got[v], typeOnly) != Meaningful(want[v], typeOnly) {
			return judge.Differs(list(got), list(want), "toward AS%d, it gives AS%d %s, but BGP settles on %s",
				g.ASN(dest), g.ASN(asgraph.Node(v)), describeRoute(g, got[v], typeOnly), describeRoute(g, want[v], typeOnly))
		}
	}
	return nil
}

func describeRoute(g *asgraph.Graph, r route.Route, typeOnly bool) string {
	r = Meaningful(r, typeOnly)
	switch {
	case r.Type == route.None:
		return "no route"
	case r == route.Route{Type: route.Self}:
		return "its own route"
	case typeOnly:
		return fmt.Sprintf("a %v route", r.Type)
	case r.Type == route.Self || r.NextHop < 0:
		return fmt.Sprintf("a %v route of length %d", r.Type, r.Length)
	}
	return fmt.Sprintf("a %v route of length %d via AS%s", r.Type, r.Length, Numbers(g, r.NextHop))
}

// LongLife is a small graph with an island, on which one Router answers more than so many queries.
func LongLife(r *rand.Rand, queries int) Case {
	const ases = 8
	links := renumbered(Case{Graph: gen.SmallGraph(ases, false).Example(r.Int())}, fromOne).Links()
	return Case{Graph: New(append(links, asgraph.Link{A: ases + 1, B: ases + 2})), Queries: queries + ases}
}

// RouteQueries lists the destinations in the order in which they are asked for. A long life asks
// for the last one over and over, so that whatever marks the others left grow old, and then at random.
func RouteQueries(c Case, most int) []asgraph.Node {
	const mostAtRandom = 1000
	nodes := destinations(c, most)
	if len(nodes) == 0 {
		return nil
	}
	queries := slices.Concat(nodes, slices.Repeat(nodes[len(nodes)-1:], c.Queries))
	r := cases.NewRand(c.Queries)
	for range min(c.Queries, mostAtRandom) {
		queries = append(queries, cases.Pick(r, nodes...))
	}
	return queries
}

// RightRoutes remembers a graph's routes. They come from the BGP model on a small
// graph, and from the plain reference on a large one.
func RightRoutes(g *asgraph.Graph) func(dest asgraph.Node) []route.Route {
	const mostModelled = 40
	find := func(dest asgraph.Node) []route.Route { return ReferenceRoutes(g, dest) }
	if g.Len() <= mostModelled {
		find = model.NewBGP(g, uint64(g.NumLinks())).Routes
	}
	known := make(map[asgraph.Node][]route.Route)
	return func(dest asgraph.Node) []route.Route {
		if known[dest] == nil {
			known[dest] = find(dest)
		}
		return known[dest]
	}
}
