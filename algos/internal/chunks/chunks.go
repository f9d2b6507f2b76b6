// Package chunks holds what a reader has read so far. Unlike a growing slice it
// never copies, so a file that runs into a limit gets there in the least memory.
package chunks

const (
	shift = 13
	size  = 1 << shift
)

// List is a sequence that only grows. The zero List is empty.
type List[T any] struct {
	chunks [][]T
	n      int
}

// Append adds x at the end.
func (l *List[T]) Append(x T) {
	if l.n == 0 {
		l.chunks = [][]T{nil} // the first chunk grows, so that small files stay small
	} else if l.n%size == 0 {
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

// Slice copies the items into one slice.
func (l *List[T]) Slice() []T {
	all := make([]T, 0, l.n)
	for _, chunk := range l.chunks {
		all = append(all, chunk...)
	}
	return all
}
