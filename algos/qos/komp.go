package qos

import "slices"

// newKompella follows Kompella, Pasquale and Polyzos, 1993. In the closure graph, the
// edge between two terminals is their cheapest path within the limits. Prim's algorithm
// spans it from the source, and the edges are expanded into their paths.
//
// Here a path's cost depends on how its first AS was entered, so the closure's edges are
// found as Prim's algorithm needs them. One may run along the tree before it leaves it.
// It is charged for that stretch, as in the closure, though the tree pays only once.
func newKompella(n *Network) Solver {
	return solverFunc{n, func(t *task) Answer {
		g := newGrower(t)
		if g.ruledOut() {
			return t.conclude(Infeasible)
		}
		fromTerminal := make([]float64, t.numASes())
		for waiting := g.destinations(); len(waiting) > 0; {
			grown := len(g.tree)
			if !g.join(waiting, pricing{costWeight: 1, toll: fromTerminal}, inf) {
				return t.conclude(NoneFound)
			}
			for _, step := range g.tree[grown:] {
				if !g.wanted[t.child(step)] {
					fromTerminal[t.child(step)] = fromTerminal[t.parent(step)] + t.costs[step]
				}
			}
			waiting = slices.DeleteFunc(waiting, g.holds)
		}
		return t.conclude(Found, t.tree(g.tree))
	}}
}
