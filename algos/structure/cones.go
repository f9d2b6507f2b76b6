package structure

import (
	"math/bits"

	"github.com/routebench/routebench/algos/asgraph"
)

// Cones gives, by node, the size of each AS's customer cone: itself, and all below it.
// g must have no customer cycle.
//
// Cones overlap, so their sizes do not add up. Instead a batch of ASes gets a bit each,
// and the bits rise from customers to providers. An AS counts those that reach it.
func Cones(g *asgraph.Graph) []int {
	const words = 16
	const batch = 64 * words
	sizes, place := make([]int, g.Len()), make([]int, g.Len())
	order := customersFirst(g)
	for i, v := range order {
		place[v] = i
	}
	below := make([][words]uint64, len(order)) // by place
	reached := make([]bool, len(order))
	for first := 0; first < len(order); first += batch {
		for bit := range min(batch, len(order)-first) {
			below[first+bit][bit/64], reached[first+bit] = 1<<(bit%64), true
		}
		for i := first; i < len(order); i++ {
			if !reached[i] {
				continue
			}
			for _, word := range &below[i] {
				sizes[order[i]] += bits.OnesCount64(word)
			}
			for _, provider := range g.Providers(order[i]) {
				above := place[provider]
				for w, word := range &below[i] {
					below[above][w] |= word
				}
				reached[above] = true
			}
			below[i], reached[i] = [words]uint64{}, false
		}
	}
	return sizes
}

// customersFirst lists the ASes, each after all of its customers.
func customersFirst(g *asgraph.Graph) []asgraph.Node {
	order, waiting := make([]asgraph.Node, 0, g.Len()), make([]int, g.Len())
	for v := range asgraph.Node(g.Len()) {
		if waiting[v] = len(g.Customers(v)); waiting[v] == 0 {
			order = append(order, v)
		}
	}
	for i := 0; i < len(order); i++ {
		for _, provider := range g.Providers(order[i]) {
			if waiting[provider]--; waiting[provider] == 0 {
				order = append(order, provider)
			}
		}
	}
	return order
}
