// Package inorder is for memory that one goroutine writes while others read it. Readers see each value whole, and see
// the stores in the order in which they were made.
//
// Package sync/atomic promises that too, but has nothing narrower than 32 bits, and its stores on amd64 wait for memory.
// That processor keeps plain moves in order by itself, so they are used there. Everywhere else, and under the race
// detector, these are atomic operations.
package inorder

// Value is what can be loaded and stored. One below 32 bits must lie in an array of whole, aligned words.
type Value interface {
	~uint8 | ~uint16 | ~uint32 | ~uint64
}

// Copy stores each of some values in turn.
func Copy[T Value](to, from []T) {
	to = to[:len(from)]
	for i, value := range from {
		Store(&to[i], value)
	}
}
