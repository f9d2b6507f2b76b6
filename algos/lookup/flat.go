package lookup

import (
	"unsafe"

	"github.com/routebench/routebench/algos/internal/hugepage"
	"github.com/routebench/routebench/algos/internal/inorder"
)

// flat has a code for each value of an IPv4 address's first 24 bits. The greatest
// code means "ask the trie".
type flat[C flatCode] struct {
	// codes has all 2^24, and then the shared blocks: block c is full of code c.
	codes [flatSize + sharedBlocks*256]C
	// detour is how far it is from a /16's own block to a shared one, if it has one answer throughout, and else zero.
	// Single lookups go that way, so that under half of the array competes for the cache. Batches
	// do not: they hide their misses, and the further load made them a third slower.
	detour [1 << 16]uint32
}

const flatSize, sharedBlocks = 1 << 24, 256

type flatCode interface{ uint8 | uint16 }

func newFlat[C flatCode]() *flat[C] {
	f := &hugepage.Make[flat[C]](1)[0]
	for code := range sharedBlocks {
		inorder.Fill(f.codes[flatSize+code*256:][:256], C(code))
	}
	return f
}

// at checks no bounds, which makes up for the time that a lookup spends on its view.
func (f *flat[C]) at(address uint32) C {
	i := inorder.Load(&f.detour[address>>16]) + address>>8
	return inorder.Load((*C)(unsafe.Add(unsafe.Pointer(&f.codes), uintptr(i)*unsafe.Sizeof(f.codes[0]))))
}

// read sets each address's code. The loop is so short that the processor has dozens of
// misses under way at once. A vector gather was slower than these plain loads.
func (f *flat[C]) read(addresses, codes []uint32) {
	const unrolled = 8
	all := &f.codes
	_ = all[0] // one check for nil
	code := func(address uint32) uint32 { return uint32(inorder.Load(&all[address>>8])) }
	codes = codes[:len(addresses)]
	i := 0
	for ; i+unrolled <= len(addresses); i += unrolled {
		a, c := (*[unrolled]uint32)(addresses[i:i+unrolled]), (*[unrolled]uint32)(codes[i:i+unrolled])
		c[0], c[1], c[2], c[3] = code(a[0]), code(a[1]), code(a[2]), code(a[3])
		c[4], c[5], c[6], c[7] = code(a[4]), code(a[5]), code(a[6]), code(a[7])
	}
	for ; i < len(addresses); i++ {
		codes[i] = code(addresses[i])
	}
}

// update copies from the trie's slots all that overlaps p.
func (f *flat[C]) update(trie cells, p prefix) {
	// span is how many slots p covers in a node at some depth.
	span := func(depth uint) uint32 { return 256 >> min(max(p.bits(), 8*depth)-8*depth, 8) }
	codeIn := func(s slot) C {
		if s&anyKind != 0 {
			return ^C(0)
		}
		return C(min(s.code(), uint32(^C(0))))
	}
	first16, thirdByte := p.take(0, 16), p.take(16, 8)
	for i := first16; i < first16+span(0)*span(1); i++ {
		s := trie.wideStep(trie.wideStep(rootSlot(ipv4), i>>8), i)
		block, detour := i<<8, uint32(0)
		if s&wideSlot != 0 {
			codes := f.codes[block|thirdByte:][:span(2)]
			for j, s := range trie[s.offset()|thirdByte:][:len(codes)] {
				inorder.Store(&codes[j], codeIn(slot(s)))
			}
		} else if inorder.Fill(f.codes[block:][:256], codeIn(s)); uint32(codeIn(s)) < sharedBlocks {
			detour = flatSize + uint32(codeIn(s))<<8 - block
		}
		if f.detour[i] != detour { // a store would take the line from every reader's cache
			inorder.Store(&f.detour[i], detour)
		}
	}
}

func (f *flat[C]) bytes() int {
	if f == nil {
		return 0
	}
	return bytesOf(f.codes[:]) + bytesOf(f.detour[:])
}
