package route

import (
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/connect"
)

// fifoEarly is fifoRouter for types only. On a commercially connected graph it
// leaves out the provider stage, which is most of the work.
type fifoEarly struct {
	*fifoRouter
	connected bool
}

func newFIFOEarly(g *asgraph.Graph) Router {
	return fifoEarly{makeFIFORouter(g), connect.Tier1(g) == nil}
}

func (fifoEarly) TypesOnly() {}

func (r fifoEarly) Routes(dest asgraph.Node) []Route {
	r.climbAndCross(dest)
	if r.connected {
		assumeProviders(r.routes)
	} else {
		r.descend()
	}
	return r.routes
}
