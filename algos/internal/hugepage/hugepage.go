// Package hugepage allocates large arrays that are read at random. On Linux it
// asks for 2 MiB pages, which spares most of their TLB misses.
package hugepage

import "unsafe"

const pageSize = 2 << 20

// Make is make([]T, n) for a T without pointers. The memory is ordinary Go heap.
func Make[T any](n int) []T {
	var zero T
	size := int(unsafe.Sizeof(zero))
	if n*size < pageSize/2 {
		return make([]T, n)
	}
	// Only whole, aligned pages can be huge, so the array starts at a boundary.
	bytes := (n*size + pageSize - 1) / pageSize * pageSize
	block := make([]byte, bytes+pageSize)
	block = block[-uintptr(unsafe.Pointer(&block[0]))%pageSize:][:bytes]
	advise(block)
	return unsafe.Slice((*T)(unsafe.Pointer(&block[0])), n)
}
