package props

import (
	"math/rand/v2"
	"slices"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/verify/judge"
	"github.com/routebench/routebench/internal/verify/outside"
	"github.com/routebench/routebench/internal/verify/reference"
	"github.com/routebench/routebench/props/model"
)

// Route checks a route.Factory.
func Route(t T, newRouter route.Factory) {
	t.Helper()
	Test(t, RouteSuite(), algos.Impl[route.Factory]{New: newRouter})
}

// RouteSuite requires the routes on which BGP settles, for one destination after
// another from the same Router, while a second Router works on another graph.
func RouteSuite() Suite[route.Factory] {
	rules := graphRules[route.Factory](900, false)
	rules.Large = append(rules.Large, Shape[graphCase]{Sizes: fourfold(twoBytes), Draw: longLife, LongLived: true})
	rules.Judge = judgeRouters
	rules.ForProgram = graphProgram[route.Factory](judgeRouteProgram)
	return NewSuite(rules)
}

// longLife is a small graph with an island, on which one Router answers more than so many queries.
func longLife(r *rand.Rand, queries int) graphCase {
	const ases = 8
	links := renumbered(graphCase{Graph: gen.SmallGraph(ases, false).Example(r.Int())}, fromOne).Links()
	return graphCase{Graph: newGraph(append(links, asgraph.Link{A: ases + 1, B: ases + 2})), Queries: queries + ases}
}

// routeQueries lists the destinations in the order in which they are asked for. A long life asks
// for the last one over and over, so that whatever marks the others left grow old, and then at random.
func routeQueries(c graphCase, most int) []asgraph.Node {
	const mostAtRandom = 1000
	nodes := destinations(c, most)
	if len(nodes) == 0 {
		return nil
	}
	queries := slices.Concat(nodes, slices.Repeat(nodes[len(nodes)-1:], c.Queries))
	r := newRand(c.Queries)
	for range min(c.Queries, mostAtRandom) {
		queries = append(queries, pick(r, nodes...))
	}
	return queries
}

// rightRoutes remembers a graph's routes. They come from the BGP model on a small
// graph, and from the plain reference on a large one.
func rightRoutes(g *asgraph.Graph) func(dest asgraph.Node) []route.Route {
	const mostModelled = 40
	find := func(dest asgraph.Node) []route.Route { return reference.Routes(g, dest) }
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

func judgeRouters(newRouter route.Factory, c graphCase) error {
	const mostDestinations = 16
	queries := routeQueries(c, mostDestinations)
	if len(queries) > 0 {
		queries = append(queries, queries[0], queries[0]) // again after all the others, and twice in a row
	}
	g, other := c.Graph, newGraph([]asgraph.Link{{A: 1, B: 2}})
	if g.Len() <= mostMirrored {
		other = mirrored(c).Graph
	}
	right, otherRight := rightRoutes(g), rightRoutes(other)
	return guarded(g, func() error {
		return guarded(other, func() error {
			router, otherRouter := newRouter(g), newRouter(other)
			_, typesOnly := router.(route.TypesOnly)
			for i, dest := range queries {
				got := router.Routes(dest)
				if err := judge.Routes(g, dest, got, right(dest), typesOnly); err != nil {
					return onQuery(err, i, c)
				}
				if i >= 2*mostDestinations {
					continue
				}
				otherDest := (asgraph.Node(g.Len()) - 1 - dest) % asgraph.Node(other.Len())
				if err := judge.Routes(other, otherDest, otherRouter.Routes(otherDest), otherRight(otherDest), typesOnly); err != nil {
					return judge.When(err, "for a second Router, "+onceMirrored)
				}
				if err := judge.Routes(g, dest, got, right(dest), typesOnly); err != nil {
					return judge.When(err, "a second Router overwrites its answer, and then")
				}
			}
			return nil
		})
	})
}

func onQuery(err error, i int, c graphCase) error {
	if c.Queries == 0 {
		return err
	}
	return judge.When(err, "on query %d", i+1)
}

func judgeRouteProgram(p Program, d Dialogue, c graphCase) error {
	// Each destination is a process, unless the program is a runner.
	const mostForRunner, mostOfSmall, mostOfLarge, longestLife = 16, 7, 2, 1000
	most := mostOfLarge
	if p.Runner {
		most = mostForRunner
	} else if c.Len() <= mostOfSmall {
		most = mostOfSmall
	}
	c.Queries = min(c.Queries, longestLife)
	queries, right := routeQueries(c, most), rightRoutes(c.Graph)
	return outside.Routes(d, c.Graph, queries, func(i int, got []route.Route) error {
		return onQuery(judge.Routes(c.Graph, queries[i], got, right(queries[i]), false), i, c)
	})
}
