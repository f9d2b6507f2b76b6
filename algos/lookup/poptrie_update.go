package lookup

import "math/bits"

// The top level is wide only for a table that is worth its megabyte.
const (
	narrowPopTop, widePopTop = 6, 18
	widenPopTopAt            = 4096
)

// A cursor is a place in the binary trie of routes. An update walks that trie six bits at a time, and makes a node
// of the 64 places that it comes to.
type cursor struct {
	// children are those of the node there. They are zero if no route lies below.
	children [2]uint32
	// code is that of the longest route down to there.
	code uint32
}

func (t *Poptrie) enter(n uint32, above cursor) cursor {
	node := &t.routes.nodes.at[n]
	return cursor{node.children, node.own.or(Result{Hop: above.code}).Hop}
}

func (t *Poptrie) step(c cursor, bit uint32) cursor {
	if c.children[bit] == 0 {
		return cursor{code: c.code}
	}
	return t.enter(c.children[bit], c)
}

func (c cursor) isLeaf() bool { return c.children == [2]uint32{} }

// update recomputes what lies on the way to p, and below it.
func (t *Poptrie) update(p prefix) {
	top, width := &t.tops[p.family], t.tops[p.family].width
	if top.count >= widenPopTopAt {
		width = widePopTop
	} else if top.count < widenPopTopAt/4 {
		width = narrowPopTop
	}
	// Free blocks serve only their own length, and a rebuild reclaims those that pile up.
	const spare = 1 << 16
	if width != top.width || len(t.nodes.at) > t.nodes.used*3/2+spare || len(t.leaves.at) > t.leaves.used*3/2+spare {
		top.width, t.nodes, t.leaves = width, blocks[popNode]{}, blocks[uint16]{}
		for family := range uint8(families) {
			t.tops[family].slots = make([]uint32, 1<<t.tops[family].width)
			t.refreshTop(t.enter(uint32(family), cursor{}), 0, 0, prefix{family: family})
		}
		return
	}
	t.refreshTop(t.enter(uint32(p.family), cursor{}), 0, 0, p)
}

// refreshTop recomputes the slots that start with the depth bits of way, and overlap p.
func (t *Poptrie) refreshTop(c cursor, depth uint, way uint32, p prefix) {
	top := &t.tops[p.family]
	for ; depth < min(p.bits(), top.width); depth++ {
		c, way = t.step(c, p.take(depth, 1)), way<<1|p.take(depth, 1)
	}
	if depth < top.width {
		t.refreshTop(t.step(c, 0), depth+1, way<<1, p)
		t.refreshTop(t.step(c, 1), depth+1, way<<1|1, p)
		return
	}
	var old popNode
	if slot := top.slots[way]; slot&popInner != 0 {
		old = t.nodes.at[slot&^popInner]
		t.nodes.release(slot&^popInner, 1)
	}
	if c.isLeaf() {
		t.discard(old)
		top.slots[way] = c.code
	} else {
		top.slots[way] = popInner | t.nodes.add([]popNode{t.refresh(old, c, depth, p)})
	}
}

// refresh returns old, the node at c, brought up to date with a change of p. If p lies wholly below one child that
// stays a node, only that child is refreshed, in place. Otherwise the node's two packed arrays are made anew, and
// the children that p does not overlap are copied as they are.
func (t *Poptrie) refresh(old popNode, c cursor, depth uint, p prefix) popNode {
	if way := uint64(p.take(depth, popStride)); p.bits() > depth+popStride && old.inner>>way&1 != 0 {
		below := c
		for i := range uint(popStride) {
			below = t.step(below, p.take(depth+i, 1))
		}
		if i := old.firstChild + rank(old.inner, way); !below.isLeaf() {
			child := t.refresh(t.nodes.at[i], below, depth+popStride, p)
			t.nodes.at[i] = child
			return old
		}
	}

	var ways [1 << popStride]cursor
	t.expand(c, ways[:])
	unfixed := popStride - min(max(p.bits(), depth)-depth, popStride) // the bits of a way that p leaves open
	touched := (uint64(1)<<(1<<unfixed) - 1) << p.take(depth, popStride)
	var node popNode
	children, leaves := make([]popNode, 0, len(ways)), make([]uint16, 0, len(ways))
	for way, below := range ways {
		bit, child := uint64(1)<<way, popNode{}
		if old.inner&bit != 0 {
			child = t.nodes.at[old.firstChild+rank(old.inner, uint64(way))]
		}
		if !below.isLeaf() {
			if touched&bit != 0 {
				child = t.refresh(child, below, depth+popStride, p)
			}
			node.inner = node.inner | bit
			children = append(children, child)
			continue
		}
		if old.inner&bit != 0 {
			t.discard(child)
		}
		if leaf := uint16(min(below.code, popEscape)); len(leaves) == 0 || leaf != leaves[len(leaves)-1] {
			node.runs = node.runs | bit
			leaves = append(leaves, leaf)
		}
	}
	t.releaseBlocks(old)
	node.firstChild, node.firstLeaf = t.nodes.add(children), t.leaves.add(leaves)
	return node
}

// expand finds where each of the ways from c leads.
func (t *Poptrie) expand(c cursor, ways []cursor) {
	if len(ways) == 1 || c.isLeaf() {
		for i := range ways {
			ways[i] = c
		}
		return
	}
	t.expand(t.step(c, 0), ways[:len(ways)/2])
	t.expand(t.step(c, 1), ways[len(ways)/2:])
}

// discard releases all that lies below a node.
func (t *Poptrie) discard(node popNode) {
	for i := range uint32(bits.OnesCount64(node.inner)) {
		t.discard(t.nodes.at[node.firstChild+i])
	}
	t.releaseBlocks(node)
}

func (t *Poptrie) releaseBlocks(node popNode) {
	t.nodes.release(node.firstChild, bits.OnesCount64(node.inner))
	t.leaves.release(node.firstLeaf, bits.OnesCount64(node.runs))
}
