package pqueue

import "cmp"

// Heap is a binary min-heap that grows as needed. The zero Heap is empty.
type Heap[K cmp.Ordered] struct{ entries []entry[K] }

// Len is the number of items in the heap.
func (h *Heap[K]) Len() int { return len(h.entries) }

// Push inserts item.
func (h *Heap[K]) Push(item int32, key K) {
	i := len(h.entries)
	h.entries = append(h.entries, entry[K]{})
	for ; i > 0 && key < h.entries[(i-1)/2].key; i = (i - 1) / 2 {
		h.entries[i] = h.entries[(i-1)/2]
	}
	h.entries[i] = entry[K]{key, item}
}

// Pop removes an item with the least key.
func (h *Heap[K]) Pop() (item int32, key K) {
	entries, n, i := h.entries, len(h.entries)-1, 0
	top, last := entries[0], entries[n]
	for child := 1; child < n; i, child = child, 2*child+1 {
		if entries[child+1].key < entries[child].key {
			child++
		}
		if last.key <= entries[child].key {
			break
		}
		entries[i] = entries[child]
	}
	entries[i], h.entries = last, entries[:n]
	return top.item, top.key
}

// Clear empties the heap.
func (h *Heap[K]) Clear() { h.entries = h.entries[:0] }
