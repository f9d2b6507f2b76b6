package pqueue

import "cmp"

const none = -1

type fibNode[K cmp.Ordered] struct {
	key                        K
	parent, child, left, right int32
	degree                     uint8
	lostChild, present         bool
}

// Fibonacci is a Fibonacci heap of the items 0 to n-1 (Fredman and Tarjan, 1987):
// Lower takes constant time and Pop logarithmic time, both amortised.
type Fibonacci[K cmp.Ordered] struct {
	nodes []fibNode[K]
	least int32
	size  int
}

// NewFibonacci returns an empty heap for n items. It never allocates again.
func NewFibonacci[K cmp.Ordered](n int) *Fibonacci[K] {
	return &Fibonacci[K]{nodes: make([]fibNode[K], n), least: none}
}

// Len is the number of items in the heap.
func (h *Fibonacci[K]) Len() int { return h.size }

// Lower inserts item, or gives it a key that is no greater than its old one.
func (h *Fibonacci[K]) Lower(item int32, key K) {
	n := &h.nodes[item]
	if !n.present {
		*n = fibNode[K]{key: key, child: none, present: true}
		h.size++
		h.addRoot(item)
		return
	}
	n.key = key
	if n.parent != none && key < h.nodes[n.parent].key {
		h.cut(item)
	} else if key < h.nodes[h.least].key {
		h.least = item
	}
}

// cut makes x a root, and then each ancestor that has now lost two children.
func (h *Fibonacci[K]) cut(x int32) {
	for {
		p := h.nodes[x].parent
		parent := &h.nodes[p]
		parent.child = h.unlink(x)
		parent.degree--
		h.addRoot(x)
		if parent.parent == none || !parent.lostChild {
			parent.lostChild = parent.parent != none
			return
		}
		x = p
	}
}

// Pop removes an item with the least key, and links roots until no two have the same degree.
func (h *Fibonacci[K]) Pop() (item int32, key K) {
	item = h.least
	var byDegree [48]int32 // a root plus one; 2^31 items need 45 degrees
	top := 0
	for _, first := range [2]int32{h.unlink(item), h.nodes[item].child} {
		for x := first; x != none; {
			next := h.nodes[x].right
			for d := h.nodes[x].degree; byDegree[d] != 0; d++ {
				x, byDegree[d] = h.link(x, byDegree[d]-1), 0
			}
			byDegree[h.nodes[x].degree] = x + 1
			top = max(top, int(h.nodes[x].degree))
			x = next
			if x == first {
				break
			}
		}
	}
	h.least = none
	for _, root := range byDegree[:top+1] {
		if root != 0 {
			h.addRoot(root - 1)
		}
	}
	h.nodes[item].present = false
	h.size--
	return item, h.nodes[item].key
}

// link hangs the root with the greater key under the other, which it returns.
func (h *Fibonacci[K]) link(x, y int32) int32 {
	if h.nodes[y].key < h.nodes[x].key {
		x, y = y, x
	}
	h.insertBeside(y, h.nodes[x].child)
	h.nodes[y].parent, h.nodes[y].lostChild = x, false
	h.nodes[x].child = y
	h.nodes[x].degree++
	return x
}

func (h *Fibonacci[K]) addRoot(x int32) {
	h.insertBeside(x, h.least)
	h.nodes[x].parent, h.nodes[x].lostChild = none, false
	if h.least == none || h.nodes[x].key < h.nodes[h.least].key {
		h.least = x
	}
}

// insertBeside puts x into the ring of sibling, or into a ring of its own.
func (h *Fibonacci[K]) insertBeside(x, sibling int32) {
	left, right := x, x
	if sibling != none {
		left, right = sibling, h.nodes[sibling].right
	}
	h.nodes[x].left, h.nodes[x].right = left, right
	h.nodes[left].right, h.nodes[right].left = x, x
}

// unlink takes x out of its ring, and returns a member that is left, if any.
func (h *Fibonacci[K]) unlink(x int32) int32 {
	left, right := h.nodes[x].left, h.nodes[x].right
	if right == x {
		return none
	}
	h.nodes[left].right, h.nodes[right].left = right, left
	return right
}
