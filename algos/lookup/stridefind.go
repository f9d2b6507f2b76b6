package lookup

import "net/netip"

func rootSlot(family uint8) slot { return slot(family)<<8 | nodeSlot }

// find returns the code for an address.
func (t *strideTrie) find(family uint8, k key) uint32 {
	s := rootSlot(family)
	for rest := k; s&nodeSlot != 0; rest = rest.shifted(8) {
		s = t.slots[uint32(s-nodeSlot)|uint32(rest.hi>>56)]
	}
	return t.codeAt(s, k)
}

func (t *strideTrie) codeAt(s slot, k key) uint32 {
	if s&tailSlot == 0 {
		return s.index()
	}
	lone := &t.tails.at[s.index()]
	if lone.contains(k) {
		return lone.code
	}
	return lone.inherited
}

// findAll answers the addresses at some places of a group. They all go down one level
// before any goes down the next, so that their cache misses overlap.
func (t *strideTrie) findAll(hops []Result, addresses []netip.Addr, results []Result, places []uint8) {
	var keys [groupSize]key
	var reached [groupSize]slot
	walking := make([]uint8, 0, groupSize)
	for _, i := range places {
		if k, family, ok := keyOf(addresses[i]); ok {
			keys[i], reached[i], walking = k, rootSlot(family), append(walking, i)
		}
	}
	for at := uint(0); len(walking) > 0; at += 8 {
		for _, i := range walking {
			reached[i] = t.slots[uint32(reached[i]-nodeSlot)|keys[i].take(at, 8)]
		}
		still := 0
		for _, i := range walking { // without a branch, which would be a guess
			walking[still] = i
			still += int(reached[i] & nodeSlot)
		}
		walking = walking[:still]
	}
	for _, i := range places {
		results[i] = hops[t.codeAt(reached[i], keys[i])]
	}
}
