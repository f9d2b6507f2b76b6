package lookup

import (
	"math/bits"
	"slices"

	"github.com/routebench/routebench/algos/internal/hugepage"
)

// strideTrie is Direct's trie. Each node takes one byte of the address, and has
// 256 slots with codes pushed into them, so that a step is one load. Apart from the
// slots, a node keeps its own routes at their places in a complete binary tree, as in
// Knuth and Hariguchi's allotment routing table.
type strideTrie struct {
	slots []slot // node n has those from n<<8 on
	nodes pool[strideNode]
	tails pool[tail]
}

// A slot holds a code, a node or a tail. Its two low bits say which.
type slot uint32

const (
	nodeSlot slot = 1
	tailSlot slot = 2
)

func codeSlot(code uint32) slot { return slot(code << 2) }
func (s slot) index() uint32    { return uint32(s >> 2) }
func (s slot) node() uint32     { return uint32(s >> 8) }

// A tail stands for a subtree with only one route, and saves its chain of nodes.
type tail struct {
	prefix
	code, inherited uint32
}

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

func newStrideTrie() strideTrie {
	return strideTrie{make([]slot, families<<8), newPool[strideNode](families), newPool[tail](1)}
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
func (t *strideTrie) insert(n uint32, depth uint, p prefix, code uint32) (old uint32) {
	for ; p.bits() > 8*depth+8; depth++ {
		i := n<<8 | p.take(8*depth, 8)
		switch s := t.slots[i]; {
		case s&nodeSlot != 0:
		case s&tailSlot != 0:
			lone := t.tails.at[s.index()]
			if lone.prefix == p {
				t.tails.at[s.index()].code = code
				return lone.code
			}
			t.tails.release(s.index())
			t.insert(t.sprout(i, lone.inherited), depth+1, lone.prefix, lone.code)
		case depth >= tailsFrom:
			t.nodes.at[n].branches++
			t.slots[i] = t.newTail(tail{p, code, s.index()})
			return 0
		default:
			t.nodes.at[n].branches++
			t.sprout(i, s.index())
		}
		n = t.slots[i].node()
	}
	node, place := &t.nodes.at[n], placeOf(p, depth)
	if r := node.rank(place); node.has(place) {
		old, node.codes[r] = node.codes[r], code
	} else {
		node.codes = slices.Insert(node.codes, r, code)
		node.places[place/64] |= 1 << (place % 64)
	}
	t.push(n, place, code)
	return old
}

func (t *strideTrie) newTail(lone tail) slot { return slot(t.tails.add(lone)<<2) | tailSlot }

// sprout puts an empty node into slot i.
func (t *strideTrie) sprout(i, inherited uint32) uint32 {
	n := t.nodes.add(strideNode{inherited: inherited})
	if int(n)<<8 == len(t.slots) {
		grown := hugepage.Make[slot](int(n+n/3+1) << 8)
		copy(grown, t.slots)
		t.slots = grown
	}
	fill(t.slots[n<<8:][:256], codeSlot(inherited))
	t.slots[i] = slot(n<<8) | nodeSlot
	return n
}

// fill doubles what it has written, so that the work is done by a few large copies.
func fill[T any](items []T, value T) {
	items[0] = value
	for done := 1; done < len(items); done *= 2 {
		copy(items[done:], items[:done])
	}
}

// push is leaf pushing: it gives code to every slot under a place, and goes on into the nodes there. It stops
// wherever a longer route takes over.
func (t *strideTrie) push(n, place, code uint32) {
	if node := &t.nodes.at[n]; place < 256 {
		for half := 2 * place; half <= 2*place+1; half++ {
			if !node.has(half) {
				t.push(n, half, code)
			}
		}
		return
	}
	switch s := &t.slots[n<<8|place&255]; {
	case *s&nodeSlot != 0:
		t.nodes.at[s.node()].inherited = code
		t.push(s.node(), 1, code)
	case *s&tailSlot != 0:
		t.tails.at[s.index()].inherited = code
	default:
		*s = codeSlot(code)
	}
}

// remove deletes p at or below node n, and returns the code that it had, or 0.
func (t *strideTrie) remove(n uint32, depth uint, p prefix) (old uint32) {
	node := &t.nodes.at[n]
	if p.bits() <= 8*depth+8 {
		if place := placeOf(p, depth); node.has(place) {
			r := node.rank(place)
			old = node.codes[r]
			node.codes = slices.Delete(node.codes, r, r+1)
			node.places[place/64] &^= 1 << (place % 64)
			t.push(n, place, node.cover(place))
		}
		return old
	}
	s := &t.slots[n<<8|p.take(8*depth, 8)]
	switch {
	case *s&nodeSlot != 0:
		old = t.remove(s.node(), depth+1, p)
		*s = t.pruned(*s, p.cut(8*depth+8))
	case *s&tailSlot != 0 && t.tails.at[s.index()].prefix == p:
		lone := t.tails.at[s.index()]
		t.tails.release(s.index())
		old, *s = lone.code, codeSlot(lone.inherited)
	default:
		return 0
	}
	if *s&(nodeSlot|tailSlot) == 0 {
		node.branches--
	}
	return old
}

// pruned turns the node for p into a code if it has no route left, or a tail if one.
func (t *strideTrie) pruned(s slot, p prefix) slot {
	node, simpler := &t.nodes.at[s.node()], s
	switch held := len(node.codes) + int(node.branches); {
	case held == 0:
		simpler = codeSlot(node.inherited)
	case held > 1 || p.bits() <= 8*tailsFrom:
	case node.branches == 0:
		word := slices.IndexFunc(node.places[:], func(w uint64) bool { return w != 0 })
		simpler = t.newTail(tail{p.at(uint32(64*word + bits.TrailingZeros64(node.places[word]))), node.codes[0], node.inherited})
	default:
		slots := t.slots[s.node()<<8:][:256]
		if i := slices.IndexFunc(slots, func(s slot) bool { return s&tailSlot != 0 }); i >= 0 {
			simpler = slots[i]
		}
	}
	if simpler != s {
		t.nodes.release(s.node())
	}
	return simpler
}

// list visits the routes under a place of node n, whose prefix is p, until visit returns false.
func (t *strideTrie) list(n, place uint32, p prefix, visit func(prefix, uint32) bool) bool {
	if node := &t.nodes.at[n]; node.has(place) && !visit(p.at(place), node.codes[node.rank(place)]) {
		return false
	}
	if place < 256 {
		return t.list(n, 2*place, p, visit) && t.list(n, 2*place+1, p, visit)
	}
	switch s := t.slots[n<<8|place&255]; {
	case s&nodeSlot != 0:
		return t.list(s.node(), 1, p.at(place), visit)
	case s&tailSlot != 0:
		return visit(t.tails.at[s.index()].prefix, t.tails.at[s.index()].code)
	}
	return true
}
