// Package prefetch asks the processor to fetch memory without waiting for it. On
// processors other than amd64 it does nothing.
package prefetch

import "unsafe"

// Slice starts fetching items into the cache.
func Slice[T any](items []T) {
	if len(items) > 0 {
		lines(unsafe.Pointer(&items[0]), uintptr(len(items))*unsafe.Sizeof(items[0]))
	}
}
