// Package chunks holds what a reader has read so far. Unlike a growing slice it
// never copies, so a file that runs into a limit gets there in the least memory.
package chunks

import "slices"

const (
	shift = 13
	size  = 1 << shift
)

// List is a sequence that grows at its end. The zero List is empty.
type List[T any] struct {
	chunks [][]T
	n      int
}

// Append adds x at the end.
func (l *List[T]) Append(x T) {
	if l.n == 0 {
		l.chunks = [][]T{nil} // the first chunk grows, so that small files stay small
	} else if l.n>>shift == len(l.chunks) {
		l.chunks = append(l.chunks, make([]T, 0, size))
	}
	last := &l.chunks[l.n>>shift]
	*last = append(*last, x)
	l.n++
}

// Len is the number of items.
func (l *List[T]) Len() int { return l.n }

// At returns item i.
func (l *List[T]) At(i int) T { return l.chunks[i>>shift][i%size] }

// Last points to the newest item, until the next Append.
func (l *List[T]) Last() *T { return &l.chunks[(l.n-1)>>shift][(l.n-1)%size] }

// Set replaces item i.
func (l *List[T]) Set(i int, x T) { l.chunks[i>>shift][i%size] = x }

// Drop removes the newest item.
func (l *List[T]) Drop() {
	l.n--
	l.chunks[l.n>>shift] = l.chunks[l.n>>shift][:l.n%size]
}

// Sort orders the items with slices.SortFunc or slices.SortStableFunc.
func (l *List[T]) Sort(sort func([]T, func(a, b T) int), compare func(a, b T) int) {
	all := l.Slice()
	l.chunks = nil
	sort(all, compare)
	l.chunks = slices.Collect(slices.Chunk(all, size))
}

// Slice copies the items into one slice.
func (l *List[T]) Slice() []T {
	all := make([]T, 0, l.n)
	for _, chunk := range l.chunks {
		all = append(all, chunk...)
	}
	return all
}
