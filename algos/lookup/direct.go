package lookup

import (
	"iter"
	"math"
	"net/netip"
)

// Direct is the fast table, in the manner of DIR-24-8 (Gupta, Lin and McKeown, 1998).
// A flat level has the answer for the first 24 bits of an IPv4 address. What it
// cannot hold, longer prefixes and IPv6, is left to a trie of 8-bit strides, which
// also serves alone while the table is small. Its batches use AVX-512 or AVX2 where
// the CPU has them.
//
// Any number of readers may use it at once, but a writer must be alone. Make one
// with NewDirect, and do not copy it.
type Direct struct {
	// At most one flat level exists: the narrowest that the hops' codes fit.
	narrow *flat[uint8]
	wide   *flat[uint16]
	hops   hopCodes
	trie   strideTrie
	count4 int // of IPv4 routes
	flatAt int // how many are worth a flat level
	kernel *kernel
}

// NewDirect returns an empty table, of a few kilobytes.
func NewDirect() *Direct {
	return &Direct{hops: newHopCodes(), trie: newStrideTrie(), flatAt: 2048, kernel: kernels()[0]}
}

// Lookup implements Table.
func (t *Direct) Lookup(a netip.Addr) (Hop, bool) {
	if a.Is4() {
		if i := number4(a); t.narrow != nil {
			if code := t.narrow.at(i); code != math.MaxUint8 {
				return t.hops.values[code], code != 0
			}
		} else if t.wide != nil {
			if code := t.wide.at(i); code != math.MaxUint16 {
				return t.hops.values[code], code != 0
			}
		}
	}
	return t.lookupInTrie(a)
}

func (t *Direct) lookupInTrie(a netip.Addr) (Hop, bool) {
	var code uint32
	if a.Is6() {
		code = t.trie.find6(key6(a))
	} else if a.Is4() {
		code = t.trie.find4(number4(a))
	}
	return t.hops.values[code], code != 0
}

// Insert implements Table.
func (t *Direct) Insert(p netip.Prefix, hop Hop) {
	if p, ok := prefixOf(p); ok {
		old := t.trie.insert(uint32(p.family), 0, p, t.hops.acquire(hop))
		t.hops.drop(old)
		if old == 0 && p.family == ipv4 {
			t.count4++
		}
		t.updateFlat(p)
	}
}

// Delete implements Table.
func (t *Direct) Delete(public netip.Prefix) bool {
	p, ok := prefixOf(public)
	if !ok {
		return false
	}
	old := t.trie.remove(uint32(p.family), 0, p)
	if old != 0 {
		t.hops.drop(old)
		if p.family == ipv4 {
			t.count4--
		}
		t.updateFlat(p)
	}
	return old != 0
}

// updateFlat makes, widens or drops the flat level as needed, and copies the change of p into it.
func (t *Direct) updateFlat(p prefix) {
	exists, fitsNarrow := t.narrow != nil || t.wide != nil, len(t.hops.values) <= math.MaxUint8
	switch {
	case p.family != ipv4, !exists && t.count4 < t.flatAt:
		return
	case t.count4 <= t.flatAt/4:
		t.narrow, t.wide = nil, nil
		return
	case !exists && fitsNarrow:
		t.narrow, p = newFlat[uint8](), prefix{}
	case t.wide == nil && !fitsNarrow:
		t.narrow, t.wide, p = nil, newFlat[uint16](), prefix{}
	}
	if t.narrow != nil {
		t.narrow.update(t.trie.slots, p)
	} else {
		t.wide.update(t.trie.slots, p)
	}
}

// All implements Table.
func (t *Direct) All() iter.Seq2[netip.Prefix, Hop] {
	return func(yield func(netip.Prefix, Hop) bool) {
		visit := func(p prefix, code uint32) bool { return yield(p.public(), t.hops.values[code]) }
		if t.trie.list(ipv4, 1, prefix{family: ipv4}, visit) {
			t.trie.list(ipv6, 1, prefix{family: ipv6}, visit)
		}
	}
}

// Size implements Sizer.
func (t *Direct) Size() Size {
	tails := t.trie.tails.size()
	return Size{
		Nodes:       t.trie.nodes.size().Nodes + tails.Nodes,
		LookupBytes: t.narrow.bytes() + t.wide.bytes() + bytesOf(t.trie.slots) + tails.LookupBytes + bytesOf(t.hops.values),
	}
}
