package lookup

import "unsafe"

// A pool keeps nodes in one array. Indexes are half the size of pointers, and
// the garbage collector has nothing to follow.
type pool[T any] struct {
	at   []T
	free []uint32
}

// newPool starts with n nodes, which are never released. So index 0 can mean none.
func newPool[T any](n int) pool[T] { return pool[T]{at: make([]T, n)} }

// add may move the array, so no pointer into it survives.
func (p *pool[T]) add(node T) uint32 {
	if last := len(p.free) - 1; last >= 0 {
		i := p.free[last]
		p.at[i], p.free = node, p.free[:last]
		return i
	}
	p.at = append(p.at, node)
	return uint32(len(p.at) - 1)
}

func (p *pool[T]) release(i uint32) {
	var zero T
	p.at[i] = zero
	p.free = append(p.free, i)
}

func (p *pool[T]) size() Size {
	return Size{Nodes: len(p.at) - len(p.free), LookupBytes: bytesOf(p.at)}
}

func bytesOf[T any](items []T) int {
	var item T
	return cap(items) * int(unsafe.Sizeof(item))
}

// blocks is a pool of runs of 1 to 64 neighbouring items. A run that is released is kept for the next of the same
// length.
type blocks[T any] struct {
	at   []T
	free [65][]uint32 // by length
	used int
}

func (b *blocks[T]) add(items []T) uint32 {
	b.used += len(items)
	if free := b.free[len(items)]; len(free) > 0 {
		b.free[len(items)] = free[:len(free)-1]
		copy(b.at[free[len(free)-1]:], items)
		return free[len(free)-1]
	}
	b.at = append(b.at, items...)
	return uint32(len(b.at) - len(items))
}

func (b *blocks[T]) release(start uint32, length int) {
	b.used -= length
	if length > 0 {
		b.free[length] = append(b.free[length], start)
	}
}
