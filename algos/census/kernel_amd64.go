//go:build !purego

package census

import "golang.org/x/sys/cpu"

func vectorKernels() (available []*kernel) {
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512DQ {
		available = append(available, &kernel{
			"avx512", "AVX-512", fullByte, announceAVX512, preferAVX512, descendAVX512, shortenAVX512, tallyAVX512, spreadAVX512,
		})
	}
	if cpu.X86.HasAVX2 {
		available = append(available, &kernel{
			"avx2", "AVX2", fullByte, announceAVX2, preferAVX2, descendAVX2, shortenAVX2, tallyAVX2, spreadAVX2,
		})
	}
	return available
}
