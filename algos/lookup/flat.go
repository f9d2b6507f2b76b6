package lookup

import "github.com/routebench/routebench/algos/internal/hugepage"

// flat has a code for each value of an IPv4 address's first 24 bits. The greatest
// code means "ask the trie".
type flat[C flatCode] struct {
	// codes has all 2^24, and then the shared blocks: block c is full of code c.
	codes [flatSize + sharedBlocks*256]C
	// blockOf leads a /16 that has one answer throughout to a shared block, and any other to its own.
	// Single lookups go that way, so that under half of the array competes for the cache. Batches
	// do not: they hide their misses, and the further load made them a third slower.
	blockOf [1 << 16]uint32
}

const flatSize, sharedBlocks = 1 << 24, 256

type flatCode interface{ uint8 | uint16 }

func newFlat[C flatCode]() *flat[C] {
	f := &hugepage.Make[flat[C]](1)[0]
	for code := range sharedBlocks {
		fill(f.codes[flatSize+code*256:][:256], C(code))
	}
	return f
}

func (f *flat[C]) at(address uint32) C {
	return f.codes[f.blockOf[address>>16]+uint32(uint8(address>>8))]
}

// read sets each address's code. The loop is so short that the processor has dozens of
// misses under way at once. A vector gather was slower than these plain loads.
func (f *flat[C]) read(addresses, codes []uint32) {
	const unrolled = 8
	all := &f.codes
	_ = all[0] // one check for nil
	codes = codes[:len(addresses)]
	i := 0
	for ; i+unrolled <= len(addresses); i += unrolled {
		a, c := (*[unrolled]uint32)(addresses[i:i+unrolled]), (*[unrolled]uint32)(codes[i:i+unrolled])
		c[0], c[1], c[2], c[3] = uint32(all[a[0]>>8]), uint32(all[a[1]>>8]), uint32(all[a[2]>>8]), uint32(all[a[3]>>8])
		c[4], c[5], c[6], c[7] = uint32(all[a[4]>>8]), uint32(all[a[5]>>8]), uint32(all[a[6]>>8]), uint32(all[a[7]>>8])
	}
	for ; i < len(addresses); i++ {
		codes[i] = uint32(all[addresses[i]>>8])
	}
}

// update copies from the trie's slots all that overlaps p.
func (f *flat[C]) update(slots []slot, p prefix) {
	// span is how many slots p covers in a node at some depth.
	span := func(depth uint) uint32 { return 256 >> min(max(p.bits(), 8*depth)-8*depth, 8) }
	codeIn := func(s slot) C {
		if s&(nodeSlot|tailSlot) != 0 {
			return ^C(0)
		}
		return C(min(s.index(), uint32(^C(0))))
	}
	first16, thirdByte := p.take(0, 16), p.take(16, 8)
	for i := first16; i < first16+span(0)*span(1); i++ {
		s := slots[ipv4<<8|i>>8]
		if s&nodeSlot != 0 {
			s = slots[s.node()<<8|i&255]
		}
		f.blockOf[i] = i << 8
		if s&nodeSlot == 0 {
			fill(f.codes[i<<8:][:256], codeIn(s))
			if code := uint32(codeIn(s)); code < sharedBlocks {
				f.blockOf[i] = flatSize + code<<8
			}
			continue
		}
		codes := f.codes[i<<8|thirdByte:][:span(2)]
		for j, s := range slots[s.node()<<8|thirdByte:][:len(codes)] {
			codes[j] = codeIn(s)
		}
	}
}

func (f *flat[C]) bytes() int {
	if f == nil {
		return 0
	}
	return bytesOf(f.codes[:]) + bytesOf(f.blockOf[:])
}
