package census

import (
	"math/bits"
	"unsafe"
)

// portable works on eight lanes at a time in ordinary 64-bit words. Lengths have seven bits,
// so that each lane's eighth catches the carry or borrow that would spill into the next.
var portable = kernel{
	"portable", "pure Go", sevenBits, announceWords, preferWords, descendWords, shortenWords, tallyWords, spreadWords,
}

const (
	lowBits  = 0x0101010101010101
	highBits = 0x8080808080808080
	allBits  = 1<<64 - 1
	noPaths  = sevenBits * lowBits
)

// A wordRow is a row with a word for each group. No kernel cares in which order a word holds its lanes.
type wordRow = [groups]uint64

func asWords(rows []row) []wordRow {
	return unsafe.Slice((*wordRow)(unsafe.Pointer(unsafe.SliceData(rows))), len(rows))
}

// widen turns each lane's eighth bit into a mask of its other seven.
func widen(high uint64) uint64 { return high - high>>7 }

// emptyLanes has the eighth bit of each lane that holds no path.
func emptyLanes(w uint64) uint64 { return (w + lowBits) & highBits }

// excess is by how much each lane of a is above b's, or else zero.
func excess(a, b uint64) uint64 {
	difference := a | highBits - b
	return difference & widen(difference&highBits)
}

func minLanes(a, b uint64) uint64 { return a - excess(a, b) }

func incrementLanes(w uint64) uint64 { return w + lowBits - emptyLanes(w)>>7 }

// sumLanes adds up the eight bytes of w.
func sumLanes(w uint64) uint64 {
	const evenBytes, everyHalfWord = 0x00ff00ff00ff00ff, 0x0001000100010001
	return (w&evenBytes + w>>8&evenBytes) * everyHalfWord >> 48
}

// A longestLength tracks the greatest length in some words. Each of its lanes is one more than that, which wraps no path to zero.
type longestLength uint64

func (l longestLength) with(w uint64) longestLength {
	w = (w + lowBits) &^ highBits
	if (uint64(l)|highBits-w)&highBits == highBits { // as nearly always
		return l
	}
	return longestLength(lowBits * uint64(max(maxLane(w), maxLane(uint64(l)))))
}

// withIncrement sets a row to one more than another, which is all that most ASes need: they have only provider routes.
func (l longestLength) withIncrement(to, from *wordRow) longestLength {
	a, b, c, d, e, f, g, h := from[0]+lowBits, from[1]+lowBits, from[2]+lowBits, from[3]+lowBits, from[4]+lowBits, from[5]+lowBits, from[6]+lowBits, from[7]+lowBits
	*to = wordRow{
		a - a&highBits>>7,
		b - b&highBits>>7,
		c - c&highBits>>7,
		d - d&highBits>>7,
		e - e&highBits>>7,
		f - f&highBits>>7,
		g - g&highBits>>7,
		h - h&highBits>>7,
	}
	// The lanes' union is at least their greatest, and usually shows that there is nothing longer.
	if all := (a | b | c | d | e | f | g | h) &^ highBits; (uint64(l)|highBits-all-lowBits)&highBits == highBits &&
		(all+lowBits)&highBits == 0 {
		return l
	}
	for _, w := range to {
		l = l.with(w)
	}
	return l
}

func isEmpty(r *wordRow) bool { return r[0]&r[1]&r[2]&r[3]&r[4]&r[5]&r[6]&r[7] == noPaths }

func (l longestLength) value() int { return max(0, maxLane(uint64(l))-1) }

func maxLane(w uint64) (most int) {
	for ; w != 0; w >>= 8 {
		most = max(most, int(uint8(w)))
	}
	return most
}

// lower sets each lane of r to the least of itself and by's. It is written out because the compiler unrolls no loop.
func lower(r, by *wordRow) {
	r[0], r[1], r[2], r[3] = minLanes(r[0], by[0]), minLanes(r[1], by[1]), minLanes(r[2], by[2]), minLanes(r[3], by[3])
	r[4], r[5], r[6], r[7] = minLanes(r[4], by[4]), minLanes(r[5], by[5]), minLanes(r[6], by[6]), minLanes(r[7], by[7])
}

var noRoutes = wordRow{noPaths, noPaths, noPaths, noPaths, noPaths, noPaths, noPaths, noPaths}

// leastOf gives the least of the given rows. It uses scratch if there are several.
func leastOf(rows []wordRow, nodes []int32, scratch *wordRow) *wordRow {
	switch len(nodes) {
	case 0:
		return &noRoutes
	case 1:
		return &rows[nodes[0]]
	}
	*scratch = rows[nodes[0]]
	for _, u := range nodes[1:] {
		lower(scratch, &rows[u])
	}
	return scratch
}

func announceWords(toRows, fromRows []row, senders, starts, nodes []int32) {
	to, from := asWords(toRows), asWords(fromRows)
	for _, v := range senders {
		var offer wordRow
		offers, neighbors := 0, nodes[starts[v]:starts[v+1]]
		for i, w := range &from[v] {
			if offer[i] = incrementLanes(w); w != noPaths {
				offers++
			}
		}
		// Customer routes are sparse, so that often only a few words have anything to announce.
		const fewWords = 4
		if offers > fewWords {
			for _, u := range neighbors {
				lower(&to[u], &offer)
			}
			continue
		}
		for i, w := range &offer {
			if w != noPaths {
				for _, u := range neighbors {
					to[u][i] = minLanes(to[u][i], w)
				}
			}
		}
	}
}

func preferWords(heldRows, bestRows []row, cone []int32, customers *sums) {
	held, best := asWords(heldRows), asWords(bestRows)
	for _, v := range cone {
		for i := range groups {
			customer, peer := best[v][i], held[v][i]
			empty := emptyLanes(customer)
			held[v][i] = customer & (peer | ^widen(empty))
			best[v][i] = minLanes(customer, peer)
			customers[i] += uint64(bits.OnesCount64(empty ^ highBits))
		}
	}
}

func descendWords(electedRows, chunkRows, heldRows []row, starts, nodes []int32, empty *sums) int {
	elected, chunk, held := asWords(electedRows), asWords(chunkRows), asWords(heldRows)
	var longest longestLength
	var vacantRows uint64
	var scratch, filled wordRow // filled counts in bytes, as a chunk has fewer than 256 rows
	for v := range chunk {
		offer, own, result := leastOf(held, nodes[starts[v]:starts[v+1]], &scratch), &chunk[v], &elected[v]
		if isEmpty(own) {
			longest = longest.withIncrement(result, offer)
			vacantRows++
			continue
		}
		for i := range groups {
			vacant := emptyLanes(own[i])
			w := own[i] & (incrementLanes(offer[i]) | ^widen(vacant))
			result[i], filled[i], longest = w, filled[i]+vacant>>7, longest.with(w)
		}
	}
	for i, w := range filled {
		empty[i] += sumLanes(w) + vacantRows*(byteLanes/groups)
	}
	return longest.value()
}

func shortenWords(valleyFreeRows, sameTypeRows, chunkRows, knownRows, bestRows []row, starts, nodes []int32) int {
	valleyFree, sameType := asWords(valleyFreeRows), asWords(sameTypeRows)
	chunk, known, best := asWords(chunkRows), asWords(knownRows), asWords(bestRows)
	var longest longestLength
	var scratch wordRow
	for v := range chunk {
		offer, own, had := leastOf(best, nodes[starts[v]:starts[v+1]], &scratch), &chunk[v], &known[v]
		anyType, same := &valleyFree[v], &sameType[v]
		if had == own && isEmpty(own) {
			longest = longest.withIncrement(anyType, offer)
			*same = *anyType
			continue
		}
		for i := range groups {
			shortest := minLanes(minLanes(own[i], had[i]), incrementLanes(offer[i]))
			w := own[i] & (shortest | ^widen(emptyLanes(own[i])))
			anyType[i], same[i], longest = shortest, w, longest.with(w)
		}
	}
	return longest.value()
}

// pairCounts maps two bins, one in each nibble, to a word with a count in each bin's byte. A nibble of 8 or more is no bin.
var pairCounts = func() (counts [256]uint64) {
	for pair := range counts {
		for _, bin := range []int{pair & 0xf, pair >> 4} {
			if bin < binsAtOnce {
				counts[pair] += 1 << (8 * bin)
			}
		}
	}
	return counts
}()

func tallyWords(byteRows []row, first int, weight uint64, bins *[binsAtOnce]sums) {
	const (
		rowsPerByte = 255 / 8
		lowNibbles  = 0x0f * lowBits
	)
	firsts, stop := uint64(first)*lowBits, uint64(min(first+binsAtOnce, sevenBits))*lowBits
	for rows := asWords(byteRows); len(rows) > 0; rows = rows[min(rowsPerByte, len(rows)):] {
		var packed wordRow
		for v := range min(rowsPerByte, len(rows)) {
			for i, w := range &rows[v] {
				bin := w | highBits - firsts
				inside := bin &^ (w | highBits - stop) & highBits
				if inside == 0 {
					continue
				}
				bin = (bin | (inside^highBits)>>4) & lowNibbles
				pairs := uint32(bin) | uint32(bin>>28)
				packed[i] += pairCounts[uint8(pairs)] + pairCounts[uint8(pairs>>8)] + pairCounts[uint8(pairs>>16)] + pairCounts[pairs>>24]
			}
		}
		for bin := range bins {
			for i, counts := range &packed {
				bins[bin][i] += weight * (counts >> (8 * bin) & 0xff)
			}
		}
	}
}

func spreadWords(nextRows, seenRows []row, active, starts, nodes []int32, weights []uint32, found *sums) (kept int) {
	next, seen := asWords(nextRows), asWords(seenRows)
	for _, v := range active {
		before := &seen[v]
		a, b, c, d, e, f, g, h := before[0], before[1], before[2], before[3], before[4], before[5], before[6], before[7]
		if a&b&c&d&e&f&g&h == allBits {
			next[v] = *before
			continue
		}
		active[kept] = v
		kept++
		for _, u := range nodes[starts[v]:starts[v+1]] {
			r := &seen[u]
			a, b, c, d, e, f, g, h = a|r[0], b|r[1], c|r[2], d|r[3], e|r[4], f|r[5], g|r[6], h|r[7]
			if a&b&c&d&e&f&g&h == allBits {
				break
			}
		}
		next[v] = wordRow{a, b, c, d, e, f, g, h}
		for i, w := range &next[v] {
			found[i] += uint64(weights[v]) * uint64(bits.OnesCount64(w^before[i]))
		}
	}
	return kept
}
