//go:build amd64 && !race

package inorder

import "unsafe"

// Load must come between two atomic loads. The compiler moves no access to memory across one.
func Load[T Value](p *T) T { return *p }

// Store is for the one writer.
func Store[T Value](p *T, value T) { *p = value }

// Fill stores one value throughout. It starts and ends at the edge of a word.
func Fill[T Value](items []T, value T) {
	const wordSize = 8
	perWord := wordSize / int(unsafe.Sizeof(value))
	word := uint64(value) * (^uint64(0) / uint64(^T(0)))
	for ; len(items) >= perWord; items = items[perWord:] {
		*(*uint64)(unsafe.Pointer(&items[0])) = word
	}
	for i := range items {
		items[i] = value
	}
}
