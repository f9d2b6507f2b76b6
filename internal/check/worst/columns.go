package worst

import (
	"cmp"
	"slices"

	"github.com/routebench/routebench/internal/check/choices"
)

// layOut reports whether a case has a layout. It finds the range of each column once at each size.
func (s *Search[C]) layOut(c *Case) bool {
	if c.layout != nil {
		return true
	}
	l, ok := choices.LayOut(s.Cases, c.Words)
	if !ok {
		return false
	}
	for _, column := range l.Columns {
		if known := s.ranges[column.Place]; known.size != s.Size && !column.IsShuffle {
			s.ranges[column.Place] = knownRange{choices.RangeOf(s.Cases, l.Words, column.Cells[len(column.Cells)-1], known.Range), s.Size}
		}
	}
	c.layout = &l
	return true
}

type knownRange struct {
	choices.Range
	size int
}

func (s *Search[C]) rangeOf(c choices.Column) choices.Range {
	if c.IsShuffle {
		return choices.Range{High: int64(len(c.Cells))}
	}
	return s.ranges[c.Place].Range
}

// read gives the numbers of a column.
func (s *Search[C]) read(words choices.Words, c choices.Column) []int64 {
	r, values := s.rangeOf(c), make([]int64, len(c.Cells))
	for i, cell := range c.Cells {
		values[i] = words.Get(cell, r)
	}
	if c.IsShuffle {
		return shuffled(values)
	}
	return values
}

// write leaves the cells that have their number already.
func (s *Search[C]) write(words choices.Words, c choices.Column, values []int64) {
	r := s.rangeOf(c)
	if c.IsShuffle {
		values = swapsFor(values)
	}
	for i, cell := range c.Cells {
		if words.Get(cell, r) != values[i] {
			words.Set(cell, r, values[i])
		}
	}
}

// shuffled gives the order that some swaps make of 0, 1, 2 and so on. The ith swap is with the item so many places on.
func shuffled(swaps []int64) []int64 {
	order := make([]int64, len(swaps)+1)
	for i := range order {
		order[i] = int64(i)
	}
	for i, on := range swaps {
		j := min(i+int(on), len(swaps))
		order[i], order[j] = order[j], order[i]
	}
	return order
}

// swapsFor is its inverse, for the order in which some values stand.
func swapsFor(values []int64) []int64 {
	swaps := make([]int64, len(values)-1)
	places := shuffled(swaps)
	slices.SortStableFunc(places, func(a, b int64) int { return cmp.Compare(values[a], values[b]) })
	for i := range swaps { // places[j] is where the item that now stands at j must go
		j := i + slices.Index(places[i:], int64(i))
		swaps[i], places[i], places[j] = int64(j-i), places[j], places[i]
	}
	return swaps
}
