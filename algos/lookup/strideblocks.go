package lookup

import (
	"math"
	"math/bits"

	"github.com/routebench/routebench/algos/internal/inorder"
)

// strideBlocks lets the writer treat wide and packed nodes alike. Every store that a reader can see changes the answer for
// an address in one go, from that before the change to that after it. So a block is filled before a slot leads to it, and
// retired after none does.
type strideBlocks struct {
	cellArena
	// nodes has what only the writer needs of each. firstNode indexes it by page.
	nodes     []strideNode
	firstNode []uint32
	// inUse counts the nodes and tails.
	inUse int
	// lone has, by code, a run of just that, or zero. All groups with one code throughout share it.
	lone []uint32
}

func newStrideBlocks(publish func()) strideBlocks {
	const pages = 1 + families
	return strideBlocks{
		cellArena: cellArena{cells: newCells(pages), pages: pages, publish: publish},
		nodes:     make([]strideNode, families), firstNode: []uint32{0, ipv4, ipv6},
	}
}

// node is valid until the next one is made.
func (b *strideBlocks) node(s slot) *strideNode {
	return &b.nodes[b.firstNode[s/pageCells]+uint32(s%pageCells/packedCells)]
}

func (b *strideBlocks) get(node slot, way uint32) slot {
	if node&wideSlot != 0 {
		return slot(b.cells[node.offset()+way])
	}
	return slot(b.cells[group(*b.cells.word(groupAt(node.offset(), way))).runOf(way)])
}

func (b *strideBlocks) link(node slot, way uint32, s slot) {
	if node&wideSlot != 0 {
		inorder.Store(&b.cells[node.offset()+way], uint32(s))
		return
	}
	var slots [groupWays]uint32
	at := groupAt(node.offset(), way)
	b.unpackGroup(at, &slots)
	slots[way%groupWays] = uint32(s)
	b.packGroup(at, &slots)
}

// fill gives a code to some of the 32 ways from first on. It leaves those with a node or a tail, and returns them.
func (b *strideBlocks) fill(node slot, first, ways, code uint32) (branches uint32) {
	if node&wideSlot != 0 {
		return fillSlots((*[groupWays]uint32)(b.cells[node.offset()+first:]), ways, code)
	}
	at := groupAt(node.offset(), first)
	if ways == math.MaxUint32 && uint32(*b.cells.word(at)) == 1 { // one run, which is a code
		packed := b.uniform(code)
		inorder.Store(b.cells.word(at), uint64(packed))
		return 0
	}
	var slots [groupWays]uint32
	b.unpackGroup(at, &slots)
	if branches = fillSlots(&slots, ways, code); branches != ways {
		b.packGroup(at, &slots)
	}
	return branches
}

func fillSlots(slots *[groupWays]uint32, ways, code uint32) (branches uint32) {
	for ; ways != 0; ways &= ways - 1 {
		if s := &slots[bits.TrailingZeros32(ways)%groupWays]; slot(*s)&anyKind != 0 {
			branches |= ways & -ways
		} else {
			inorder.Store(s, uint32(codeSlot(code)))
		}
	}
	return branches
}

func (b *strideBlocks) unpackGroup(at uint32, slots *[groupWays]uint32) {
	all, g := b.cells, *b.cells.word(at)
	run, marks := uint32(g>>32), uint32(g)
	for i := range slots {
		run, marks = run+marks&1, marks>>1
		slots[i] = all[run]
	}
}

// packGroup makes new runs and swaps them in. A packed group is never changed in place.
func (b *strideBlocks) packGroup(at uint32, slots *[groupWays]uint32) {
	var runs [2 * groupWays]uint32 // which spares a check of bounds
	runs[0] = slots[0]
	count, marks := uint(1), uint32(1)
	for i := 1; i < groupWays; i++ {
		differing := slots[i] ^ slots[i-1]
		starts := (differing | -differing) >> 31
		runs[count%(2*groupWays)] = slots[i]
		count, marks = count+uint(starts), marks|starts<<i
	}
	var packed group
	if count == 1 {
		packed = b.uniform(slot(slots[0]).code())
	} else {
		offset, _ := b.take(blockClass(count))
		inorder.Copy(b.cells[offset:], runs[:count])
		packed = group(offset-1)<<32 | group(marks)
	}
	word := b.cells.word(at)
	old := group(*word)
	inorder.Store(word, uint64(packed))
	b.retireRuns(old)
}

// uniform is the group that has one code throughout.
func (b *strideBlocks) uniform(code uint32) group {
	for int(code) >= len(b.lone) {
		b.lone = append(b.lone, 0)
	}
	if b.lone[code] == 0 {
		b.lone[code], _ = b.take(1)
		inorder.Store(&b.cells[b.lone[code]], uint32(codeSlot(code)))
	}
	return group(b.lone[code]-1)<<32 | 1
}

func (b *strideBlocks) retireRuns(g group) {
	if count := bits.OnesCount32(uint32(g)); count > 1 {
		b.retire(uint32(g>>32)+1, blockClass(count))
	}
}

// onlyBranch finds the slot of a node that is no code.
func (b *strideBlocks) onlyBranch(node slot) (branch slot) {
	search := func(slots []uint32) {
		for _, s := range slots {
			if slot(s)&anyKind != 0 {
				branch = slot(s)
			}
		}
	}
	if node&wideSlot != 0 {
		search(b.cells[node.offset():][:pageCells])
		return branch
	}
	for way := uint32(0); way < 256; way += groupWays {
		g := group(*b.cells.word(groupAt(node.offset(), way)))
		search(b.cells[g.runOf(0) : g.runOf(groupWays-1)+1])
	}
	return branch
}

// newNode has no routes of its own.
func (b *strideBlocks) newNode(kind slot, inherited uint32) slot {
	class := wideBlock
	if kind == packedSlot {
		class = packedBlock
	}
	offset, newPage := b.take(class)
	if newPage {
		b.firstNode = append(b.firstNode, make([]uint32, int(b.pages)-len(b.firstNode))...)
		b.firstNode[offset/pageCells] = uint32(len(b.nodes))
		b.nodes = append(b.nodes, make([]strideNode, pageCells/class.size())...)
	}
	if kind == wideSlot {
		inorder.Fill(b.cells[offset:][:pageCells], uint32(codeSlot(inherited)))
	} else {
		g := b.uniform(inherited)
		for way := uint32(0); way < 256; way += groupWays {
			inorder.Store(b.cells.word(groupAt(offset, way)), uint64(g))
		}
	}
	s := slot(offset) | kind
	*b.node(s) = strideNode{inherited: inherited}
	b.inUse++
	return s
}

func (b *strideBlocks) newTail(lone tail) slot {
	at, _ := b.take(tailBlock)
	inorder.Store(b.cells.word(at+tailHigh), lone.hi)
	inorder.Store(b.cells.word(at+tailLow), lone.lo)
	inorder.Copy(b.cells[at+tailLength:], []uint32{uint32(lone.length), uint32(lone.family), lone.code, lone.inherited})
	b.inUse++
	return slot(at) | tailSlot
}

func (b *strideBlocks) setInTail(s slot, field, code uint32) {
	inorder.Store(&b.cells[s.offset()+field], code)
}

// replace puts a slot in the place of a node or a tail, and retires that.
func (b *strideBlocks) replace(node slot, way uint32, old, s slot) {
	b.link(node, way, s)
	b.inUse--
	switch old & anyKind {
	case tailSlot:
		b.retire(old.offset(), tailBlock)
		return
	case wideSlot:
		b.retire(old.offset(), wideBlock)
	default:
		for way := uint32(0); way < 256; way += groupWays {
			b.retireRuns(group(*b.cells.word(groupAt(old.offset(), way))))
		}
		b.retire(old.offset(), packedBlock)
	}
	*b.node(old) = strideNode{}
}
