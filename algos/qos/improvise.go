package qos

import "slices"

// A choice is a route for some destinations, which together form a tree.
type choice struct {
	*matcher
	routes []*programRoute
	// By AS: the link into it, and how many routes use that.
	into, users []int32
	cost        float64
}

// improvise makes a tree greedily, guided by the prices, and keeps it if it is the best.
func (m *matcher) improvise(s *subproblem, first int) {
	c := choice{m, make([]*programRoute, len(s.routes)), slices.Clone(s.forced), make([]int32, len(m.into)), 0}
	priced := func(r *programRoute, i int) float64 {
		return max(0, m.links[r.links[i]].cost-m.offered[r.links[i]]) + s.prices[r.uses[i]]
	}
	for i := range s.routes {
		d := (first + i) % len(s.routes)
		if !c.take(d, c.cheapest(s.routes[d], m.picked[d], priced)) {
			return
		}
	}
	plain := func(r *programRoute, i int) float64 { return m.links[r.links[i]].cost }
	const promising = 1.1
	for before := promising * m.bestCost; c.cost < before*(1-1e-9); {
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
func (c *choice) cheapest(routes []*programRoute, favourite *programRoute, price func(r *programRoute, link int) float64) (best *programRoute) {
	least := inf
	try := func(r *programRoute) {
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

func (c *choice) take(d int, r *programRoute) bool {
	if c.routes[d] = r; r == nil {
		return false
	}
	for _, l := range r.links {
		v := c.links[l].into
		if c.users[v]++; c.users[v] == 1 {
			c.into[v], c.cost = l, c.cost+c.links[l].cost
		}
	}
	return true
}

func (c *choice) drop(r *programRoute) {
	for _, l := range r.links {
		v := c.links[l].into
		if c.users[v]--; c.users[v] == 0 {
			c.into[v], c.cost = none, c.cost-c.links[l].cost
		}
	}
}
