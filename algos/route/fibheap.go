package route

import (
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/base/pqueue"
)

// fibRouter is Dijkstra's algorithm on a Fibonacci heap: O(E + V log V), the
// better bound. It does not share heapRouter's loop, because calling the heap
// through an interface would slow both.
type fibRouter struct {
	g      *asgraph.Graph
	routes []Route
	heap   *pqueue.Fibonacci[uint32]
}

func newFibHeap(g *asgraph.Graph) Router {
	return &fibRouter{g, make([]Route, g.Len()), pqueue.NewFibonacci[uint32](g.Len())}
}

func (r *fibRouter) Routes(dest asgraph.Node) []Route {
	start(r.routes, dest)
	r.heap.Lower(dest, 0)
	for r.heap.Len() > 0 {
		v, _ := r.heap.Pop()
		held := r.routes[v]
		if held.Type >= Customer {
			r.announce(r.g.Providers(v), Route{Customer, held.Length + 1, v})
			r.announce(r.g.Peers(v), Route{Peer, held.Length + 1, v})
		}
		r.announce(r.g.Customers(v), Route{Provider, held.Length + 1, v})
	}
	return r.routes
}

func (r *fibRouter) announce(to []asgraph.Node, offer Route) {
	for _, u := range to {
		if r.routes[u].consider(offer) {
			r.heap.Lower(u, offer.rank())
		}
	}
}
