//go:build !purego

package route

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// The assembly writes a Route as three words. This does not compile if it is anything else.
var _ = [1]struct{}{}[(unsafe.Sizeof(Route{})-12)|(unsafe.Offsetof(Route{}.Length)-4)|(unsafe.Offsetof(Route{}.NextHop)-8)]

func vectorKernels() (available []*kernel) {
	if cpu.X86.HasAVX512F {
		available = append(
			available,
			&kernel{"avx512", "AVX-512", descendAVX512, func(routes []Route, words []uint32, sources []int32, hopBits int) {
				u := newUnpacking(hopBits, 16)
				unpackAVX512(routes, words, sources, &u)
			}},
		)
	}
	if cpu.X86.HasAVX2 {
		available = append(
			available,
			&kernel{"avx2", "AVX2", descendAVX2, func(routes []Route, words []uint32, sources []int32, hopBits int) {
				u := newUnpacking(hopBits, 8)
				unpackAVX2(routes, words, sources, &u)
			}},
		)
	}
	return available
}

// An unpacking turns a vector of words into three of routes. Each field of a route is a copy of
// its word, shifted and masked. For that the word's top bit is inverted, and so is the type Provider.
type unpacking struct{ lane, shift, mask [3 * blockSize]uint32 }

func newUnpacking(hopBits, lanes int) (u unpacking) {
	shifts := [...]uint32{31, uint32(hopBits), 0}
	masks := [...]uint32{uint32(Provider), (noRoute - 1) >> hopBits, 1<<hopBits - 1}
	for i := range 3 * lanes {
		u.lane[i], u.shift[i], u.mask[i] = uint32(i/3), shifts[i%3], masks[i%3]
	}
	return u
}

//go:noescape
func descendAVX512(words, fixed, nodes []uint32, providers, widths []int32, hopMask uint32)

//go:noescape
func descendAVX2(words, fixed, nodes []uint32, providers, widths []int32, hopMask uint32)

//go:noescape
func unpackAVX512(routes []Route, words []uint32, sources []int32, u *unpacking)

//go:noescape
func unpackAVX2(routes []Route, words []uint32, sources []int32, u *unpacking)
