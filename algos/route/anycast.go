package route

import (
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/base/pqueue"
)

// An Origin announces a prefix, and repeats its own number Prepend more times to make that route less attractive.
type Origin struct {
	Node    asgraph.Node
	Prepend uint8
}

// Anycast returns each AS's route, by node, to a prefix that several ASes announce. An origin
// keeps its own route. Lengths count what was prepended, except an origin's own, which is 0.
// g must have no customer cycle.
func Anycast(g *asgraph.Graph, origins []Origin) []Route {
	routes, heap := make([]Route, g.Len()), pqueue.NewIndexed[uint32](g.Len())
	announce := func(to []asgraph.Node, offer Route) {
		for _, u := range to {
			if routes[u].consider(offer) {
				heap.Lower(u, offer.rank())
			}
		}
	}
	for _, o := range origins {
		routes[o.Node] = Route{Type: Self, Length: int32(o.Prepend)}
		heap.Lower(o.Node, 0)
	}
	for heap.Len() > 0 {
		v, _ := heap.Pop()
		length := routes[v].Length + 1
		if routes[v].Type >= Customer {
			announce(g.Providers(v), Route{Customer, length, v})
			announce(g.Peers(v), Route{Peer, length, v})
		}
		announce(g.Customers(v), Route{Provider, length, v})
	}
	for _, o := range origins {
		routes[o.Node].Length = 0
	}
	return routes
}

// Ties lists every neighbour of v, in order, whose route is as good as the one that v elected.
// The routes are those to the given origins.
func Ties(g *asgraph.Graph, routes []Route, origins []Origin, v asgraph.Node) (hops []asgraph.Node) {
	elected := routes[v]
	neighbours := [Self + 1][]asgraph.Node{Customer: g.Customers(v), Peer: g.Peers(v), Provider: g.Providers(v)}
	for _, u := range neighbours[elected.Type] {
		theirs := routes[u]
		if theirs.Type == Self {
			theirs.Length = int32(origins[slices.IndexFunc(origins, func(o Origin) bool { return o.Node == u })].Prepend)
		}
		announced := theirs.Type >= Customer || theirs.Type != None && elected.Type == Provider
		if announced && theirs.Length+1 == elected.Length {
			hops = append(hops, u)
		}
	}
	slices.Sort(hops)
	return hops
}
