package props

import (
	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/problems/graphs"
)

// Route checks a route.Factory.
func Route(t T, newRouter route.Factory) {
	t.Helper()
	Test(t, RouteSuite(), algos.Impl[route.Factory]{New: newRouter})
}

// RouteSuite requires the routes on which BGP settles, for one destination after
// another from the same Router, while other Routers work on the same graph and on another.
func RouteSuite() Suite[route.Factory] {
	rules := graphRules[route.Factory](900, false)
	rules.Large = append(rules.Large, Shape[graphs.Case]{Sizes: cases.Fourfold(cases.Beyond16Bits), Draw: graphs.LongLife, LongLived: true})
	rules.Judge = judgeRouters
	rules.Operate = func(newRouter route.Factory, c graphs.Case) {
		router := newRouter(c.Graph)
		for _, dest := range graphs.RouteQueries(c, mostDestinations) {
			router.Routes(dest)
		}
	}
	rules.ForProgram = forGraphProgram[route.Factory](judgeRouteProgram)
	return NewSuite(rules)
}

const mostDestinations = 16

func judgeRouters(newRouter route.Factory, c graphs.Case) error {
	queries := graphs.RouteQueries(c, mostDestinations)
	if len(queries) > 0 {
		queries = append(queries, queries[0], queries[0]) // again after all the others, and twice in a row
	}
	g, other := c.Graph, graphs.New([]asgraph.Link{{A: 1, B: 2}})
	if g.Len() <= graphs.MostMirrored {
		other = graphs.Mirrored(c).Graph
	}
	right, otherRight := graphs.RightRoutes(g), graphs.RightRoutes(other)
	return graphs.Guarded(g, func() error {
		return graphs.Guarded(other, func() error {
			router, otherRouter := newRouter(g), newRouter(other)
			twin := otherRouter
			if g.Len() <= graphs.MostMirrored {
				twin = newRouter(g)
			}
			_, typesOnly := router.(route.TypesOnly)
			for i, dest := range queries {
				got := router.Routes(dest)
				if err := graphs.CompareRoutes(g, dest, got, right(dest), typesOnly); err != nil {
					return onQuery(err, i, c)
				}
				if i >= 2*mostDestinations {
					continue
				}
				otherDest := (asgraph.Node(g.Len()) - 1 - dest) % asgraph.Node(other.Len())
				otherGot := otherRouter.Routes(otherDest)
				if err := graphs.CompareRoutes(other, otherDest, otherGot, otherRight(otherDest), typesOnly); err != nil {
					return judge.When(err, "for a second Router, "+graphs.OnceMirrored)
				}
				twin.Routes(otherDest)
				if err := graphs.CompareRoutes(g, dest, got, right(dest), typesOnly); err != nil {
					return judge.When(err, "a second Router overwrites its answer, and then")
				}
			}
			return nil
		})
	})
}

func onQuery(err error, i int, c graphs.Case) error {
	if c.Queries == 0 {
		return err
	}
	return judge.When(err, "on query %d", i+1)
}

func judgeRouteProgram(p Program, d Dialogue, c graphs.Case) error {
	// Each destination is a process, unless the program is a runner.
	const mostForRunner, mostOfSmall, mostOfLarge, longestLife = 16, 7, 2, 1000
	most := mostOfLarge
	if p.Runner {
		most = mostForRunner
	} else if c.Len() <= mostOfSmall {
		most = mostOfSmall
	}
	c.Queries = min(c.Queries, longestLife)
	queries, right := graphs.RouteQueries(c, most), graphs.RightRoutes(c.Graph)
	return graphs.AskRoutes(d, c.Graph, queries, func(i int, got []route.Route) error {
		return onQuery(graphs.CompareRoutes(c.Graph, queries[i], got, right(queries[i]), false), i, c)
	})
}
