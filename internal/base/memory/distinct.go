package memory

import "slices"

// Distinct counts different numbers, in about three bytes for each. The zero Distinct has none.
type Distinct struct {
	// lows has the sorted low halves of the numbers, by their high half.
	lows  [][]uint16
	count int
}

// Add counts a number, unless it has come before.
func (d *Distinct) Add(n uint32) {
	const scatter = 2654435761 // odd, so that different numbers stay so
	if d.lows == nil {
		d.lows = make([][]uint16, 1<<16)
	}
	n *= scatter
	lows := &d.lows[n>>16]
	if i, known := slices.BinarySearch(*lows, uint16(n)); !known {
		*lows = slices.Insert(*lows, i, uint16(n))
		d.count++
	}
}

// Len is the count.
func (d *Distinct) Len() int { return d.count }
