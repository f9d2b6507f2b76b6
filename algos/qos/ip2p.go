package qos

import (
	"cmp"
	"slices"
)

// newIP2P follows Zhu, Parsa and Garcia-Luna-Aceves, 1995. It starts from the least-delay tree. A segment is a path
// between two ASes that are terminals or forks. Each segment in turn is cut out, the most expensive first, and what
// hung from it is joined again by the cheapest path within the limits. That goes on until no segment can be
// bettered.
func newIP2P(n *Network) Solver {
	return solverFunc{n, func(t *task) Answer {
		g := newGrower(t)
		if g.ruledOut() {
			return t.conclude(Infeasible)
		}
		if g.joinAll(g.farthestFirst(), pricing{delayWeight: 1}, inf) != nil {
			return t.conclude(NoneFound)
		}
		for improved := true; improved && !t.late(); {
			improved = false
			tree, cost := slices.Clone(g.tree), g.cost
			for _, end := range g.segmentEnds() {
				improved = g.joinAll(g.cut(tree, []AS{end}), pricing{costWeight: 1}, cost) == nil && g.cost < cost*(1-rounding)
				if improved {
					break
				}
			}
			if !improved {
				g.load(tree)
			}
		}
		return t.conclude(Found, t.tree(g.tree))
	}}
}

// segmentEnds lists the lower end of each segment, the most expensive first.
func (g *grower) segmentEnds() (ends []AS) {
	children, cost := make(map[AS]int), make(map[AS]float64)
	for _, step := range g.tree {
		children[g.parent(step)]++
	}
	isEnd := func(v AS) bool { return v == g.From || g.wanted[v] || children[v] > 1 }
	for _, step := range g.tree {
		v := g.child(step)
		cost[v] = g.costs[step]
		if !isEnd(g.parent(step)) {
			cost[v] += cost[g.parent(step)]
		}
		if isEnd(v) {
			ends = append(ends, v)
		}
	}
	slices.SortStableFunc(ends, func(a, b AS) int { return cmp.Compare(cost[b], cost[a]) })
	return ends
}
