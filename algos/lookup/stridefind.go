package lookup

import "unsafe"

func rootSlot(family uint8) slot { return slot(family)<<8 | nodeSlot }

// step goes down from a node by the low byte of way. Any other slot stays as it is. There is no
// branch, since a wrong guess would throw away the lookups that are under way behind this one.
func step(slots []slot, s slot, way uint32) slot {
	isNode := -(s & nodeSlot) // all ones, or zero
	// A node's slots are always there, and without a check of bounds more lookups fit into the processor at once.
	below := *(*slot)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(slots)), unsafe.Sizeof(s)*uintptr((s-nodeSlot+slot(uint8(way)))&isNode)))
	return s ^ (s^below)&isNode
}

// usualDepth is that of /48, the longest IPv6 prefix that the Internet commonly routes.
const usualDepth = 6

// find4 returns the code for an address.
func (t *strideTrie) find4(a uint32) uint32 {
	return t.finish(rootSlot(ipv4), 0, key{hi: uint64(a) << 32})
}

// find6 returns the code for an IPv6 address. It always makes the steps down to usualDepth, since a step past a leaf
// costs less than a mispredicted branch.
func (t *strideTrie) find6(k key) uint32 {
	slots := t.slots
	s := slots[ipv6<<8|k.hi>>56]
	s = step(slots, s, uint32(k.hi>>48))
	s = step(slots, s, uint32(k.hi>>40))
	s = step(slots, s, uint32(k.hi>>32))
	s = step(slots, s, uint32(k.hi>>24))
	s = step(slots, s, uint32(k.hi>>16))
	if s&nodeSlot != 0 {
		return t.finish(s, usualDepth, k)
	}
	return t.codeAt(s, k)
}

// finish goes on from a slot that depth bytes of an address have led to.
func (t *strideTrie) finish(s slot, depth uint, k key) uint32 {
	for ; s&nodeSlot != 0; depth++ {
		s = t.slots[uint32(s-nodeSlot)|k.take(8*depth, 8)]
	}
	return t.codeAt(s, k)
}

// codeAt takes a slot that is no node. It too has no branch on the slot's kind: a code reads tail 0, and ignores it.
func (t *strideTrie) codeAt(s slot, k key) uint32 {
	isTail := -uint32(s & tailSlot >> 1)
	lone := &t.tails.at[s.index()&isTail]
	differing := (lone.hi ^ k.hi) >> ((64 - lone.length) & 63)
	if lone.length > 64 {
		differing |= (lone.hi ^ k.hi) | (lone.lo^k.lo)>>((128-lone.length)&63)
	}
	code, inherited, own := lone.code, lone.inherited, s.index()
	if differing != 0 { // these two become conditional moves
		code = inherited
	}
	if isTail == 0 {
		code = own
	}
	return code
}
