package route

import "github.com/routebench/routebench/algos/asgraph"

// fifoRouter needs no heap. It finds customer routes, then peer routes, then
// provider routes, and each stage's queue fills in order of length. O(V+E).
type fifoRouter struct {
	g      *asgraph.Graph
	routes []Route
	queues [Customer + 1][]asgraph.Node
}

// NewFIFO returns a breadth-first search in three stages, which needs nothing prepared.
func NewFIFO(g *asgraph.Graph) Router { return makeFIFORouter(g) }

func makeFIFORouter(g *asgraph.Graph) *fifoRouter {
	r := &fifoRouter{g: g, routes: make([]Route, g.Len())}
	for t := Provider; t <= Customer; t++ {
		r.queues[t] = make([]asgraph.Node, 0, g.Len())
	}
	return r
}

func (r *fifoRouter) Routes(dest asgraph.Node) []Route {
	r.climbAndCross(dest)
	r.descend()
	return r.routes
}

// climbAndCross finds all customer routes, then all peer routes.
func (r *fifoRouter) climbAndCross(dest asgraph.Node) {
	start(r.routes, dest)
	climbed := append(r.queues[Customer][:0], dest)
	for i := 0; i < len(climbed); i++ {
		v := climbed[i]
		climbed = r.announce(climbed, r.g.Providers(v), Route{Customer, r.routes[v].Length + 1, v})
	}
	crossed := r.queues[Peer][:0]
	for _, v := range climbed {
		crossed = r.announce(crossed, r.g.Peers(v), Route{Peer, r.routes[v].Length + 1, v})
	}
	r.queues[Customer], r.queues[Peer] = climbed, crossed
}

// descend finds the provider routes. Its sources start at different depths, so
// it takes one length at a time from all three queues.
func (r *fifoRouter) descend() {
	r.queues[Provider] = r.queues[Provider][:0]
	var heads [Customer + 1]int
	for length, pending := int32(0), true; pending; length++ {
		for t := Provider; t <= Customer; t++ {
			for _, v := range r.queues[t][heads[t]:] {
				if r.routes[v].Length > length {
					break
				}
				heads[t]++
				if customers := r.g.Customers(v); len(customers) > 0 {
					r.queues[Provider] = r.announce(r.queues[Provider], customers, Route{Provider, length + 1, v})
				}
			}
		}
		pending = heads != [...]int{0, len(r.queues[Provider]), len(r.queues[Peer]), len(r.queues[Customer])}
	}
}

// announce makes an offer, and queues the ASes that had no route. Offers come in
// order of preference, so a later one can only win a tie.
func (r *fifoRouter) announce(queue, to []asgraph.Node, offer Route) []asgraph.Node {
	routes := r.routes
	for _, u := range to {
		held := &routes[u]
		if held.Type == None {
			*held, queue = offer, append(queue, u)
		} else if held.Length == offer.Length && held.Type == offer.Type {
			held.NextHop = min(held.NextHop, offer.NextHop)
		}
	}
	return queue
}
