package lookup

import (
	"math"
	"math/bits"
)

// rangesOf reads the ranges between two keys from the node of their /16.
func (r *rangeTrees) rangesOf(node slot, first, last uint32) spans {
	const shiftOfThirdByte = 24
	r.read = r.read[:0]
	r.readNode(node, shiftOfThirdByte, first, last)
	return r.read
}

// readNode takes a node whose ways are the byte of the key at shift.
func (r *rangeTrees) readNode(node slot, shift int, first, last uint32) {
	for end := uint32(0); ; first = end + 1 {
		way, ways := first>>shift%256, uint32(1)
		s := r.get(node, way)
		if node&packedSlot != 0 { // the whole run at once
			marks := uint64(uint32(*r.cells.word(groupAt(node.offset(), way)))) | 1<<groupWays
			ways += uint32(bits.TrailingZeros64(marks >> (way%groupWays + 1)))
		}
		switch end = min(last, (first>>shift+ways)<<shift-1); {
		case s&anyKind == 0:
			r.read = r.read.to(end, s.code())
		case shift == 0:
			r.read = r.read.to(end, askTheTrie)
		case s&nodeSlot != 0:
			r.readNode(s, shift-8, first, end)
		default:
			r.readTail(r.cells.tailAt(s), first, end)
		}
		if end == last {
			return
		}
	}
}

func (r *rangeTrees) readTail(lone tail, first, last uint32) {
	from, code := rangeKey(lone.hi), lone.code
	to := from | math.MaxUint32>>(lone.bits()-16)
	if lone.bits() > 8*usualDepth {
		code = askTheTrie
	}
	if first < from {
		r.read = r.read.to(min(last, from-1), lone.inherited)
	}
	if first <= to && from <= last {
		r.read = r.read.to(min(last, to), code)
	}
	if to < last {
		r.read = r.read.to(last, lone.inherited)
	}
}
