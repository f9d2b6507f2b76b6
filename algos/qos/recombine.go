package qos

import "slices"

// A routePool has routes to each destination, in the order of Request.To. Annealing is good at detail but slow to
// move a tree's trunk, and matching whole routes is the reverse. So refine alternates between them: it pools the
// routes from RCOM's collection and from its own good trees, and starts from the best tree that can be matched of
// those.
type routePool [][][]int32

const (
	// These keep collecting and each matching to some hundredths of a second.
	mostBoundsWork, collectingMemory, matchingWork = 20_000_000, 30_000_000, 40_000
	mostPooled                                     = 100 // for one destination
)

// collectPool returns nil where the network is too large for it.
func (r *refiner) collectPool(c *collector) routePool {
	if len(r.To)*len(r.steps)*(1+len(r.limits)) > mostBoundsWork {
		return nil
	}
	t := *r.task // whose stopping early is planned
	t.Memory = min(t.Memory, collectingMemory)
	c.collect(&t, t.To)
	r.answer.Bounds = t.answer.Bounds
	pool := make(routePool, len(r.To))
	for d, b := range c.collected {
		for _, route := range b.routes[max(0, len(b.routes)-mostPooled/2):] {
			pool[d] = append(pool[d], c.route(route))
		}
	}
	return pool
}

// addTree adds the routes of a grower's tree. The first half of a full pool is kept for collected routes, so the
// oldest of the second half makes way.
func (pool routePool) addTree(g *grower) {
	route := make([]int32, 0, 16)
	for d, routes := range pool {
		route = route[:0]
		for v := g.To[d]; v != g.From; v = g.parent(g.entering[v]) {
			route = append(route, g.entering[v])
		}
		slices.Reverse(route)
		g.work += len(route) + len(routes)/2
		if slices.ContainsFunc(routes, func(old []int32) bool { return slices.Equal(old, route) }) {
			continue
		}
		if len(routes) == mostPooled {
			routes = slices.Delete(routes, mostPooled/2, mostPooled/2+1)
		}
		pool[d] = append(routes, slices.Clone(route))
	}
}

// recombine loads the best tree that a short matching finds in the pool below ceiling, if there is one.
func (r *refiner) recombine(pool routePool, ceiling float64, effort int) bool {
	if pool == nil {
		return false
	}
	p, size := newProgram(r.Network), 0
	for _, routes := range pool {
		p.AddDestination(routes)
		size += len(routes)
	}
	work := 0
	tree, _ := p.Solve(ceiling, func() bool { work += size; return work > effort*matchingWork || r.late() })
	if tree != nil {
		r.load(tree)
	}
	return tree != nil
}
