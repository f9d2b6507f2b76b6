package lookup

import (
	"math"
	"math/bits"
	"net/netip"
	"sync"

	"github.com/routebench/routebench/algos/internal/prefetch"
)

// A batch goes through Direct in groups, and a whole group takes each step before any address
// takes the next. The loads of one step do not depend on each other, so their cache misses overlap.

// A group is the memory for that. A kernel is called through a pointer, so on the stack it would escape.
type group struct {
	// high and next are each address's first and second 32 bits.
	high, next [groupSize]uint32
	// found has a slot, then a code or something greater than any, and then a hop.
	found  [groupSize]uint32
	others laneSet

	// These are for addresses that come as netip.Addr.
	keys    [groupSize][2]uint64
	numbers [groupSize]uint32
	places  [families][groupSize]uint8
}

var groups = sync.Pool{New: func() any { return new(group) }}

func wholeVectors(n int) int { return (n + vectorSize - 1) / vectorSize * vectorSize }

// descend takes the slots in found one step down for each of some bytes of words.
func (t *Direct) descend(g *group, n int, words *[groupSize]uint32, shifts ...int) {
	descend := t.kernel.descend
	if len(t.trie.slots) > math.MaxInt32 { // past a gather's reach
		descend = descendPlainly
	}
	clear(g.found[n:wholeVectors(n)])
	for _, shift := range shifts {
		descend(t.trie.slots, g.found[:wholeVectors(n)], words[:], shift)
	}
}

// slotsAsCodes moves the bits that mark a node or a tail to the top, where they exceed any code.
func slotsAsCodes(found []uint32) {
	for i, s := range found {
		found[i] = bits.RotateLeft32(s, -2)
	}
}

// reach4 sets each address's code, or else a number of at least limit.
func (t *Direct) reach4(g *group, addresses, found []uint32) (limit int) {
	switch {
	case t.narrow != nil:
		t.narrow.read(addresses, found)
		return min(len(t.hops.values), math.MaxUint8)
	case t.wide != nil:
		t.wide.read(addresses, found)
		return min(len(t.hops.values), math.MaxUint16)
	}
	for i, a := range addresses {
		g.high[i], g.found[i] = a, uint32(t.trie.slots[ipv4<<8|a>>24])
	}
	t.descend(g, len(addresses), &g.high, 16, 8)
	slotsAsCodes(g.found[:len(addresses)])
	copy(found, g.found[:len(addresses)])
	return len(t.hops.values)
}

// reach6 leaves in g.found each address's code, or else what finish6 needs.
func (t *Direct) reach6(g *group, addresses [][2]uint64) {
	root := (*[256]slot)(t.trie.slots[ipv6<<8:])
	for i := range addresses {
		first := addresses[i][0]
		g.high[uint8(i)], g.next[uint8(i)], g.found[uint8(i)] = uint32(first>>32), uint32(first), uint32(root[first>>56])
	}
	t.descend(g, len(addresses), &g.high, 16, 8, 0)
	t.descend(g, len(addresses), &g.next, 24, 16)
	slotsAsCodes(g.found[:len(addresses)])
}

func (t *Direct) finish6(found uint32, a [2]uint64) (code uint32) {
	s := slot(bits.RotateLeft32(found, 2))
	if s&nodeSlot != 0 {
		return t.trie.finish(s, usualDepth, key{a[0], a[1]})
	}
	return t.trie.codeAt(s, key{a[0], a[1]})
}

func (t *Direct) hopOr(code uint32, none Hop) Hop {
	isNone := uint32((uint64(code) - 1) >> 32)
	return t.hops.values[code] | none&isNone // that of code 0 is zero
}

// LookupPacked4 implements Packed.
func (t *Direct) LookupPacked4(addresses []uint32, hops []Hop, none Hop) {
	g := groups.Get().(*group)
	defer groups.Put(g)
	hops = hops[:len(addresses):len(hops)]
	for len(addresses) > 0 {
		n := min(len(addresses), groupSize)
		found := hops[:n]
		if n%vectorSize != 0 {
			found = g.found[:wholeVectors(n)]
			clear(found)
		}
		g.others = laneSet{}
		t.kernel.translate(found, t.hops.values[:t.reach4(g, addresses[:n], found)], none, &g.others)
		if n%vectorSize != 0 {
			copy(hops[:n], found)
		}
		for word, lanes := range &g.others {
			for ; lanes != 0; lanes &= lanes - 1 {
				i := 64*word + bits.TrailingZeros64(lanes)
				hops[i] = t.hopOr(t.trie.find4(addresses[i]), none)
			}
		}
		addresses, hops = addresses[n:], hops[n:]
	}
}

// LookupPacked6 implements Packed.
func (t *Direct) LookupPacked6(addresses [][2]uint64, hops []Hop, none Hop) {
	g := groups.Get().(*group)
	defer groups.Put(g)
	hops = hops[:len(addresses):len(hops)]
	for len(addresses) > 0 {
		n := min(len(addresses), groupSize)
		t.reach6(g, addresses[:n])
		prefetch.Slice(addresses[n:min(len(addresses), n+groupSize)])
		g.others = laneSet{}
		t.kernel.translate(g.found[:wholeVectors(n)], t.hops.values, none, &g.others)
		for word, lanes := range &g.others {
			for ; lanes != 0; lanes &= lanes - 1 {
				i := uint8(64*word + bits.TrailingZeros64(lanes))
				g.found[i] = t.hopOr(t.finish6(g.found[i], addresses[i]), none)
			}
		}
		copy(hops, g.found[:n])
		addresses, hops = addresses[n:], hops[n:]
	}
}

// LookupBatch implements Batcher.
func (t *Direct) LookupBatch(addresses []netip.Addr, results []Result) {
	g := groups.Get().(*group)
	defer groups.Put(g)
	for len(addresses) > 0 {
		n := min(len(addresses), groupSize)
		prefetch.Slice(addresses[n:min(len(addresses), n+groupSize)])
		t.lookupGroup(g, addresses[:n], results[:n])
		addresses, results = addresses[n:], results[n:]
	}
}

func (t *Direct) lookupGroup(g *group, addresses []netip.Addr, results []Result) {
	count4, count6 := 0, 0
	for i := range addresses {
		switch a := &addresses[i]; {
		case a.Is4():
			g.numbers[uint8(count4)], g.places[ipv4][uint8(count4)] = number4(*a), uint8(i)
			count4++
		case a.Is6():
			k := key6(*a)
			g.keys[uint8(count6)], g.places[ipv6][uint8(count6)] = [2]uint64{k.hi, k.lo}, uint8(i)
			count6++
		default:
			results[i] = Result{}
		}
	}
	values := t.hops.values
	limit := t.reach4(g, g.numbers[:count4], g.found[:])
	for i, code := range g.found[:count4] {
		if int64(code) >= int64(limit) {
			code = t.trie.find4(g.numbers[i])
		}
		results[g.places[ipv4][i]] = Result{values[code], code != 0}
	}
	t.reach6(g, g.keys[:count6])
	for i, found := range g.found[:count6] {
		code := t.finish6(found, g.keys[i])
		results[g.places[ipv6][i]] = Result{values[code], code != 0}
	}
}
