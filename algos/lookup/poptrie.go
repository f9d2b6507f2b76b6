package lookup

import (
	"iter"
	"math"
	"math/bits"
	"net/netip"
)

// Poptrie is the compact table, after Asai and Ohara, 2015. Below one directly
// indexed level, each node takes six bits. One bitmap says which of its 64 ways
// lead to nodes, and another where a run of equal leaves starts, so counting bits
// finds either in a packed array. A binary trie beside it holds the routes, from
// which an update recomputes the nodes that it touches.
//
// Any number of readers may use it at once, but a writer must be alone. Make one
// with NewPoptrie, and do not copy it.
type Poptrie struct {
	tops   [families]popTop
	nodes  blocks[popNode]
	leaves blocks[uint16]
	hops   hopCodes
	routes *binaryTrie // its hops are codes
}

type popTop struct {
	// slots are indexed by an address's first width bits. Each holds a hop's code, or a node's index with popInner
	// set.
	slots []uint32
	width uint
	count int // of routes
}

type popNode struct {
	inner, runs           uint64
	firstChild, firstLeaf uint32
}

const (
	popStride = 6
	popInner  = 1 << 31
	// popEscape stands for the codes that a leaf cannot hold. The binary trie has those.
	popEscape = math.MaxUint16
)

// NewPoptrie returns an empty table.
func NewPoptrie() *Poptrie {
	t := &Poptrie{hops: newHopCodes(func() {}), routes: newBinary()}
	for family := range t.tops {
		t.tops[family] = popTop{slots: make([]uint32, 1<<narrowPopTop), width: narrowPopTop}
	}
	return t
}

// Lookup implements Table.
func (t *Poptrie) Lookup(a netip.Addr) (Hop, bool) {
	k, family, ok := keyOf(a)
	if !ok {
		return 0, false
	}
	top := &t.tops[family]
	code := top.slots[k.hi>>((64-top.width)&63)]
	if code&popInner != 0 {
		node := &t.nodes.at[code&^popInner]
		for k = k.shifted(top.width & 63); node.inner>>(k.hi>>58)&1 != 0; k = k.shifted(popStride) {
			node = &t.nodes.at[node.firstChild+rank(node.inner, k.hi>>58)]
		}
		code = uint32(t.leaves.at[node.firstLeaf+rank(node.runs, k.hi>>58)])
		if code == popEscape {
			code, _ = t.routes.Lookup(a)
		}
	}
	return t.hops.values[code], code != 0
}

// rank is the place of the last set bit up to way among a bitmap's set bits, from 0.
func rank(bitmap, way uint64) uint32 { return uint32(bits.OnesCount64(bitmap<<((63-way)&63))) - 1 }

// Insert implements Table.
func (t *Poptrie) Insert(p netip.Prefix, hop Hop) {
	if p, ok := prefixOf(p); ok {
		old := t.routes.insert(p, t.hops.acquire(hop))
		t.hops.drop(old.Hop)
		if !old.OK {
			t.tops[p.family].count++
		}
		t.update(p)
	}
}

// Delete implements Table.
func (t *Poptrie) Delete(public netip.Prefix) bool {
	p, ok := prefixOf(public)
	if !ok {
		return false
	}
	old := t.routes.remove(uint32(p.family), 0, p)
	if old.OK {
		t.hops.drop(old.Hop)
		t.tops[p.family].count--
		t.update(p)
	}
	return old.OK
}

// All implements Table.
func (t *Poptrie) All() iter.Seq2[netip.Prefix, Hop] {
	return func(yield func(netip.Prefix, Hop) bool) {
		t.routes.All()(func(p netip.Prefix, code Hop) bool { return yield(p, t.hops.values[code]) })
	}
}

// Size implements Sizer. LookupBytes leaves out the binary trie.
func (t *Poptrie) Size() Size {
	tops := bytesOf(t.tops[ipv4].slots) + bytesOf(t.tops[ipv6].slots)
	return Size{
		Nodes:       t.nodes.used + t.routes.Size().Nodes,
		LookupBytes: tops + bytesOf(t.nodes.at) + bytesOf(t.leaves.at) + bytesOf(t.hops.values),
	}
}
