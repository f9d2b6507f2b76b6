package census

import (
	"encoding/binary"
	"math/bits"
)

// portable works on eight lanes at a time in ordinary 64-bit words.
var portable = kernel{
	"portable", "pure Go", announceWords, preferWords, descendWords, shortenWords, tallyWords, spreadWords,
}

const (
	lowBits  = 0x0101010101010101
	highBits = 0x8080808080808080
	allBits  = 1<<64 - 1
)

func word(r *row, i int) uint64       { return binary.LittleEndian.Uint64(r[8*i:]) }
func setWord(r *row, i int, w uint64) { binary.LittleEndian.PutUint64(r[8*i:], w) }

// widen turns each byte's high bit into a mask of the whole byte.
func widen(high uint64) uint64 { return (high & highBits >> 7) * 0xff }

// emptyBytes masks the bytes of w that are noPath.
func emptyBytes(w uint64) uint64 { return widen((w&^highBits + lowBits) & w) }

func minBytes(a, b uint64) uint64 {
	lowAtLeast := (a | highBits) - b&^highBits
	atLeast := widen(a&^b | ^(a^b)&lowAtLeast)
	return a ^ (a^b)&atLeast
}

func incrementBytes(w uint64) uint64 { return w + lowBits&^emptyBytes(w) }

func countBytes(mask uint64) uint64 { return mask & lowBits * lowBits >> 56 }

// longestBytes raises each byte of longest to w's, unless that is noPath.
func longestBytes(longest, w uint64) uint64 { return ^minBytes(^longest, ^w|emptyBytes(w)) }

func maxByte(w uint64) (most int) {
	for ; w != 0; w >>= 8 {
		most = max(most, int(uint8(w)))
	}
	return most
}

// offered is one more than the least of the given rows.
func offered(rows []row, nodes []int32) (least [groups]uint64) {
	for i := range least {
		w := uint64(allBits)
		for j, u := range nodes {
			if j == 0 {
				w = word(&rows[u], i)
			} else {
				w = minBytes(w, word(&rows[u], i))
			}
		}
		least[i] = incrementBytes(w)
	}
	return least
}

func announceWords(to, from []row, senders, starts, nodes []int32) {
	for _, v := range senders {
		for i := range groups {
			// Customer routes are sparse, so most words have nothing to announce.
			if w := word(&from[v], i); w != allBits {
				w = incrementBytes(w)
				for _, u := range nodes[starts[v]:starts[v+1]] {
					setWord(&to[u], i, minBytes(word(&to[u], i), w))
				}
			}
		}
	}
}

func preferWords(held, best []row, cone []int32, customers *sums) {
	for _, v := range cone {
		for i := range groups {
			customer, peer := word(&best[v], i), word(&held[v], i)
			empty := emptyBytes(customer)
			setWord(&held[v], i, customer&(peer|^empty))
			setWord(&best[v], i, minBytes(customer, peer))
			customers[i] += countBytes(^empty)
		}
	}
}

func descendWords(elected, chunk, held []row, starts, nodes []int32, empty *sums) int {
	var longest uint64
	for v := range chunk {
		for i, offer := range offered(held, nodes[starts[v]:starts[v+1]]) {
			w := word(&chunk[v], i)
			vacant := emptyBytes(w)
			w &= offer | ^vacant
			setWord(&elected[v], i, w)
			empty[i] += countBytes(vacant)
			longest = longestBytes(longest, w)
		}
	}
	return maxByte(longest)
}

func shortenWords(valleyFree, sameType, chunk, known, best []row, starts, nodes []int32) int {
	var longest uint64
	for v := range chunk {
		for i, offer := range offered(best, nodes[starts[v]:starts[v+1]]) {
			own := word(&chunk[v], i)
			shortest := minBytes(minBytes(own, word(&known[v], i)), offer)
			same := own & (shortest | ^emptyBytes(own))
			setWord(&valleyFree[v], i, shortest)
			setWord(&sameType[v], i, same)
			longest = longestBytes(longest, same)
		}
	}
	return maxByte(longest)
}

func tallyWords(rows []row, first int, weight uint64, bins *[binsAtOnce]sums) {
	var unit [256]uint64 // a 1 in the byte of the length's bin
	for bin := range min(binsAtOnce, noPath-first) {
		unit[first+bin] = 1 << (8 * bin)
	}
	const rowsPerByte = 255 / 8
	for ; len(rows) > 0; rows = rows[min(rowsPerByte, len(rows)):] {
		for i := range groups {
			var packed uint64
			for v := range min(rowsPerByte, len(rows)) {
				b := (*[8]uint8)(rows[v][8*i:])
				packed += unit[b[0]] + unit[b[1]] + unit[b[2]] + unit[b[3]] + unit[b[4]] + unit[b[5]] + unit[b[6]] + unit[b[7]]
			}
			for bin := range bins {
				bins[bin][i] += weight * (packed >> (8 * bin) & 0xff)
			}
		}
	}
}

func spreadWords(next, seen []row, active, starts, nodes []int32, weights []uint32, found *sums) (kept int) {
	for _, v := range active {
		neighbors := nodes[starts[v]:starts[v+1]]
		full := uint64(allBits)
		for i := range groups {
			before := word(&seen[v], i)
			w := before
			for j := 0; j < len(neighbors) && w != allBits; j++ {
				w |= word(&seen[neighbors[j]], i)
			}
			setWord(&next[v], i, w)
			found[i] += uint64(weights[v]) * uint64(bits.OnesCount64(w^before))
			full &= before
		}
		if full != allBits {
			active[kept] = v
			kept++
		}
	}
	return kept
}
