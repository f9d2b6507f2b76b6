package qos

import "slices"

// newIRCPM is iterative route collection: it collects for one destination at a time,
// takes the cheapest route, and makes its elements free for the destinations that follow.
func newIRCPM(n *Network) Solver {
	c := &collector{boundCache: new(boundCache)}
	return solverFunc{n, func(t *task) Answer {
		c.entering = slices.Repeat([]int32{none}, t.numASes())
		var tree []int32
		for _, d := range t.To {
			if c.entering[d] != none {
				continue
			}
			if !c.collect(t, []AS{d}) {
				return t.conclude(Infeasible)
			}
			b := c.collected[0]
			if len(b.routes) == 0 {
				return t.conclude(NoneFound)
			}
			for _, step := range c.route(b.routes[slices.Index(b.costs, slices.Min(b.costs))]) {
				if v := t.child(step); c.entering[v] == none {
					c.entering[v] = step
					tree = append(tree, step)
				}
			}
		}
		return t.conclude(Found, t.tree(tree))
	}}
}
