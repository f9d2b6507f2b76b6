//go:build !amd64 || race

package inorder

import (
	"sync/atomic"
	"unsafe"
)

const wordSize = 4

// within finds the word that holds a narrow value, and the value's place in it.
func within[T Value](p *T) (word *uint32, offset uintptr) {
	offset = uintptr(unsafe.Pointer(p)) % wordSize
	return (*uint32)(unsafe.Add(unsafe.Pointer(p), -int(offset))), offset
}

// Load is for any reader.
func Load[T Value](p *T) T {
	if unsafe.Sizeof(*p) > wordSize {
		return T(atomic.LoadUint64((*uint64)(unsafe.Pointer(p))))
	}
	word, offset := within(p)
	copied := atomic.LoadUint32(word)
	return *(*T)(unsafe.Add(unsafe.Pointer(&copied), offset))
}

// Store is for the one writer.
func Store[T Value](p *T, value T) {
	if unsafe.Sizeof(value) > wordSize {
		atomic.StoreUint64((*uint64)(unsafe.Pointer(p)), uint64(value))
		return
	}
	word, offset := within(p)
	copied := atomic.LoadUint32(word)
	*(*T)(unsafe.Add(unsafe.Pointer(&copied), offset)) = value
	atomic.StoreUint32(word, copied)
}

// Fill stores one value throughout. It starts and ends at the edge of a word.
func Fill[T Value](items []T, value T) {
	if unsafe.Sizeof(value) > wordSize {
		for i := range items {
			Store(&items[i], value)
		}
		return
	}
	filled := uint32(uint64(value) * (1<<32 - 1) / uint64(^T(0)))
	words := unsafe.Slice((*uint32)(unsafe.Pointer(&items[0])), uintptr(len(items))*unsafe.Sizeof(value)/wordSize)
	for i := range words {
		atomic.StoreUint32(&words[i], filled)
	}
}
