package lookup

import (
	"sync/atomic"
	"unsafe"

	"github.com/routebench/routebench/algos/internal/hugepage"
)

// cells is the one array in which all of a trie lies that readers see. An offset into it takes the place of a pointer.
type cells []uint32

// cellsAt is enough for load and word.
func cellsAt(first *uint32) cells { return unsafe.Slice(first, 1) }

// load checks no bounds. Any offset that a reader can come by lies in the same array, as cellArena says.
func (c cells) load(offset uint32) uint32 {
	return atomic.LoadUint32((*uint32)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(c)), 4*uintptr(offset))))
}

// word is two cells, from an even offset on.
func (c cells) word(offset uint32) *uint64 {
	return (*uint64)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(c)), 4*uintptr(offset)))
}

// A blockClass is what a block of cells holds. Those from 1 to groupWays are runs of so many slots.
type blockClass uint8

const (
	wideBlock blockClass = groupWays + 1 + iota
	packedBlock
	tailBlock
	// rangeBlock is the first of a class for each level of the range trees.
	rangeBlock
	blockClasses = rangeBlock + rangeLevels
)

// Sizes, in cells.
const pageCells, packedCells, tailCells = 256, 16, 8

func (c blockClass) size() uint32 {
	switch {
	case c <= groupWays:
		return uint32(c)
	case c == packedBlock:
		return packedCells
	case c == tailBlock:
		return tailCells
	}
	return pageCells
}

// A cellArena hands out blocks, and takes them back while readers may still be inside.
//
// A block that is given back is first only retired, and stays as it is. Once a sixteenth of all is retired, the readers
// are told, and then those blocks are free. A reader that was under way at that moment may meet one with new content, and
// will throw its answer away. It is safe until then, since a block is reused only for its own class: whatever it finds is
// still a slot, a group or a page, and leads somewhere in this array. When the array grows, the old one is never written again.
type cellArena struct {
	cells cells
	pages uint32
	// next has, for each class, the rest of the page that it cuts its blocks from. All runs share one.
	next    [blockClasses]struct{ offset, left uint32 }
	free    [blockClasses][]uint32
	retired []block
	// idle counts the cells that are free or retired, and retiring the latter.
	idle, retiring uint32
	// publish tells readers that what they have read so far may be stale.
	publish func()
}

type block struct {
	offset uint32
	class  blockClass
}

// take returns a block with any content, and whether it starts a new page.
func (a *cellArena) take(class blockClass) (offset uint32, newPage bool) {
	const shareToRecycle = 16
	if len(a.free[class]) == 0 && a.retiring > a.pages*pageCells/shareToRecycle {
		a.recycle()
	}
	if free := a.free[class]; len(free) > 0 {
		a.free[class], a.idle = free[:len(free)-1], a.idle-class.size()
		return free[len(free)-1], false
	}
	next := &a.next[max(class, groupWays)]
	if newPage = next.left < class.size(); newPage {
		next.offset, next.left = a.addPages(1), pageCells
	}
	next.offset, next.left = next.offset+class.size(), next.left-class.size()
	return next.offset - class.size(), newPage
}

func (a *cellArena) retire(offset uint32, class blockClass) {
	a.retired = append(a.retired, block{offset, class})
	a.idle, a.retiring = a.idle+class.size(), a.retiring+class.size()
}

func (a *cellArena) recycle() {
	a.publish()
	for _, b := range a.retired {
		a.free[b.class] = append(a.free[b.class], b.offset)
	}
	a.retired, a.retiring = a.retired[:0], 0
}

func (a *cellArena) addPages(n int) (offset uint32) {
	offset = a.pages * pageCells
	if a.pages += uint32(n); int(a.pages)*pageCells > len(a.cells) {
		grown := newCells(a.pages + a.pages/4)
		copy(grown, a.cells)
		a.cells = grown
		a.publish()
	}
	return offset
}

// newCells aligns them for words.
func newCells(pages uint32) cells {
	words := hugepage.Make[uint64](int(pages) * pageCells / 2)
	return unsafe.Slice((*uint32)(unsafe.Pointer(&words[0])), 2*len(words))
}
