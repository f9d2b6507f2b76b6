package matching

import "slices"

// A choice is a route for some destinations, which together form a tree.
type choice struct {
	*matcher
	routes []*route
	// By AS: the link into it, and how many routes use that.
	into, users []int32
	cost        float64
}

// buildGreedily makes a tree, and keeps it if it is the best. Each destination in turn takes the
// route that fits and adds least at the relaxation's prices. If that comes near the best, each then
// chooses again at true costs, until none gains.
func (m *matcher) buildGreedily(s *subproblem, first int) {
	c := choice{m, make([]*route, len(s.routes)), slices.Clone(s.forced), make([]int32, len(m.into)), 0}
	priced := func(r *route, i int) float64 {
		return max(0, m.links[r.links[i]].cost-m.offered[r.links[i]]) + s.prices[r.uses[i]]
	}
	for i := range s.routes {
		d := (first + i) % len(s.routes)
		if !c.take(d, c.cheapest(s.routes[d], m.picked[d], priced)) {
			return
		}
	}
	plain := func(r *route, i int) float64 { return m.links[r.links[i]].cost }
	const nearBest = 1.1
	for before := nearBest * m.bestCost; c.cost < before*(1-tolerance); {
		before = c.cost
		for d, old := range c.routes {
			c.drop(old)
			c.take(d, c.cheapest(s.routes[d], old, plain))
		}
	}
	if c.cost < m.bestCost {
		m.best, m.bestCost = c.routes, c.cost
	}
}

// cheapest finds the route that fits and adds least by price, or nil. On a tie it is the favourite.
func (c *choice) cheapest(routes []*route, favourite *route, price func(r *route, link int) float64) (best *route) {
	least := inf
	try := func(r *route) {
		extra := 0.0
		for i, l := range r.links {
			if given := c.into[c.links[l].into]; given == none {
				extra += price(r, i)
			} else if given != l {
				return
			}
		}
		if extra < least {
			least, best = extra, r
		}
	}
	try(favourite)
	for _, r := range routes {
		try(r)
	}
	return best
}

// take gives destination d a route, and pays for the links that no other route uses. It reports whether there was
// one.
func (c *choice) take(d int, r *route) bool {
	c.routes[d] = r
	if r == nil {
		return false
	}
	for _, l := range r.links {
		v := c.links[l].into
		c.users[v]++
		if c.users[v] == 1 {
			c.into[v], c.cost = l, c.cost+c.links[l].cost
		}
	}
	return true
}

func (c *choice) drop(r *route) {
	for _, l := range r.links {
		v := c.links[l].into
		c.users[v]--
		if c.users[v] == 0 {
			c.into[v], c.cost = none, c.cost-c.links[l].cost
		}
	}
}
