package lookup

import (
	"iter"
	"net/netip"
)

// twoTree is a binary trie in which every inner node has both children, and each
// leaf has the hop of the nearest route above it. A lookup just walks to a leaf, in
// O(W). An update must push its hop to all the leaves that it covers. (Leaf
// pushing: Srinivasan and Varghese, 1999.)
//
// Any number of readers may use it at once, but a writer must be alone.
type twoTree struct {
	// Siblings are made and pruned together. Pair 0 is the two roots.
	pairs pool[[2]twoTreeNode]
}

type twoTreeNode struct {
	children uint32
	// hop is the node's own if it has one, and otherwise what was pushed to it.
	hop         Hop
	routed, own bool
}

func (n twoTreeNode) result() Result { return Result{n.hop, n.routed} }

func newTwoTree() Table { return &twoTree{newPool[[2]twoTreeNode](1)} }

func (t *twoTree) Insert(public netip.Prefix, hop Hop) {
	p, ok := prefixOf(public)
	if !ok {
		return
	}
	pair, side := uint32(0), uint32(p.family)
	for depth := range p.bits() {
		if leaf := t.pairs.at[pair][side]; leaf.children == 0 {
			leaf.own = false
			children := t.pairs.add([2]twoTreeNode{leaf, leaf})
			t.pairs.at[pair][side].children = children
		}
		pair, side = t.pairs.at[pair][side].children, p.take(depth, 1)
	}
	t.pairs.at[pair][side].own = true
	t.push(&t.pairs.at[pair][side], Result{hop, true})
}

// push gives r to n, and to all below it that no other route shields.
func (t *twoTree) push(n *twoTreeNode, r Result) {
	n.hop, n.routed = r.Hop, r.OK
	for side := 0; side < 2 && n.children != 0; side++ {
		if child := &t.pairs.at[n.children][side]; !child.own {
			t.push(child, r)
		}
	}
}

func (t *twoTree) Delete(public netip.Prefix) bool {
	p, ok := prefixOf(public)
	return ok && t.remove(&t.pairs.at[0][p.family], 0, p, Result{})
}

func (t *twoTree) remove(n *twoTreeNode, depth uint, p prefix, above Result) bool {
	if depth == p.bits() {
		if !n.own {
			return false
		}
		n.own = false
		t.push(n, above)
		return true
	}
	if n.children == 0 {
		return false
	}
	children := &t.pairs.at[n.children]
	found := t.remove(&children[p.take(depth, 1)], depth+1, p, n.result())
	if idle := (twoTreeNode{hop: n.hop, routed: n.routed}); *children == [2]twoTreeNode{idle, idle} {
		t.pairs.release(n.children)
		n.children = 0
	}
	return found
}

func (t *twoTree) Lookup(a netip.Addr) (Hop, bool) {
	k, family, ok := keyOf(a)
	if !ok {
		return 0, false
	}
	n := &t.pairs.at[0][family]
	for ; n.children != 0; k = k.shifted(1) {
		n = &t.pairs.at[n.children][k.hi>>63]
	}
	return n.hop, n.routed
}

func (t *twoTree) All() iter.Seq2[netip.Prefix, Hop] {
	return func(yield func(netip.Prefix, Hop) bool) {
		t.walk(func(p prefix, n twoTreeNode) bool { return !n.own || yield(p.public(), n.hop) })
	}
}

func (t *twoTree) Leaves() iter.Seq2[netip.Prefix, Result] {
	return func(yield func(netip.Prefix, Result) bool) {
		t.walk(func(p prefix, n twoTreeNode) bool { return n.children != 0 || yield(p.public(), n.result()) })
	}
}

// walk visits each node before its children, until visit returns false.
func (t *twoTree) walk(visit func(prefix, twoTreeNode) bool) {
	var from func(p prefix, n twoTreeNode) bool
	from = func(p prefix, n twoTreeNode) bool {
		children := &t.pairs.at[n.children]
		return visit(p, n) && (n.children == 0 || from(p.extended(0, 1), children[0]) && from(p.extended(1, 1), children[1]))
	}
	if from(prefix{family: ipv4}, t.pairs.at[0][ipv4]) {
		from(prefix{family: ipv6}, t.pairs.at[0][ipv6])
	}
}

func (t *twoTree) Size() Size {
	s := t.pairs.size()
	s.Nodes *= 2
	return s
}
