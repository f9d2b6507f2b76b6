package route

import (
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/base/pqueue"
)

// heapRouter is Dijkstra's algorithm from the destination, keyed by type and
// then length. It is sound because passing a route on never makes it more
// attractive (Sobrinho, 2005). O((V+E) log V).
type heapRouter struct {
	g      *asgraph.Graph
	routes []Route
	heap   *pqueue.Indexed[uint32]
}

func newHeap(g *asgraph.Graph) Router { return makeHeapRouter(g) }

func makeHeapRouter(g *asgraph.Graph) *heapRouter {
	return &heapRouter{g, make([]Route, g.Len()), pqueue.NewIndexed[uint32](g.Len())}
}

func (r *heapRouter) Routes(dest asgraph.Node) []Route {
	r.search(dest, Provider)
	return r.routes
}

// search settles the ASes whose routes are of type lowest or better.
func (r *heapRouter) search(dest asgraph.Node, lowest Type) {
	start(r.routes, dest)
	r.heap.Clear()
	r.heap.Lower(dest, 0)
	for r.heap.Len() > 0 {
		v, _ := r.heap.Pop()
		held := r.routes[v]
		if held.Type >= Customer {
			r.announce(r.g.Providers(v), Route{Customer, held.Length + 1, v})
			r.announce(r.g.Peers(v), Route{Peer, held.Length + 1, v})
		}
		if lowest == Provider {
			r.announce(r.g.Customers(v), Route{Provider, held.Length + 1, v})
		}
	}
}

func (r *heapRouter) announce(to []asgraph.Node, offer Route) {
	for _, u := range to {
		if r.routes[u].consider(offer) {
			r.heap.Lower(u, offer.rank())
		}
	}
}
