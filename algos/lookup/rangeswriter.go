package lookup

import (
	"math"
	"slices"

	"github.com/routebench/routebench/algos/internal/inorder"
)

// rangeTrees is the writer's side of the range trees. After each change it reads the prefix's ranges from the trie, and
// paints them over the leaves. Mostly the edges are there already, and only codes are stored. Otherwise the leaf is
// written anew and swapped in, and split if it is full. Pages are never merged. A tree is built afresh instead, once it has
// seen a quarter as many deletions and new leaves as it had ranges.
type rangeTrees struct {
	*strideBlocks
	// roots is the offset of a cell for each /16, with its top page. noTree is the one that only says askTheTrie.
	roots, noTree uint32
	// changesLeft counts down to each tree's next build.
	changesLeft              [1 << 16]int32
	pagesInUse, fewestRanges int
	// The rest is room to work in.
	read, merged spans
	unpacked     [pageSpans]span
}

// A span reaches from the one before it up to a last key.
type span struct{ last, value uint32 }

type spans []span

// to extends the spans up to a key, with a value. Neighbours with one value become one span.
func (s spans) to(last, value uint32) spans {
	if n := len(s); n > 0 && s[n-1].value == value {
		s[n-1].last = last
		return s
	}
	return append(s, span{last, value})
}

// spansWhenBuilt leaves a new page some room.
const spansWhenBuilt = pageSpans * 7 / 8

func newRangeTrees(trie *strideBlocks, fewestRanges int) *rangeTrees {
	r := &rangeTrees{strideBlocks: trie, fewestRanges: fewestRanges}
	r.noTree = r.build(spans{{math.MaxUint32, askTheTrie}})
	r.roots = r.addPages(len(r.changesLeft) / pageCells)
	inorder.Fill(r.cells[r.roots:][:len(r.changesLeft)], r.noTree)
	r.update(prefix{family: ipv6}, false)
	return r
}

// update brings the tree of each /16 that overlaps p in line with the trie. A /16 without a tree counts changes too, so
// that it is asked now and then whether it has become worth one.
func (r *rangeTrees) update(p prefix, deleted bool) {
	length := min(p.bits(), 8*usualDepth)
	first := rangeKey(p.hi)
	last := first | math.MaxUint32>>(max(length, 16)-16)
	for i := p.take(0, 16); i < p.take(0, 16)+1<<(16-min(length, 16)); i++ {
		above := r.cells.wideStep(rootSlot(ipv6), i>>8)
		if above&nodeSlot == 0 && length <= 8 { // no tree in this /8
			i |= 255
			continue
		}
		s := r.cells.wideStep(above, i)
		hasTree := r.cells[r.roots+i] != r.noTree
		if deleted || !hasTree {
			r.changesLeft[i]--
		}
		if s&nodeSlot == 0 || r.changesLeft[i] < 0 || hasTree && !r.paint(i, first, r.rangesOf(s, first, last)) {
			r.rebuild(i, s)
		}
	}
}

// isWorthATree is false for a /16 with very few ranges, with more than a tree holds, or with many that only lead to the trie.
func (r *rangeTrees) isWorthATree(ranges spans) bool {
	const rangesPerDetour = 8
	detours := 0
	for _, s := range ranges {
		if s.value == askTheTrie {
			detours++
		}
	}
	return len(ranges) >= max(r.fewestRanges, detours*rangesPerDetour) && len(ranges) <= spansWhenBuilt*spansWhenBuilt*spansWhenBuilt
}

// rebuild gives the ith /16, whose slot in the trie is s, a new tree or none. Readers see it come in one store.
func (r *rangeTrees) rebuild(i uint32, s slot) {
	const rangesPerChange, keptSpans = 4, 1 << 12
	top, old := r.noTree, r.cells[r.roots+i]
	if r.changesLeft[i] = 0; s&nodeSlot != 0 {
		ranges := r.rangesOf(s, 0, math.MaxUint32)
		r.changesLeft[i] = int32(len(ranges) / rangesPerChange)
		if r.isWorthATree(ranges) {
			top = r.build(ranges)
		}
	}
	if cap(r.read) > keptSpans {
		r.read, r.merged = nil, nil
	}
	if top != old {
		inorder.Store(&r.cells[r.roots+i], top)
	}
	if old != r.noTree {
		r.retireTree(rangePage(old), 0)
	}
}

// build loads a B+-tree from the bottom up: the pages of each level are the spans of the next.
func (r *rangeTrees) build(ranges spans) (top uint32) {
	for level := rangeLevels - 1; level >= 0; level-- {
		ranges = r.pack(ranges, level)
	}
	return ranges[0].value
}

func (r *rangeTrees) retireTree(p rangePage, level int) {
	for i, last := uint32(0), uint32(0); level < rangeLevels-1 && last != math.MaxUint32; i++ {
		last = r.lastOf(p, i)
		r.retireTree(rangePage(r.cells[p.valueAt(i)]), level+1)
	}
	r.retirePage(p, level)
}

// A visit is a page on the way to a key. link is the cell that leads to it, and first and last are the keys that it serves.
type visit struct {
	page                    rangePage
	link, span, first, last uint32
}

// pathTo descends from the cell of a tree's top page to the leaf that serves a key.
func (r *rangeTrees) pathTo(link, key uint32) (path [rangeLevels]visit) {
	first, last := uint32(0), uint32(math.MaxUint32)
	for level := range path {
		page := rangePage(r.cells[link])
		i := r.cells.spanOf(page, signed(key))
		path[level] = visit{page, link, i, first, last}
		if link, last = page.valueAt(i), min(last, r.lastOf(page, i)); i > 0 {
			first = r.lastOf(page, i-1) + 1
		}
	}
	return path
}

// paint puts ranges that start at first into the tree of a /16, leaf by leaf. It gives up if the top page would split.
func (r *rangeTrees) paint(i, first uint32, ranges spans) (fits bool) {
	for end := ranges[len(ranges)-1].last; ; {
		path := r.pathTo(r.roots+i, first)
		leaf := path[rangeLevels-1]
		last := min(end, leaf.last)
		if !r.paintInPlace(leaf, first, last, ranges) {
			r.changesLeft[i]--
			if !r.replaceLeaf(path, r.paintedOver(leaf, first, last, ranges)) {
				return false
			}
		}
		if last == end {
			return true
		}
		for first = last + 1; ranges[0].last < first; {
			ranges = ranges[1:]
		}
	}
}

// paintInPlace is the cheap case, in which the leaf's spans already begin and end wherever the ranges do, so that only
// their codes change. It stops at the first boundary that the leaf lacks. What it has stored by then is right.
func (r *rangeTrees) paintInPlace(leaf visit, first, last uint32, ranges spans) (done bool) {
	if leaf.span == 0 && first != leaf.first || leaf.span > 0 && first != r.lastOf(leaf.page, leaf.span-1)+1 {
		return false
	}
	for i := leaf.span; ; i++ {
		end := min(leaf.last, r.lastOf(leaf.page, i))
		if end > ranges[0].last {
			return false
		}
		if cell := &r.cells[leaf.page.valueAt(i)]; *cell != ranges[0].value {
			inorder.Store(cell, ranges[0].value)
		}
		if end == last {
			return true
		}
		if end == ranges[0].last {
			ranges = ranges[1:]
		}
	}
}

// paintedOver splices: the leaf's spans before first, then the ranges up to last, then the leaf's spans after that.
func (r *rangeTrees) paintedOver(leaf visit, first, last uint32, ranges spans) spans {
	old := r.unpack(leaf)
	painted := append(r.merged[:0], old[:leaf.span]...)
	if leaf.span == 0 && first > leaf.first || leaf.span > 0 && first > old[leaf.span-1].last+1 {
		painted = painted.to(first-1, old[leaf.span].value)
	}
	for _, s := range ranges {
		if painted = painted.to(min(s.last, last), s.value); s.last >= last {
			break
		}
	}
	for _, s := range old[leaf.span:] {
		if s.last > last {
			painted = painted.to(s.last, s.value)
		}
	}
	r.merged = painted
	return painted
}

// replaceLeaf is a B+-tree's split by path copying. If the spans need several pages, the page above is copied with those in
// the place of the old one, and so on upward. One store then links in the highest copy, so a reader sees all or none.
func (r *rangeTrees) replaceLeaf(path [rangeLevels]visit, content spans) (fits bool) {
	level := rangeLevels - 1
	if len(content) > pageSpans && len(r.unpack(path[0]))+len(content)/(spansWhenBuilt*spansWhenBuilt)+2 > pageSpans {
		return false // the top might split
	}
	for ; len(content) > pageSpans; level-- {
		above, pages := path[level-1], slices.Clone(r.pack(content, level))
		content = slices.Replace(r.unpack(above), int(above.span), int(above.span)+1, pages...)
	}
	inorder.Store(&r.cells[path[level].link], uint32(r.newPage(content, level)))
	for ; level < rangeLevels; level++ {
		r.retirePage(path[level].page, level)
	}
	return true
}
