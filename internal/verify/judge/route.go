package judge

import (
	"fmt"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/route"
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

// Routes compares every AS's route to dest.
func Routes(g *asgraph.Graph, dest asgraph.Node, got, want []route.Route, typeOnly bool) error {
	if len(got) != len(want) {
		return Wrong("toward AS%d, it returns %d routes for %d ASes", g.ASN(dest), len(got), len(want))
	}
	list := func(routes []route.Route) string {
		return listed(len(routes), "\n", func(v int) string {
			return fmt.Sprintf("AS%d: %s", g.ASN(asgraph.Node(v)), describeRoute(g, routes[v], typeOnly))
		})
	}
	for v := range want {
		if Meaningful(got[v], typeOnly) != Meaningful(want[v], typeOnly) {
			return Differs(list(got), list(want), "toward AS%d, it gives AS%d %s, but BGP settles on %s",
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
