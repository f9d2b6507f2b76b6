package lookup

import (
	"math"
	"math/bits"
	"slices"

	"github.com/routebench/routebench/algos/internal/inorder"
)

// strideTrie is the writer's side of Direct's trie. Apart from its slots, a node keeps its own routes at their places in a
// complete binary tree, as in Knuth and Hariguchi's allotment routing table. A change is pushed from there into the slots.
type strideTrie struct{ strideBlocks }

// tailsFrom is the depth of the first nodes with tails. Above it, every slot can be
// copied into Direct's flat level.
const tailsFrom = 2

type strideNode struct {
	// places marks the routes. Place 1 is the whole node, 2i and 2i+1 are the halves
	// of place i, and those from 256 on are the slots.
	places [8]uint64
	codes  []uint32 // in the order of their places
	// inherited is the code of the longest route above the node.
	inherited uint32
	// branches counts the slots that hold a node or a tail.
	branches uint32
}

func (n *strideNode) has(place uint32) bool { return n.places[place/64%8]>>(place%64)&1 != 0 }

// rank counts the routes at lower places, which is the index of this place's code.
func (n *strideNode) rank(place uint32) int {
	r := bits.OnesCount64(n.places[place/64] & (1<<(place%64) - 1))
	for _, word := range n.places[:place/64] {
		r += bits.OnesCount64(word)
	}
	return r
}

// cover is the code of the longest route at or above place.
func (n *strideNode) cover(place uint32) uint32 {
	for ; place > 0; place /= 2 {
		if n.has(place) {
			return n.codes[n.rank(place)]
		}
	}
	return n.inherited
}

// waysOf takes a place within one group. It returns the group's first way, and marks the slots under the place that no
// more specific route covers.
func (n *strideNode) waysOf(place uint32) (first, ways uint32) {
	width := uint32(256) >> (bits.Len32(place) - 1)
	start := place*width - 256
	ways = 1<<width - 1
	for parts := uint32(2); width > 1; parts *= 2 {
		place, width = 2*place, width/2
		for longer := n.places[place/64%8] >> (place % 64) & (1<<parts - 1); longer != 0; longer &= longer - 1 {
			ways &^= (1<<width - 1) << (uint32(bits.TrailingZeros64(longer)) * width)
		}
	}
	return start &^ (groupWays - 1), ways << (start % groupWays)
}

// placeOf locates p in the node where it ends.
func placeOf(p prefix, depth uint) uint32 {
	return (256 | p.take(8*depth, 8)) >> (8*depth + 8 - p.bits())
}

// at is the prefix of a place in the node of p.
func (p prefix) at(place uint32) prefix {
	length := uint(bits.Len32(place) - 1)
	return p.extended(place&^(1<<length), length)
}

// insert adds p at or below node n, and returns the code that it had, or 0.
func (t *strideTrie) insert(n slot, depth uint, p prefix, code uint32) (old uint32) {
	for ; p.bits() > 8*depth+8; depth++ {
		way := p.take(8*depth, 8)
		s := t.get(n, way)
		switch {
		case s&nodeSlot != 0:
		case s&tailSlot != 0:
			lone := t.cells.tailAt(s)
			if lone.prefix == p {
				t.setInTail(s, tailCode, code)
				return lone.code
			}
			below := t.newNode(kindAt(p.family, depth+1), lone.inherited)
			t.insert(below, depth+1, lone.prefix, lone.code)
			t.replace(n, way, s, below)
			s = below
		case depth >= tailsFrom:
			t.node(n).branches++
			t.link(n, way, t.newTail(tail{p, code, s.code()}))
			return 0
		default:
			t.node(n).branches++
			s = t.newNode(kindAt(p.family, depth+1), s.code())
			t.link(n, way, s)
		}
		n = s
	}
	node, place := t.node(n), placeOf(p, depth)
	if r := node.rank(place); node.has(place) {
		old, node.codes[r] = node.codes[r], code
	} else {
		node.codes = slices.Insert(node.codes, r, code)
		node.places[place/64] |= 1 << (place % 64)
	}
	if old != code {
		t.push(n, node, place, code)
	}
	return old
}

func kindAt(family uint8, depth uint) slot {
	if family == ipv6 && depth >= packedFrom {
		return packedSlot
	}
	return wideSlot
}

// push is leaf pushing: it gives code to every slot under a place, and goes on into the nodes there. It stops
// wherever a longer route takes over.
func (t *strideTrie) push(n slot, node *strideNode, place, code uint32) {
	const firstGroup = 256 / groupWays // the place of that
	if place < firstGroup {
		for half := 2 * place; half <= 2*place+1; half++ {
			if !node.has(half) {
				t.push(n, node, half, code)
			}
		}
		return
	}
	first, ways := node.waysOf(place)
	if n&wideSlot != 0 && node.branches == 0 && ways == math.MaxUint32 { // as in most groups of a scattered table
		inorder.Fill(t.cells[n.offset()+first:][:groupWays], uint32(codeSlot(code)))
		return
	}
	for branches := t.fill(n, first, ways, code); branches != 0; branches &= branches - 1 {
		if s := t.get(n, first+uint32(bits.TrailingZeros32(branches))); s&tailSlot != 0 {
			t.setInTail(s, tailInherited, code)
		} else {
			below := t.node(s)
			below.inherited = code
			t.push(s, below, 1, code)
		}
	}
}

// remove deletes p at or below node n, and returns the code that it had, or 0.
func (t *strideTrie) remove(n slot, depth uint, p prefix) (old uint32) {
	if p.bits() <= 8*depth+8 {
		if node, place := t.node(n), placeOf(p, depth); node.has(place) {
			r := node.rank(place)
			old = node.codes[r]
			if node.codes = slices.Delete(node.codes, r, r+1); len(node.codes) < cap(node.codes)/4 {
				node.codes = slices.Clone(node.codes)
			}
			node.places[place/64] &^= 1 << (place % 64)
			t.push(n, node, place, node.cover(place))
		}
		return old
	}
	way := p.take(8*depth, 8)
	s := t.get(n, way)
	simpler := s
	if s&nodeSlot != 0 {
		if old = t.remove(s, depth+1, p); old != 0 {
			simpler = t.pruned(s, p.cut(8*depth+8))
		}
	} else if s&tailSlot != 0 {
		if lone := t.cells.tailAt(s); lone.prefix == p {
			old, simpler = lone.code, codeSlot(lone.inherited)
		}
	}
	if simpler != s {
		t.replace(n, way, s, simpler)
		if simpler&anyKind == 0 {
			t.node(n).branches--
		}
	}
	return old
}

// pruned gives a code for the node of p if that has no route left, or a tail if one.
func (t *strideTrie) pruned(s slot, p prefix) slot {
	node := t.node(s)
	switch held := len(node.codes) + int(node.branches); {
	case held == 0:
		return codeSlot(node.inherited)
	case held > 1 || p.bits() <= 8*tailsFrom:
	case node.branches == 0:
		word := slices.IndexFunc(node.places[:], func(w uint64) bool { return w != 0 })
		return t.newTail(tail{p.at(uint32(64*word + bits.TrailingZeros64(node.places[word]))), node.codes[0], node.inherited})
	default:
		if below := t.onlyBranch(s); below&tailSlot != 0 {
			return below
		}
	}
	return s
}

// list visits the routes at and below node n, whose prefix is p, in order, until visit returns false. Each way has the
// routes that start at it, the shortest first, and then what lies below its slot.
func (t *strideTrie) list(n slot, p prefix, visit func(prefix, uint32) bool) bool {
	node := t.node(n)
	routesLeft, branchesLeft := len(node.codes), node.branches
	for way := uint32(0); way < 256 && (routesLeft > 0 || branchesLeft > 0); way++ {
		for up := bits.TrailingZeros32(256 | way); up >= 0 && routesLeft > 0; up-- {
			if place := (256 | way) >> up; node.has(place) {
				if routesLeft--; !visit(p.at(place), node.codes[node.rank(place)]) {
					return false
				}
			}
		}
		if branchesLeft == 0 {
			continue
		}
		if s := t.get(n, way); s&anyKind != 0 {
			if branchesLeft--; !t.listBranch(s, p.at(256|way), visit) {
				return false
			}
		}
	}
	return true
}

func (t *strideTrie) listBranch(s slot, p prefix, visit func(prefix, uint32) bool) bool {
	if s&nodeSlot != 0 {
		return t.list(s, p, visit)
	}
	lone := t.cells.tailAt(s)
	return visit(lone.prefix, lone.code)
}
