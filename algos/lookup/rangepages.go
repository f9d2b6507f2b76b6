package lookup

import (
	"math"

	"github.com/routebench/routebench/algos/internal/inorder"
)

// lastOf is a span's last key. That of a page's final span is the greatest, and the page above has the true one.
func (r *rangeTrees) lastOf(p rangePage, i uint32) uint32 {
	if i%lineSpans == lineSpans-1 {
		return signed(r.cells[p.header()+i/lineSpans])
	}
	return signed(r.cells[p.line(i/lineSpans)+i%lineSpans])
}

// unpack is valid until it is next called.
func (r *rangeTrees) unpack(v visit) spans {
	header, n := (*[lineCells]uint32)(r.cells[v.page.header():]), uint32(0)
	for ; n == 0 || r.unpacked[n-1].last != math.MaxUint32; n += lineSpans {
		line, to := (*[lineCells]uint32)(r.cells[v.page.line(n/lineSpans):]), (*[lineSpans]span)(r.unpacked[n:])
		for i := range to {
			to[i] = span{signed(line[i]), line[lineSpans+i]}
		}
		to[lineSpans-1].last = signed(header[n/lineSpans])
	}
	for n > 1 && r.unpacked[n-2].last == math.MaxUint32 {
		n--
	}
	r.unpacked[n-1].last = v.last
	return r.unpacked[:n]
}

// pack shares out spans among new pages, and overwrites them with the spans of those.
func (r *rangeTrees) pack(content spans, level int) spans {
	pages := (len(content) + spansWhenBuilt - 1) / spansWhenBuilt
	for i, rest := 0, content; i < pages; i++ {
		n := len(rest) / (pages - i)
		content[i], rest = span{rest[n-1].last, uint32(r.newPage(rest[:n], level))}, rest[n:]
	}
	return content[:pages]
}

// newPage may reuse a page that a stale reader is in. So it writes whole lines, and the header that leads to them last.
func (r *rangeTrees) newPage(content spans, level int) rangePage {
	greatest := signed(math.MaxUint32)
	offset, _ := r.take(rangeBlock + blockClass(level))
	p := rangePageAt(offset)
	var header [lineCells]uint32
	lines := uint32(0)
	for ; len(content) > lineSpans; lines, content = lines+1, content[lineSpans:] {
		r.writeLine(p.line(lines), (*[lineSpans]span)(content))
		header[lines] = signed(content[lineSpans-1].last)
	}
	var final [lineSpans]span
	for i := copy(final[:], content) - 1; i < lineSpans; i++ {
		final[i] = span{math.MaxUint32, content[len(content)-1].value}
	}
	r.writeLine(p.line(lines), &final)
	for ; lines < lineCells; lines++ {
		header[lines] = greatest
	}
	inorder.Copy(r.cells[p.header():], header[:])
	r.pagesInUse++
	return p
}

func (r *rangeTrees) writeLine(at uint32, from *[lineSpans]span) {
	line := (*[lineCells]uint32)(r.cells[at:])
	for i := range lineSpans - 1 {
		inorder.Store(&line[i], signed(from[i].last))
		inorder.Store(&line[lineSpans+i], from[i].value)
	}
	inorder.Store(&line[lineSpans-1], signed(math.MaxUint32))
	inorder.Store(&line[lineCells-1], from[lineSpans-1].value)
}

func (r *rangeTrees) retirePage(p rangePage, level int) {
	r.retire(p.block(), rangeBlock+blockClass(level))
	r.pagesInUse--
}
