package props

import (
	"fmt"
	"strings"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/props/model"
)

// Route checks a route.Factory.
func Route(t T, newRouter route.Factory) {
	t.Helper()
	test(t, RouteSuite(), newRouter)
}

// RouteSuite requires the routes on which BGP settles, for one destination after
// another from the same Router.
func RouteSuite() Suite[route.Factory] {
	return suite[route.Factory, *asgraph.Graph]{cases: graphCases(800, false), judge: alsoMirrored(judgeRoute), program: judgeRouteProgram}
}

// detail is how much of a route an answer must have right.
type detail int

const (
	typeOnly detail = iota
	typeAndLength
	wholeRoute
)

// trimmed zeroes what is not to be compared.
func (d detail) trimmed(r route.Route) route.Route {
	if d < wholeRoute || r.Type == route.Self || r.Type == route.None {
		r.NextHop = 0
	}
	if d == typeOnly || r.Type == route.None {
		r.Length = 0
	}
	return r
}

// destinations picks up to n, and the ends of the graph's longest routes with them.
func destinations(g *asgraph.Graph, bgp *model.BGP, n int) []asgraph.Node {
	nodes := someNodes(g, n)
	for from := nodes[0]; len(nodes) < min(g.Len(), n+2); nodes = append(nodes, from) {
		routes := bgp.Routes(from)
		for v, r := range routes {
			if r.Length > routes[from].Length {
				from = asgraph.Node(v)
			}
		}
	}
	return nodes
}

func judgeRoute(newRouter route.Factory, g *asgraph.Graph) *Failure {
	router, bgp, d := newRouter(g), model.NewBGP(g, uint64(g.NumLinks())), wholeRoute
	if _, ok := router.(route.TypesOnly); ok {
		d = typeOnly
	}
	for _, dest := range append(destinations(g, bgp, 16), 0) { // the first again, after all the others
		got, want := router.Routes(dest), bgp.Routes(dest)
		if len(got) != len(want) {
			return wrong("", "", "it returns %d routes for %d ASes", len(got), len(want))
		}
		if failure := compareRoutes(g, dest, got, want, d); failure != nil {
			return failure
		}
		if err := model.ValidateRoutes(g, got); err != nil && d == wholeRoute {
			return wrongRoutes(g, dest, got, want, d, err.Error())
		}
	}
	return nil
}

func compareRoutes(g *asgraph.Graph, dest asgraph.Node, got, want []route.Route, d detail) *Failure {
	for v := range want {
		if d.trimmed(got[v]) != d.trimmed(want[v]) {
			return wrongRoutes(g, dest, got, want, d, fmt.Sprintf("it gives AS%d %s, but BGP settles on %s",
				g.ASN(asgraph.Node(v)), describeRoute(g, got[v], d), describeRoute(g, want[v], d)))
		}
	}
	return nil
}

func wrongRoutes(g *asgraph.Graph, dest asgraph.Node, got, want []route.Route, d detail, difference string) *Failure {
	list := func(routes []route.Route) string {
		var b strings.Builder
		for v, r := range routes {
			fmt.Fprintf(&b, "AS%d: %s\n", g.ASN(asgraph.Node(v)), describeRoute(g, r, d))
		}
		return b.String()
	}
	return wrong(list(got), list(want), "toward AS%d, %s", g.ASN(dest), difference)
}

func describeRoute(g *asgraph.Graph, r route.Route, d detail) string {
	r = d.trimmed(r)
	switch {
	case r.Type == route.None:
		return "no route"
	case r == route.Route{Type: route.Self}:
		return "its own route"
	case d == typeOnly:
		return fmt.Sprintf("a %v route", r.Type)
	case d == typeAndLength:
		return fmt.Sprintf("a %v route of length %d", r.Type, r.Length)
	}
	return fmt.Sprintf("a %v route of length %d via AS%s", r.Type, r.Length, strings.Trim(numbers(g, []asgraph.Node{r.NextHop}), "[]"))
}
