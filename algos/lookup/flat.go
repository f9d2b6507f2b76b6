package lookup

import "net/netip"

// flat has a code for each value of an IPv4 address's first 24 bits. The greatest
// code means "ask the trie".
//
// It lies in blocks of 256, and the /16s that have one answer throughout share theirs.
// For the Internet's table that leaves under half of 16 MB. One whole array saves a load, but
// was slower on uniform addresses, since less of it stays in the cache.
type flat[C flatCode] struct {
	blockOf [1 << 16]uint32
	blocks  pool[[256]C]
}

type flatCode interface{ uint8 | uint16 }

// sharedBlocks are the first ones. Block i is full of code i.
const sharedBlocks = 256

func newFlat[C flatCode]() *flat[C] {
	f := &flat[C]{blocks: newPool[[256]C](sharedBlocks)}
	for code := range f.blocks.at {
		fill(f.blocks.at[code][:], C(code))
	}
	return f
}

func (f *flat[C]) at(address uint32) C { return f.blocks.at[f.blockOf[address>>16]][uint8(address>>8)] }

// read answers a group of addresses, and appends the places of those that need the trie to rest.
// The misses have a loop to themselves, so short that the processor has dozens under way at once.
func (f *flat[C]) read(hops []Result, addresses []netip.Addr, results []Result, rest []uint8) []uint8 {
	var scratch [groupSize]uint32
	found, blocks := scratch[:len(addresses)], f.blocks.at
	for i := range found {
		if a := addresses[i]; a.Is4() {
			n := number4(a)
			found[i] = f.blockOf[n>>16]<<8 | n>>8&255
		} else {
			rest = append(rest, uint8(i))
		}
	}
	for i, place := range found {
		found[i] = uint32(blocks[place>>8][uint8(place)])
	}
	results = results[:len(found)]
	for i, code := range found {
		if C(code) != ^C(0) {
			results[i] = hops[code]
		} else {
			rest = append(rest, uint8(i))
		}
	}
	return rest
}

// update copies from the trie's slots all that overlaps p.
func (f *flat[C]) update(slots []slot, p prefix) {
	span := func(depth uint) uint32 { return 256 >> min(max(p.bits(), 8*depth)-8*depth, 8) }
	codeIn := func(s slot) C {
		if s&(nodeSlot|tailSlot) != 0 {
			return ^C(0)
		}
		return C(min(s.index(), uint32(^C(0))))
	}
	for i, left := p.take(0, 16), span(0)*span(1); left > 0; i, left = i+1, left-1 {
		s := slots[ipv4<<8|i>>8]
		if s&nodeSlot != 0 {
			s = slots[s.node()<<8|i&255]
		}
		block, first, count := &f.blockOf[i], p.take(16, 8), span(2)
		if shared := s&nodeSlot == 0 && codeIn(s) < sharedBlocks-1; shared {
			if *block >= sharedBlocks {
				f.blocks.release(*block)
			}
			*block = uint32(codeIn(s))
			continue
		}
		if *block < sharedBlocks {
			*block = f.blocks.add(f.blocks.at[*block])
		}
		if s&nodeSlot == 0 {
			fill(f.blocks.at[*block][:], codeIn(s))
			continue
		}
		codes := f.blocks.at[*block][first:][:count]
		for j, s := range slots[s.node()<<8|first:][:count] {
			codes[j] = codeIn(s)
		}
	}
}

func (f *flat[C]) bytes() int {
	if f == nil {
		return 0
	}
	return bytesOf(f.blockOf[:]) + bytesOf(f.blocks.at)
}
