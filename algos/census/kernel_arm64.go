//go:build !purego

package census

// Every arm64 processor has NEON. It has no instruction that sums eight bytes into each half
// of a register, so the assembly counts in bytes, and these functions add those up.
func vectorKernels() []*kernel {
	return []*kernel{{"neon", "NEON", sevenBits, announceNEON, preferWords, descendNEON, shortenNEON, tallyNEON, spreadNEON}}
}

// A sweepNotes is what a pass over a chunk leaves, lane by lane.
type sweepNotes struct {
	longest [2]uint64 // as a longestLength has it
	filled  wordRow
}

func (n *sweepNotes) length() int {
	return max(longestLength(n.longest[0]).value(), longestLength(n.longest[1]).value())
}

func descendNEON(elected, chunk, held []row, starts, nodes []int32, empty *sums) int {
	var notes sweepNotes
	descendRows(elected, chunk, held, starts, nodes, &notes)
	for i, w := range notes.filled {
		empty[i] += sumLanes(w)
	}
	return notes.length()
}

func shortenNEON(valleyFree, sameType, chunk, known, best []row, starts, nodes []int32) int {
	var notes sweepNotes
	shortenRows(valleyFree, sameType, chunk, known, best, starts, nodes, &notes)
	return notes.length()
}

func tallyNEON(rows []row, first int, weight uint64, bins *[binsAtOnce]sums) {
	var counts [binsAtOnce]wordRow // in bytes, as a chunk has fewer than 256 rows
	tallyRows(rows, first, &counts)
	for bin := range min(binsAtOnce, sevenBits-first) {
		for i, w := range &counts[bin] {
			bins[bin][i] += weight * sumLanes(w)
		}
	}
}

//go:noescape
func announceNEON(to, from []row, senders, starts, nodes []int32)

//go:noescape
func descendRows(elected, chunk, held []row, starts, nodes []int32, notes *sweepNotes)

//go:noescape
func shortenRows(valleyFree, sameType, chunk, known, best []row, starts, nodes []int32, notes *sweepNotes)

//go:noescape
func tallyRows(rows []row, first int, counts *[binsAtOnce]wordRow)

//go:noescape
func spreadNEON(next, seen []row, active, starts, nodes []int32, weights []uint32, found *sums) (kept int)
