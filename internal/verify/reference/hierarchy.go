package reference

import (
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/connect"
)

// Heights gives the length of the longest chain of customers below each AS. It is -1
// for an AS on or above a customer cycle, where chains have no end.
func Heights(g *asgraph.Graph) []int {
	heights := slices.Repeat([]int{-1}, g.Len())
	measured := make([]int, g.Len()) // how many of each AS's customers
	var ready []asgraph.Node
	for v := range asgraph.Node(g.Len()) {
		if len(g.Customers(v)) == 0 {
			heights[v] = 0
			ready = append(ready, v)
		}
	}
	for ; len(ready) > 0; ready = ready[1:] {
		for _, p := range g.Providers(ready[0]) {
			measured[p]++
			if measured[p] == len(g.Customers(p)) {
				heights[p] = heights[ready[0]] + 1 // the last customer measured is the highest
				ready = append(ready, p)
			}
		}
	}
	return heights
}

// OwnProvider finds an AS that is its own indirect provider.
func OwnProvider(g *asgraph.Graph) (v asgraph.Node, found bool) {
	heights := Heights(g)
	v = asgraph.Node(slices.Index(heights, -1))
	if v < 0 {
		return 0, false
	}
	// An AS with no height has a customer with none, so descending must come round.
	for passed := make([]bool, g.Len()); !passed[v]; {
		passed[v] = true
		customers := g.Customers(v)
		v = customers[slices.IndexFunc(customers, func(c asgraph.Node) bool { return heights[c] < 0 })]
	}
	return v, true
}

// Gap finds a pair of ASes with no valley-free path, or returns nil. An AS can take every
// path that one of its providers can. So where a search from some AS reaches all, that
// settles its whole customer cone, and searches from high up settle the most.
func Gap(g *asgraph.Graph) *connect.Gap {
	settled := make([]bool, g.Len())
	climbed := make([]bool, g.Len())
	for v := range asgraph.Node(g.Len()) {
		if settled[v] {
			continue
		}
		top := v
		for !climbed[top] && len(g.Providers(top)) > 0 {
			climbed[top] = true
			top = g.Providers(top)[0]
		}
		if to := slices.Index(Reached(g, top), false); to >= 0 {
			return &connect.Gap{From: top, To: asgraph.Node(to)}
		}
		settled[top] = true
		flood([]asgraph.Node{top}, settled, g.Customers)
	}
	return nil
}

// Reached marks the ASes to which from has a valley-free path.
func Reached(g *asgraph.Graph, from asgraph.Node) []bool {
	reached := make([]bool, g.Len())
	reached[from] = true
	above := flood([]asgraph.Node{from}, reached, g.Providers)
	summits := slices.Clone(above)
	for _, v := range above {
		for _, peer := range g.Peers(v) {
			if !reached[peer] {
				reached[peer] = true
				summits = append(summits, peer)
			}
		}
	}
	flood(summits, reached, g.Customers)
	return reached
}

// flood marks all that some marked ASes lead to, and lists them after those.
func flood(ases []asgraph.Node, marked []bool, onward func(asgraph.Node) []asgraph.Node) []asgraph.Node {
	for i := 0; i < len(ases); i++ {
		for _, u := range onward(ases[i]) {
			if !marked[u] {
				marked[u] = true
				ases = append(ases, u)
			}
		}
	}
	return ases
}
