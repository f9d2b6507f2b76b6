package lookup

import (
	"math/bits"
	"sync/atomic"
)

// This is the readers' side of Direct's trie. Each node takes one byte of the address, and has 256 ways. A way's slot holds
// a further node, a tail, or the code of the longest route that covers it.
//
// A wide node is its 256 slots, so that a step is one load. IPv6's lower nodes are mostly empty, and would fill the caches.
// They are packed, in the manner of Poptrie: a node is one cache line with a word for each group of 32 ways. Half of the
// word marks the ways at which a run of equal slots starts, and half says where those runs lie.

// A slot's low bits say what it holds. The rest is a code, or the offset of a block.
type slot uint32

const (
	wideSlot slot = 1 << iota
	packedSlot
	tailSlot
	kindBits = iota

	nodeSlot = wideSlot | packedSlot
	anyKind  = nodeSlot | tailSlot
)

const (
	groupWays = 32
	// IPv6 has packed nodes from packedFrom on. usualDepth is that of /48, the longest prefix that the Internet commonly routes.
	packedFrom, usualDepth = 3, 6
)

func codeSlot(code uint32) slot { return slot(code << kindBits) }
func (s slot) code() uint32     { return uint32(s >> kindBits) }
func (s slot) offset() uint32   { return uint32(s &^ anyKind) }

// The first page stays zero, for the steps that only pretend. The roots come next.
func rootSlot(family uint8) slot { return slot(1+family)*pageCells | wideSlot }

// A group is one word of a packed node: the marks below, and above them the offset before its first run.
type group uint64

// runOf finds a way's run, by the way's low bits.
func (g group) runOf(way uint32) uint32 {
	return uint32(g>>32) + uint32(bits.OnesCount32(uint32(g)<<(^way%groupWays)))
}

func groupAt(node, way uint32) uint32 { return node + 2*(way%256/groupWays) }

// wideStep goes down from a wide node by the low byte of way. Any other slot stays as it is. There is no branch, since
// a wrong guess would throw away the lookups that are under way behind this one.
func (c cells) wideStep(s slot, way uint32) slot {
	isNode := -(s & wideSlot) // all ones, or zero
	return s&^isNode | slot(c.load((s&isNode).offset()+way%256))
}

// packedStep is the same for a packed node.
func (c cells) packedStep(s slot, way uint32) slot {
	isNode := slot(int32(s<<30) >> 31)
	return s&^isNode | slot(c.load(group(atomic.LoadUint64(c.word(groupAt((s&isNode).offset(), way)))).runOf(way)))
}

// find4 returns the code for an address.
func (c cells) find4(a uint32) uint32 { return c.finish(rootSlot(ipv4), 0, key{hi: uint64(a) << 32}) }

// finish goes on from a slot that depth bytes of an address have led to, and returns the code.
func (c cells) finish(s slot, depth uint, k key) uint32 {
	const deepest = 16 // only stale blocks lead further
	for ; s&wideSlot != 0 && depth < deepest; depth++ {
		s = slot(c.load(s.offset() + k.take(8*depth, 8)))
	}
	for ; s&packedSlot != 0 && depth < deepest; depth++ {
		s = c.packedStep(s, k.take(8*depth, 8))
	}
	if s&tailSlot == 0 {
		return s.code()
	}
	lone := c.tailAt(s)
	if lone.contains(k) {
		return lone.code
	}
	return lone.inherited
}

// A tail stands for a subtree with only one route, and saves its chain of nodes.
type tail struct {
	prefix
	code, inherited uint32
}

// These are the offsets within a tail's block.
const tailHigh, tailLow, tailLength, tailFamily, tailCode, tailInherited = 0, 2, 4, 5, 6, 7

func (c cells) tailAt(s slot) tail {
	at := s.offset()
	k := key{atomic.LoadUint64(c.word(at + tailHigh)), atomic.LoadUint64(c.word(at + tailLow))}
	return tail{prefix{k, uint8(c.load(at + tailLength)), uint8(c.load(at + tailFamily))}, c.load(at + tailCode), c.load(at + tailInherited)}
}
