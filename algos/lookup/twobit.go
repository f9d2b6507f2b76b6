package lookup

import (
	"iter"
	"net/netip"
)

// twoBit is a trie that takes two bits at each step, so that a lookup makes half
// of a binary trie's W. A prefix of even length has its own node. One of odd
// length lies in the node above it, under its last bit.
//
// Any number of readers may use it at once, but a writer must be alone.
type twoBit struct{ nodes pool[twoBitNode] }

type twoBitNode struct {
	children [4]uint32
	// Place 0 is the node's own prefix, and 1 and 2 are those one bit longer.
	hops [3]Hop
	has  [3]bool
}

func newTwoBit() Table { return &twoBit{newPool[twoBitNode](families)} }

func twoBitPlace(p prefix) uint32 {
	if p.length%2 == 0 {
		return 0
	}
	return 1 + p.take(p.bits()-1, 1)
}

func (t *twoBit) Insert(public netip.Prefix, hop Hop) {
	p, ok := prefixOf(public)
	if !ok {
		return
	}
	n := uint32(p.family)
	for depth := uint(0); depth+2 <= p.bits(); depth += 2 {
		way := p.take(depth, 2)
		if t.nodes.at[n].children[way] == 0 {
			child := t.nodes.add(twoBitNode{})
			t.nodes.at[n].children[way] = child
		}
		n = t.nodes.at[n].children[way]
	}
	node, place := &t.nodes.at[n], twoBitPlace(p)
	node.hops[place], node.has[place] = hop, true
}

func (t *twoBit) Delete(public netip.Prefix) bool {
	p, ok := prefixOf(public)
	return ok && t.remove(&t.nodes.at[p.family], 0, p)
}

func (t *twoBit) remove(node *twoBitNode, depth uint, p prefix) (found bool) {
	if depth+2 > p.bits() {
		place := twoBitPlace(p)
		found, node.hops[place], node.has[place] = node.has[place], 0, false
	} else if child := &node.children[p.take(depth, 2)]; *child != 0 {
		found = t.remove(&t.nodes.at[*child], depth+2, p)
		if t.nodes.at[*child] == (twoBitNode{}) {
			t.nodes.release(*child)
			*child = 0
		}
	}
	return found
}

func (t *twoBit) Lookup(a netip.Addr) (hop Hop, found bool) {
	k, family, ok := keyOf(a)
	for n := uint32(family); ok; k = k.shifted(2) {
		node := &t.nodes.at[n]
		if odd := 1 + k.hi>>63; node.has[odd] {
			hop, found = node.hops[odd], true
		} else if node.has[0] {
			hop, found = node.hops[0], true
		}
		n = node.children[k.hi>>62]
		ok = n != 0
	}
	return hop, found
}

func (t *twoBit) All() iter.Seq2[netip.Prefix, Hop] {
	return func(yield func(netip.Prefix, Hop) bool) {
		if t.list(ipv4, prefix{family: ipv4}, yield) {
			t.list(ipv6, prefix{family: ipv6}, yield)
		}
	}
}

func (t *twoBit) list(n uint32, p prefix, yield func(netip.Prefix, Hop) bool) bool {
	node := &t.nodes.at[n]
	if node.has[0] && !yield(p.public(), node.hops[0]) {
		return false
	}
	for way := range uint32(4) {
		if odd := 1 + way/2; way%2 == 0 && node.has[odd] && !yield(p.extended(way/2, 1).public(), node.hops[odd]) {
			return false
		}
		if child := node.children[way]; child != 0 && !t.list(child, p.extended(way, 2), yield) {
			return false
		}
	}
	return true
}

func (t *twoBit) Size() Size { return t.nodes.size() }
