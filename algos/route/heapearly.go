package route

import (
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/connect"
)

// heapEarly is heapRouter for types only. On a commercially connected graph it
// stops where the first provider route would leave the heap.
type heapEarly struct {
	*heapRouter
	connected bool
}

func newHeapEarly(g *asgraph.Graph) Router {
	return heapEarly{makeHeapRouter(g), connect.Tier1(g) == nil}
}

func (heapEarly) TypesOnly() {}

func (r heapEarly) Routes(dest asgraph.Node) []Route {
	if !r.connected {
		return r.heapRouter.Routes(dest)
	}
	r.search(dest, Peer)
	assumeProviders(r.routes)
	return r.routes
}
