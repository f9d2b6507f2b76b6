//go:build !purego

package lookup

import (
	"math"

	"golang.org/x/sys/cpu"
)

func vectorKernels() (available []kernel) {
	if cpu.X86.HasAVX512VL && cpu.X86.HasAVX512VPOPCNTDQ {
		available = append(available, avx512)
	}
	if cpu.X86.HasAVX2 {
		available = append(available, avx2)
	}
	return available
}

// reaching is the kernel for a trie, which may be past a gather's reach.
func (k kernel) reaching(trie cells) kernel {
	if len(trie) > math.MaxInt32 {
		return portable
	}
	return k
}

func (k kernel) descend(trie cells, reached, words []uint32, shift int) {
	switch k.reaching(trie) {
	case avx512:
		descendAVX512(trie, reached, words, shift)
	case avx2:
		descendAVX2(trie, reached, words, shift)
	default:
		descendPlainly(trie, reached, words, shift)
	}
}

func (k kernel) descendPacked(trie cells, reached, words []uint32, shift int) {
	switch k.reaching(trie) {
	case avx512:
		descendPackedAVX512(trie, reached, words, shift)
	case avx2:
		descendPackedAVX2(trie, reached, words, shift)
	default:
		descendPackedPlainly(trie, reached, words, shift)
	}
}

func (k kernel) searchTrees(trie, roots cells, addresses [][2]uint64, codes []uint32) {
	var keys squad
	switch k {
	case avx512:
		searchTreesAVX512(trie, roots, addresses, codes, &keys)
	case avx2:
		searchTreesAVX2(trie, roots, addresses, codes, &keys)
	default:
		searchTreesPlainly(trie, roots, addresses, codes)
	}
}

func (k kernel) translate(hops, values []Hop, none Hop, others *laneSet) {
	switch k {
	case avx512:
		translateAVX512(hops, values, none, others)
	case avx2:
		translateAVX2(hops, values, none, others)
	default:
		translatePlainly(hops, values, none, others)
	}
}

//go:noescape
func descendAVX512(trie, reached, words []uint32, shift int)

//go:noescape
func descendAVX2(trie, reached, words []uint32, shift int)

//go:noescape
func descendPackedAVX512(trie, reached, words []uint32, shift int)

//go:noescape
func descendPackedAVX2(trie, reached, words []uint32, shift int)

//go:noescape
func translateAVX512(hops, values []uint32, none uint32, others *laneSet)

//go:noescape
func translateAVX2(hops, values []uint32, none uint32, others *laneSet)

// searchTree chooses the kernel itself, which spares a single lookup one call.
//
//go:noescape
func searchTree(k kernel, trie *uint32, top, key uint32) (code uint32)

//go:noescape
func searchTreesAVX512(trie, roots []uint32, addresses [][2]uint64, codes []uint32, keys *squad)

//go:noescape
func searchTreesAVX2(trie, roots []uint32, addresses [][2]uint64, codes []uint32, keys *squad)
