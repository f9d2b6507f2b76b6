//go:build !purego

package lookup

import "golang.org/x/sys/cpu"

func vectorKernels() (available []*kernel) {
	if cpu.X86.HasAVX512F {
		available = append(available, &kernel{"avx512", descendAVX512, translateAVX512})
	}
	if cpu.X86.HasAVX2 {
		available = append(available, &kernel{"avx2", descendAVX2, translateAVX2})
	}
	return available
}

//go:noescape
func descendAVX512(slots []slot, reached, words []uint32, shift int)

//go:noescape
func descendAVX2(slots []slot, reached, words []uint32, shift int)

//go:noescape
func translateAVX512(hops, values []uint32, none uint32, others *[4]uint64)

//go:noescape
func translateAVX2(hops, values []uint32, none uint32, others *[4]uint64)
