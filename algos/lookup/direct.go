package lookup

import (
	"iter"
	"math"
	"net/netip"
	"sync/atomic"
	"unsafe"

	"github.com/routebench/routebench/algos/internal/inorder"
)

// Direct is the fast table, in the manner of DIR-24-8 (Gupta, Lin and McKeown, 1998).
// A flat level has the answer for the first 24 bits of an IPv4 address, and small
// B-trees of ranges for the first 48 of an IPv6 one. Longer prefixes are left to a trie of
// 8-bit strides, which also serves alone while the table is small. It uses AVX-512 or AVX2
// where the CPU has them.
//
// It is Live: any number of readers may use it beside one writer. They take no lock,
// write to no shared memory and allocate nothing. Make one with NewDirect, and do not copy it.
type Direct struct {
	view   atomic.Pointer[view]
	kernel kernel
	// The writer's own state lies apart, so that its stores leave the readers' cache lines alone.
	*directWriter
}

// A view is the arrays that lookups read. The writer changes them in place, by stores that each leave every answer right.
// But before it moves one, or reuses a part that readers may still be in, it publishes a new view. A reader looks at the
// view again when it has its answer, and starts over if that is another. This is a sequence lock, which the writer never
// holds, and which it advances only once in many changes.
type view struct {
	// At most one flat level exists: the narrowest that the hops' codes fit.
	narrow *flat[uint8]
	wide   *flat[uint16]
	// hops has each code's hop, and flatHops those of the codes that the flat level can hold.
	flatHops, hops []Hop
	trie           cells
	// roots is zero unless the trie's array has range trees too.
	roots, noTree uint32
}

// NewDirect returns an empty table, of a few kilobytes.
func NewDirect() *Direct {
	const routesForFlat = 2048
	k, routesForTrees := kernels()[0], routesForFlat
	if k == portable { // without a vector compare the trie is faster
		routesForTrees = math.MaxInt
	}
	t := &Direct{kernel: k, directWriter: newDirectWriter(routesForFlat, routesForTrees)}
	t.startPublishing(&t.view)
	return t
}

// Live implements Live.
func (*Direct) Live() {}

// Lookup implements Table.
func (t *Direct) Lookup(a netip.Addr) (Hop, bool) {
	// Each fast way has its own end. The fewer instructions it takes, the more lookups the processor overlaps.
	if a.Is4() {
		if number, v := number4(a), t.view.Load(); v.narrow != nil {
			if code := uint(v.narrow.at(number)); code < uint(len(v.flatHops)) {
				if hop := inorder.Load(&v.flatHops[code]); t.view.Load() == v {
					return hop, code != 0
				}
			}
		} else if v.wide != nil {
			if code := uint(v.wide.at(number)); code < uint(len(v.flatHops)) {
				if hop := inorder.Load(&v.flatHops[code]); t.view.Load() == v {
					return hop, code != 0
				}
			}
		}
		return t.lookupInTrie(key{hi: uint64(number4(a)) << 32}, ipv4)
	}
	if !a.IsValid() {
		return 0, false
	}
	k := key6(a)
	if v := t.view.Load(); v.roots != 0 {
		if top := v.trie.load(v.roots + uint32(k.hi>>48)); top != v.noTree {
			if code := uint(searchTree(t.kernel, unsafe.SliceData(v.trie), top, signed(rangeKey(k.hi)))); code < uint(len(v.hops)) {
				if hop := inorder.Load(&v.hops[code]); t.view.Load() == v {
					return hop, code != 0
				}
			}
		}
	}
	return t.lookup6(k)
}

// lookup6 goes through the trie. It always makes the steps down to usualDepth, since a step past a leaf
// costs less than a mispredicted branch.
func (t *Direct) lookup6(k key) (Hop, bool) {
	v := t.view.Load()
	trie := v.trie
	s := slot(trie.load(rootSlot(ipv6).offset() + uint32(k.hi>>56)))
	if s&wideSlot != 0 { // hardly any route is so short that it ends in a wide node
		if s = slot(trie.load(uint32(s-wideSlot) + uint32(uint8(k.hi>>48)))); s&wideSlot != 0 {
			s = slot(trie.load(uint32(s-wideSlot) + uint32(uint8(k.hi>>40))))
			s = trie.packedStep(s, uint32(k.hi>>32))
			s = trie.packedStep(s, uint32(k.hi>>24))
			s = trie.packedStep(s, uint32(k.hi>>16))
		}
	}
	code := s.code()
	if s&anyKind != 0 {
		code = trie.finish(s, usualDepth, k)
	}
	if hop, ok := t.hopOf(v, code); ok {
		return hop, code != 0
	}
	return t.lookupInTrie(k, ipv6)
}

// hopOf ends a lookup, and reports whether its view has lasted.
func (t *Direct) hopOf(v *view, code uint32) (hop Hop, lasted bool) {
	if uint(code) >= uint(len(v.hops)) {
		return 0, false
	}
	hop = atomic.LoadUint32(&v.hops[code])
	return hop, t.view.Load() == v
}

// lookupInTrie is the plain way, which serves any address.
func (t *Direct) lookupInTrie(k key, family uint8) (Hop, bool) {
	for {
		v := t.view.Load()
		code := v.trie.finish(rootSlot(family), 0, k)
		if hop, ok := t.hopOf(v, code); ok {
			return hop, code != 0
		}
	}
}

// Insert implements Table.
func (t *Direct) Insert(p netip.Prefix, hop Hop) {
	if p, ok := prefixOf(p); ok {
		t.insert(p, hop)
		t.tidy()
	}
}

// Delete implements Table.
func (t *Direct) Delete(public netip.Prefix) bool {
	p, ok := prefixOf(public)
	found := ok && t.remove(p)
	t.tidy()
	return found
}

// tidy builds the table anew beside the old one, if that has come to hold much memory that it has no use for.
func (t *Direct) tidy() {
	if t.isWasteful() {
		t.directWriter = t.rebuilt()
		t.startPublishing(&t.view)
	}
}

// All implements Table.
func (t *Direct) All() iter.Seq2[netip.Prefix, Hop] {
	return func(yield func(netip.Prefix, Hop) bool) {
		t.each(func(p prefix, hop Hop) bool { return yield(p.public(), hop) })
	}
}

// Size implements Sizer.
func (t *Direct) Size() Size {
	return Size{Nodes: families + t.trie.inUse, LookupBytes: t.narrow.bytes() + t.wide.bytes() + bytesOf(t.trie.cells) + bytesOf(t.hops.values)}
}
