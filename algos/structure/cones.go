package structure

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
)

// Cones gives, by node, the size of each AS's customer cone: itself, and all below it.
// g must have no customer cycle.
//
// Cones overlap, so their sizes do not add up, and no way is known to count them all in linear time. But only an AS
// with several providers can be counted twice. Any other adds its weight to that of its provider, which settles a tree.
// The multihomed ASes are then taken in batches. Each gets a bit, the bits rise from customers to providers, and an AS
// adds the weights of those that reach it. A batch costs only as much as the ASes above it.
func Cones(g *asgraph.Graph) []int {
	order, weights := customersFirst(g), slices.Repeat([]int{1}, g.Len())
	h := newTransit(g, order)
	var multihomed []member
	for _, v := range order {
		switch providers := g.Providers(v); {
		case len(providers) == 1:
			weights[providers[0]] += weights[v]
		case len(providers) > 1:
			m := member{node: v, weight: int32(weights[v]), lowest: h.place[providers[0]]}
			for _, provider := range providers {
				m.lowest = min(m.lowest, h.place[provider])
			}
			multihomed = append(multihomed, m)
		}
	}
	// The bits of a word must have one weight. Those that share a provider share much of what is above them.
	slices.SortFunc(multihomed, func(a, b member) int { return cmp.Or(cmp.Compare(a.weight, b.weight), cmp.Compare(a.lowest, b.lowest)) })
	for len(multihomed) > 0 {
		multihomed = h.startBatch(g, multihomed)
		h.rise()
	}
	for i, v := range h.nodes {
		weights[v] += h.counts[i]
	}
	return weights
}

// A member is a multihomed AS. lowest is the first place among its providers.
type member struct {
	node           asgraph.Node
	weight, lowest int32
}

// batchWords fill a cache line.
const batchWords = 8

// A transit has the ASes with customers, each at a place after all of its customers.
type transit struct {
	nodes []asgraph.Node
	place []int32 // by node
	// providers has the places of each place's providers, from one of starts to the next.
	starts, providers []int32
	// below has the batch's members under each place. reached has a bit for each place with any.
	below   [][batchWords]uint64
	reached []uint64
	// wordWeights are those of the batch's words, and counts the sums so far.
	wordWeights [batchWords]int
	counts      []int
}

func newTransit(g *asgraph.Graph, order []asgraph.Node) *transit {
	h := &transit{place: make([]int32, g.Len()), starts: []int32{0}}
	for _, v := range order {
		if len(g.Customers(v)) > 0 {
			h.place[v], h.nodes = int32(len(h.nodes)), append(h.nodes, v)
		}
	}
	for _, v := range h.nodes {
		for _, provider := range g.Providers(v) {
			h.providers = append(h.providers, h.place[provider])
		}
		h.starts = append(h.starts, int32(len(h.providers)))
	}
	h.below, h.reached, h.counts = make([][batchWords]uint64, len(h.nodes)), make([]uint64, len(h.nodes)/64+1), make([]int, len(h.nodes))
	return h
}

// startBatch gives bits to as many members as fit, sets those at their providers, and returns the rest.
func (h *transit) startBatch(g *asgraph.Graph, members []member) []member {
	for word := 0; word < batchWords && len(members) > 0; word++ {
		weight := members[0].weight
		h.wordWeights[word] = int(weight)
		for bit := 0; bit < 64 && len(members) > 0 && members[0].weight == weight; bit++ {
			for _, provider := range g.Providers(members[0].node) {
				above := h.place[provider]
				h.below[above][word] |= 1 << bit
				h.reached[above/64] |= 1 << (above % 64)
			}
			members = members[1:]
		}
	}
	return members
}

// rise visits the places that the batch reaches in order, and leaves them clear.
func (h *transit) rise() {
	for i := range h.reached {
		for ; h.reached[i] != 0; h.reached[i] &= h.reached[i] - 1 {
			place := 64*i + bits.TrailingZeros64(h.reached[i])
			below := h.below[place]
			h.below[place] = [batchWords]uint64{}
			for w, word := range &below {
				h.counts[place] += h.wordWeights[w] * bits.OnesCount64(word)
			}
			for _, above := range h.providers[h.starts[place]:h.starts[place+1]] {
				for w, word := range &below {
					h.below[above][w] |= word
				}
				h.reached[above/64] |= 1 << (above % 64)
			}
		}
	}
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
