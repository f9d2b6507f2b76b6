package lookup

import (
	"iter"
	"math"
	"net/netip"

	"github.com/routebench/routebench/internal/hugepage"
)

// Direct is the fast table, in the manner of DIR-24-8 (Gupta, Lin and McKeown, 1998).
// One flat array has the answer for the first 24 bits of an IPv4 address. What it
// cannot hold, longer prefixes and IPv6, is left to a trie of 8-bit strides, which
// also serves alone while the table is small.
//
// Any number of readers may use it at once, but a writer must be alone. Make one
// with NewDirect, and do not copy it.
type Direct struct {
	// At most one flat level exists: the narrowest that the hops' codes fit.
	// Its greatest value means "ask the trie".
	narrow *[flatSize]uint8
	wide   *[flatSize]uint16
	hops   hopCodes
	trie   strideTrie
	count4 int // of IPv4 routes
	flatAt int // how many are worth a flat level
}

const flatSize = 1 << 24

// NewDirect returns an empty table, of a few kilobytes.
func NewDirect() *Direct {
	return &Direct{hops: newHopCodes(), trie: newStrideTrie(), flatAt: 1 << 15}
}

// Lookup implements Table.
func (t *Direct) Lookup(a netip.Addr) (Hop, bool) {
	if a.Is4() {
		if i := number4(a) >> 8; t.narrow != nil {
			if code := t.narrow[i]; code != math.MaxUint8 {
				return t.hops.at[code].Hop, code != 0
			}
		} else if t.wide != nil {
			if code := t.wide[i]; code != math.MaxUint16 {
				return t.hops.at[code].Hop, code != 0
			}
		}
	}
	return t.lookupInTrie(a)
}

func (t *Direct) lookupInTrie(a netip.Addr) (Hop, bool) {
	k, family, ok := keyOf(a)
	if !ok {
		return 0, false
	}
	code := t.trie.find(t.trie.slots[uint32(family)<<8|uint32(k.hi>>56)], k, 1)
	return t.hops.at[code].Hop, code != 0
}

// LookupBatch implements Batcher.
func (t *Direct) LookupBatch(addresses []netip.Addr, results []Result) {
	for i := 0; i < len(addresses); i++ {
		if t.narrow != nil {
			i += readFlat(t.narrow, t.hops.at, addresses[i:], results[i:])
		} else if t.wide != nil {
			i += readFlat(t.wide, t.hops.at, addresses[i:], results[i:])
		}
		if i < len(addresses) {
			results[i].Hop, results[i].OK = t.lookupInTrie(addresses[i])
		}
	}
}

type flatCode interface{ uint8 | uint16 }

// readFlat answers addresses until one needs the trie, and returns how many it did.
// With no call in the loop, the processor has dozens of cache misses under way at once.
func readFlat[C flatCode](flat *[flatSize]C, hops []Result, addresses []netip.Addr, results []Result) int {
	results = results[:len(addresses)]
	for i, a := range addresses {
		if !a.Is4() {
			return i
		}
		code := flat[number4(a)>>8]
		if code == ^C(0) {
			return i
		}
		results[i] = hops[code]
	}
	return len(addresses)
}

// Insert implements Table.
func (t *Direct) Insert(p netip.Prefix, hop Hop) {
	if p, ok := prefixOf(p); ok {
		old := t.trie.insert(uint32(p.family), 0, p, t.hops.acquire(hop))
		if t.hops.drop(old); old == 0 && p.family == ipv4 {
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
		if t.hops.drop(old); p.family == ipv4 {
			t.count4--
		}
		t.updateFlat(p)
	}
	return old != 0
}

// updateFlat makes, widens or drops the flat level as needed, and copies the change of p into it.
func (t *Direct) updateFlat(p prefix) {
	exists, fitsNarrow := t.narrow != nil || t.wide != nil, len(t.hops.at) <= math.MaxUint8
	switch {
	case p.family != ipv4, !exists && t.count4 < t.flatAt:
		return
	case t.count4 <= t.flatAt/4:
		t.narrow, t.wide = nil, nil
		return
	case !exists && fitsNarrow:
		t.narrow, p = (*[flatSize]uint8)(hugepage.Make[uint8](flatSize)), prefix{}
	case t.wide == nil && !fitsNarrow:
		t.narrow, t.wide, p = nil, (*[flatSize]uint16)(hugepage.Make[uint16](flatSize)), prefix{}
	}
	if t.narrow != nil {
		flatten(t.narrow[:], t.trie.slots, ipv4, 0, p)
	} else {
		flatten(t.wide[:], t.trie.slots, ipv4, 0, p)
	}
}

// flatten copies the slots of node n that overlap p into flat, the node's part of the flat level.
func flatten[C flatCode](flat []C, slots []slot, n uint32, depth uint, p prefix) {
	first, each := int(p.take(8*depth, 8)), len(flat)/256
	for i, s := range slots[n<<8:][first:][:256>>min(max(p.bits(), 8*depth)-8*depth, 8)] {
		code := C(min(s.index(), uint32(^C(0))))
		switch at := (first + i) * each; {
		case each == 1 && s&(nodeSlot|tailSlot) != 0:
			flat[at] = ^C(0)
		case each == 1:
			flat[at] = code
		case s&nodeSlot != 0:
			flatten(flat[at:][:each], slots, s.node(), depth+1, p)
		default:
			fill(flat[at:][:each], code)
		}
	}
}

// All implements Table.
func (t *Direct) All() iter.Seq2[netip.Prefix, Hop] {
	return func(yield func(netip.Prefix, Hop) bool) {
		visit := func(p prefix, code uint32) bool { return yield(p.public(), t.hops.at[code].Hop) }
		_ = t.trie.list(ipv4, 1, prefix{family: ipv4}, visit) && t.trie.list(ipv6, 1, prefix{family: ipv6}, visit)
	}
}

// Size implements Sizer.
func (t *Direct) Size() Size {
	tails := t.trie.tails.size()
	s := Size{t.trie.nodes.size().Nodes + tails.Nodes, bytesOf(t.trie.slots) + tails.LookupBytes + bytesOf(t.hops.at)}
	if t.narrow != nil {
		s.LookupBytes += bytesOf(t.narrow[:])
	} else if t.wide != nil {
		s.LookupBytes += bytesOf(t.wide[:])
	}
	return s
}
