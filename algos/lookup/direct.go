package lookup

import (
	"iter"
	"math"
	"net/netip"

	"github.com/routebench/routebench/algos/internal/prefetch"
)

// Direct is the fast table, in the manner of DIR-24-8 (Gupta, Lin and McKeown, 1998).
// A flat level has the answer for the first 24 bits of an IPv4 address. What it
// cannot hold, longer prefixes and IPv6, is left to a trie of 8-bit strides, which
// also serves alone while the table is small.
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
}

// NewDirect returns an empty table, of a few kilobytes.
func NewDirect() *Direct {
	return &Direct{hops: newHopCodes(), trie: newStrideTrie(), flatAt: 2048}
}

// Lookup implements Table.
func (t *Direct) Lookup(a netip.Addr) (Hop, bool) {
	if a.Is4() {
		if i := number4(a); t.narrow != nil {
			if code := t.narrow.at(i); code != math.MaxUint8 {
				return t.hops.at[code].Hop, code != 0
			}
		} else if t.wide != nil {
			if code := t.wide.at(i); code != math.MaxUint16 {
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
	code := t.trie.find(family, k)
	return t.hops.at[code].Hop, code != 0
}

// groupSize is how many addresses of a batch go through each stage together.
const groupSize, fewestToGroup = 256, 4

// LookupBatch implements Batcher.
func (t *Direct) LookupBatch(addresses []netip.Addr, results []Result) {
	for len(addresses) > 0 {
		group, rest := addresses[:min(len(addresses), groupSize)], make([]uint8, 0, groupSize)
		prefetch.Slice(addresses[len(group):min(len(addresses), 2*groupSize)])
		switch {
		case t.narrow != nil:
			rest = t.narrow.read(t.hops.at, group, results, rest)
		case t.wide != nil:
			rest = t.wide.read(t.hops.at, group, results, rest)
		default:
			for i := range group {
				rest = append(rest, uint8(i))
			}
		}
		if len(rest) > fewestToGroup {
			t.trie.findAll(t.hops.at, group, results, rest)
			rest = nil
		}
		for _, i := range rest {
			results[i].Hop, results[i].OK = t.lookupInTrie(group[i])
		}
		addresses, results = addresses[len(group):], results[len(group):]
	}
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
	exists, fitsNarrow := t.narrow != nil || t.wide != nil, len(t.hops.at) <= math.MaxUint8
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
		visit := func(p prefix, code uint32) bool { return yield(p.public(), t.hops.at[code].Hop) }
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
		LookupBytes: t.narrow.bytes() + t.wide.bytes() + bytesOf(t.trie.slots) + tails.LookupBytes + bytesOf(t.hops.at),
	}
}
