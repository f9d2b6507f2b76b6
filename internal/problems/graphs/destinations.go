package graphs

import (
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
)

// Pinned lists the destinations that a case asks for, as far as it has them.
func Pinned(c Case) (nodes []asgraph.Node) {
	for _, asn := range c.To {
		if v, ok := c.Node(asn); ok && !slices.Contains(nodes, v) {
			nodes = append(nodes, v)
		}
	}
	return nodes
}

// SomeNodes spreads at most n nodes evenly over g, from the first to the last.
func SomeNodes(g *asgraph.Graph, n int) []asgraph.Node {
	nodes := make([]asgraph.Node, min(n, g.Len()))
	for i := 1; i < len(nodes); i++ {
		nodes[i] = asgraph.Node(i * (g.Len() - 1) / (len(nodes) - 1))
	}
	return nodes
}

// destinations picks all of a small graph's ASes, up to most. Of a larger one it picks the
// case's own, and fewer others the larger it is.
func destinations(c Case, most int) []asgraph.Node {
	const routesToCompare = 100_000
	nodes := Pinned(c)
	for _, v := range SomeNodes(c.Graph, min(most, max(2, routesToCompare/max(c.Len(), 1)))) {
		if !slices.Contains(nodes, v) {
			nodes = append(nodes, v)
		}
	}
	return nodes
}
