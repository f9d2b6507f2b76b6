// Package pqueue has the priority queues that the searches share.
package pqueue

import "cmp"

type entry[K cmp.Ordered] struct {
	key  K
	item int32
}

// Indexed is a binary min-heap of the items 0 to n-1 that knows where each is,
// so that a key can be lowered in place.
type Indexed[K cmp.Ordered] struct {
	entries []entry[K]
	place   []int32 // an item's index in entries plus one, or 0 if it is absent
}

// NewIndexed returns an empty heap for n items. It never allocates again.
func NewIndexed[K cmp.Ordered](n int) *Indexed[K] {
	return &Indexed[K]{entries: make([]entry[K], 0, n), place: make([]int32, n)}
}

// Len is the number of items in the heap.
func (h *Indexed[K]) Len() int { return len(h.entries) }

// Lower inserts item, or gives it a key that is no greater than its old one.
func (h *Indexed[K]) Lower(item int32, key K) {
	i := int(h.place[item]) - 1
	if i < 0 {
		i = len(h.entries)
		h.entries = h.entries[:i+1]
	}
	for i > 0 && key < h.entries[(i-1)/2].key {
		h.put(i, h.entries[(i-1)/2])
		i = (i - 1) / 2
	}
	h.put(i, entry[K]{key, item})
}

// Pop removes an item with the least key.
func (h *Indexed[K]) Pop() (item int32, key K) {
	top, n := h.entries[0], len(h.entries)-1
	last := h.entries[n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if h.entries[child+1].key < h.entries[child].key {
			child++
		}
		if last.key <= h.entries[child].key {
			break
		}
		h.put(i, h.entries[child])
		i = child
	}
	h.put(i, last)
	h.entries, h.place[top.item] = h.entries[:n], 0
	return top.item, top.key
}

// Clear empties the heap.
func (h *Indexed[K]) Clear() {
	for _, e := range h.entries {
		h.place[e.item] = 0
	}
	h.entries = h.entries[:0]
}

func (h *Indexed[K]) put(i int, e entry[K]) {
	h.entries[i], h.place[e.item] = e, int32(i+1)
}
