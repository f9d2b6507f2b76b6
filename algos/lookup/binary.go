package lookup

import (
	"iter"
	"net/netip"
)

// binaryTrie spends one node on each bit of a prefix. A lookup follows the address
// as far as it can, and remembers the last hop that it passed. All takes O(W) for
// addresses of W bits. (Sklower, 1991, without the path compression.)
//
// Any number of readers may use it at once, but a writer must be alone.
type binaryTrie struct{ nodes pool[binaryNode] }

type binaryNode struct {
	children [2]uint32
	own      Result
}

func newBinary() *binaryTrie { return &binaryTrie{newPool[binaryNode](families)} }

func (t *binaryTrie) Insert(p netip.Prefix, hop Hop) {
	if p, ok := prefixOf(p); ok {
		t.insert(p, hop)
	}
}

func (t *binaryTrie) insert(p prefix, hop Hop) (old Result) {
	n := uint32(p.family)
	for depth := range p.bits() {
		bit := p.take(depth, 1)
		if t.nodes.at[n].children[bit] == 0 {
			child := t.nodes.add(binaryNode{})
			t.nodes.at[n].children[bit] = child
		}
		n = t.nodes.at[n].children[bit]
	}
	old, t.nodes.at[n].own = t.nodes.at[n].own, Result{hop, true}
	return old
}

func (t *binaryTrie) Delete(p netip.Prefix) bool {
	q, ok := prefixOf(p)
	return ok && t.remove(uint32(q.family), 0, q).OK
}

func (t *binaryTrie) remove(n uint32, depth uint, p prefix) (old Result) {
	node := &t.nodes.at[n]
	if depth == p.bits() {
		old, node.own = node.own, Result{}
	} else if child := &node.children[p.take(depth, 1)]; *child != 0 {
		old = t.remove(*child, depth+1, p)
		if t.nodes.at[*child] == (binaryNode{}) {
			t.nodes.release(*child)
			*child = 0
		}
	}
	return old
}

func (t *binaryTrie) Lookup(a netip.Addr) (Hop, bool) {
	r, _ := t.longest(a)
	return r.Hop, r.OK
}

func (t *binaryTrie) Match(a netip.Addr) (Route, bool) {
	r, length := t.longest(a)
	return matched(a, length, r)
}

func (t *binaryTrie) longest(a netip.Addr) (best Result, length uint) {
	k, family, ok := keyOf(a)
	for n, depth := uint32(family), uint(0); ok; k, depth = k.shifted(1), depth+1 {
		node := &t.nodes.at[n]
		if node.own.OK {
			best, length = node.own, depth
		}
		n = node.children[k.hi>>63]
		ok = n != 0
	}
	return best, length
}

func (t *binaryTrie) All() iter.Seq2[netip.Prefix, Hop] {
	return func(yield func(netip.Prefix, Hop) bool) {
		if t.list(ipv4, prefix{family: ipv4}, yield) {
			t.list(ipv6, prefix{family: ipv6}, yield)
		}
	}
}

func (t *binaryTrie) list(n uint32, p prefix, yield func(netip.Prefix, Hop) bool) bool {
	node := t.nodes.at[n]
	if node.own.OK && !yield(p.public(), node.own.Hop) {
		return false
	}
	for bit, child := range node.children {
		if child != 0 && !t.list(child, p.extended(uint32(bit), 1), yield) {
			return false
		}
	}
	return true
}

func (t *binaryTrie) Size() Size { return t.nodes.size() }
