package route

import (
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/base/pqueue"
)

// threeHeaps keeps one heap per route type, keyed by length, and drains them in
// order of preference. An AS whose label is corrected to a better type stays in
// the worse heap, and is passed over there. O((V+E) log V).
type threeHeaps struct {
	g      *asgraph.Graph
	routes []Route
	heaps  [Customer + 1]*pqueue.Indexed[int32]
}

func newThreeHeaps(g *asgraph.Graph) Router {
	r := &threeHeaps{g: g, routes: make([]Route, g.Len())}
	for t := Provider; t <= Customer; t++ {
		r.heaps[t] = pqueue.NewIndexed[int32](g.Len())
	}
	return r
}

func (r *threeHeaps) Routes(dest asgraph.Node) []Route {
	start(r.routes, dest)
	r.heaps[Customer].Lower(dest, 0)
	for t := Customer; t >= Provider; t-- {
		for heap := r.heaps[t]; heap.Len() > 0; {
			v, length := heap.Pop()
			if min(r.routes[v].Type, Customer) != t {
				continue
			}
			if t == Customer {
				r.announce(r.g.Providers(v), Route{Customer, length + 1, v})
				r.announce(r.g.Peers(v), Route{Peer, length + 1, v})
			}
			r.announce(r.g.Customers(v), Route{Provider, length + 1, v})
		}
	}
	return r.routes
}

func (r *threeHeaps) announce(to []asgraph.Node, offer Route) {
	heap := r.heaps[offer.Type]
	for _, u := range to {
		if r.routes[u].consider(offer) {
			heap.Lower(u, offer.Length)
		}
	}
}
