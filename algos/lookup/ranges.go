package lookup

import "math"

// This is the readers' side of the range trees, which are to IPv6 what the flat level is to IPv4: a faster copy of the
// trie's usual answers. The routes cut each /16 into ranges with one answer, and a B+-tree finds an address's range by its
// next 32 bits. That takes 8 bytes a range, and only the last of its steps is likely to miss the cache.
//
// A tree has three levels of pages. A page has up to 120 spans, each a last key and a value: the page below, or in a leaf
// the code. It is searched in two steps, without a branch. Its header has the last key of each of 15 lines. A line, which is
// one cache line, has 8 keys and their 8 values. In each, one vector compare counts the keys that lie before the address.
// The final key of either is always the greatest, so that no count leads outside, whatever a stale reader may find.

const (
	rangeLevels          = 3
	lineSpans, pageLines = 8, 15
	lineCells, pageSpans = 2 * lineSpans, pageLines * lineSpans
	// askTheTrie is the code of a /48 with longer routes in it, and of a /16 without a tree.
	askTheTrie = math.MaxUint32
)

// A rangePage is the offset of a page's first line. That differs from page to page, and the other lines are found by
// exclusive or. Otherwise all the headers would compete for a sixteenth of the cache.
type rangePage uint32

func rangePageAt(offset uint32) rangePage {
	return rangePage(offset + offset/pageCells%(pageCells/lineCells)*lineCells)
}

func (p rangePage) block() uint32        { return uint32(p) &^ (pageCells - 1) }
func (p rangePage) line(i uint32) uint32 { return uint32(p) ^ i*lineCells }
func (p rangePage) header() uint32       { return p.line(pageLines) }

// valueAt is the cell of a span's value.
func (p rangePage) valueAt(i uint32) uint32 { return p.line(i/lineSpans) + lineSpans + i%lineSpans }

// signed turns a key into what pages hold, and back. AVX2 can only compare numbers with a sign.
func signed(key uint32) uint32 { return key ^ 1<<31 }

// rangeKey is the 32 bits after the /16.
func rangeKey(hi uint64) uint32 { return uint32(hi >> 16) }

// isBefore is 1 if a cell's key lies before a signed one, and else 0.
func (c cells) isBefore(at, key uint32) uint32 {
	return uint32(uint64(int64(int32(c.load(at)))-int64(int32(key))) >> 63)
}

// spanOf finds the span that holds a signed key, by bisection.
func (c cells) spanOf(p rangePage, key uint32) uint32 {
	header := p.header()
	line := 8 * c.isBefore(header+7, key)
	line += 4 * c.isBefore(header+line+3, key)
	line += c.isBefore(header+line, key) + c.isBefore(header+line+1, key) + c.isBefore(header+line+2, key)
	return line*lineSpans + c.spanInLine(p.line(line), key)
}

func (c cells) spanInLine(line, key uint32) uint32 {
	i := 4 * c.isBefore(line+3, key)
	return i + c.isBefore(line+i, key) + c.isBefore(line+i+1, key) + c.isBefore(line+i+2, key)
}

// searchTreePlainly returns the code for a signed key.
func searchTreePlainly(_ kernel, trie *uint32, top, key uint32) (code uint32) {
	c := cellsAt(trie)
	for range rangeLevels {
		top = c.load(rangePage(top).valueAt(c.spanOf(rangePage(top), key)))
	}
	return top
}

// searchTreesPlainly sets the code of each address of a squad, which is not empty.
func searchTreesPlainly(trie, roots cells, addresses [][2]uint64, codes []uint32) {
	for i, a := range addresses {
		codes[i] = searchTreePlainly(portable, &trie[0], roots.load(uint32(a[0]>>48)), signed(rangeKey(a[0])))
	}
}
