// Package hierarchy arranges an AS graph so that provider routes can be found in one pass.
package hierarchy

import (
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
)

// BlockSize is how many ASes a sweep takes at a time.
const BlockSize = 16

// A Layout is a graph's hierarchy arranged for sweeping. Each AS with customers has a slot, after
// those of its providers. Then come the stubs, with one slot for all that have the same providers.
// A stub with one provider needs none: its route is that provider's offer.
//
// Slots come in blocks, in which none is another's provider. The first block is never swept. Its
// slot 0 offers no route, and pads the lists of providers to one length in each block.
type Layout struct {
	// HopBits hold any AS.
	HopBits int
	// By slot: its AS.
	Nodes []uint32
	// By block from the second on: the length of its lists, and then the slots of everyone's first
	// provider, of everyone's second, and so on.
	Widths, Providers []int32
	// By AS: its slot, or 0 for a stub; and where its provider route is found. That is the offer of
	// a slot, or from len(Nodes) on what a slot is offered. Sources is padded to whole blocks.
	Slots, Sources []int32
	// Transit lists the ASes with customers, each after its providers.
	Transit []asgraph.Node
}

// LayOut returns nil if a length and a next hop would take more than so many bits, or if the hierarchy has more than so
// many levels. Each level takes a whole block, however few ASes it has.
func LayOut(g *asgraph.Graph, lengthAndHopBits, mostLevels int) *Layout {
	l := &Layout{
		HopBits: bits.Len(uint(g.Len())),
		Nodes:   make([]uint32, BlockSize),
		Slots:   make([]int32, g.Len()),
		Sources: make([]int32, (g.Len()+BlockSize-1)/BlockSize*BlockSize),
	}
	levels := transitLevels(g)
	longestOffer := 2*len(levels) + 2 // up, across, down, and passed on once more
	if l.HopBits+bits.Len(uint(longestOffer)) > lengthAndHopBits || len(levels) > mostLevels {
		return nil
	}
	for _, level := range levels {
		for i, slot := range l.addLevel(g, level) {
			l.Slots[level[i]] = slot
		}
		l.Transit = append(l.Transit, level...)
	}
	twinOf, distinct := multihomedStubs(g)
	own := slices.Clone(l.Slots)
	for i, slot := range l.addLevel(g, distinct) {
		own[distinct[i]] = slot
	}
	for v := range asgraph.Node(g.Len()) {
		if providers := g.Providers(v); len(providers) == 1 {
			l.Sources[v] = l.Slots[providers[0]]
		} else if len(providers) > 1 {
			l.Sources[v] = int32(len(l.Nodes)) + own[twinOf[v]]
		}
	}
	return l
}

// addLevel sorts some ASes, so that a block's lists need little padding, and gives each its slot.
func (l *Layout) addLevel(g *asgraph.Graph, level []asgraph.Node) (slots []int32) {
	slices.SortStableFunc(level, func(a, b asgraph.Node) int { return cmp.Compare(len(g.Providers(b)), len(g.Providers(a))) })
	for block := range slices.Chunk(level, BlockSize) {
		width := len(g.Providers(block[0]))
		nodes, lists := make([]uint32, BlockSize), make([]int32, width*BlockSize)
		for lane, v := range block {
			nodes[lane] = uint32(v)
			slots = append(slots, int32(len(l.Nodes)+lane))
			for i, provider := range g.Providers(v) {
				lists[i*BlockSize+lane] = l.Slots[provider]
			}
		}
		l.Nodes = append(l.Nodes, nodes...)
		l.Widths = append(l.Widths, int32(width))
		l.Providers = append(l.Providers, lists...)
	}
	return slots
}

// transitLevels groups the ASes that have customers, each one level below its lowest provider.
func transitLevels(g *asgraph.Graph) (levels [][]asgraph.Node) {
	waiting := make([]int32, g.Len())
	var level []asgraph.Node
	for v := range asgraph.Node(g.Len()) {
		waiting[v] = int32(len(g.Providers(v)))
		if waiting[v] == 0 && len(g.Customers(v)) > 0 {
			level = append(level, v)
		}
	}
	for len(level) > 0 {
		levels = append(levels, level)
		var below []asgraph.Node
		for _, v := range level {
			for _, c := range g.Customers(v) {
				waiting[c]--
				if waiting[c] == 0 && len(g.Customers(c)) > 0 {
					below = append(below, c)
				}
			}
		}
		level = below
	}
	return levels
}

// multihomedStubs lists one for each set of several providers. twinOf leads every such stub to
// that one, and any other AS to itself.
func multihomedStubs(g *asgraph.Graph) (twinOf, distinct []asgraph.Node) {
	twinOf = make([]asgraph.Node, g.Len())
	byProviders := make(map[string]asgraph.Node)
	var key []byte
	for v := range asgraph.Node(g.Len()) {
		twinOf[v] = v
		if len(g.Customers(v)) > 0 || len(g.Providers(v)) < 2 {
			continue
		}
		key = key[:0]
		for _, provider := range g.Providers(v) {
			key = binary.LittleEndian.AppendUint32(key, uint32(provider))
		}
		if twin, known := byProviders[string(key)]; known {
			twinOf[v] = twin
		} else {
			byProviders[string(key)] = v
			distinct = append(distinct, v)
		}
	}
	return twinOf, distinct
}
