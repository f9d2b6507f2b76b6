package lookup

import (
	"sync"
	"sync/atomic"
)

const (
	// squadSize is how many addresses of a batch go through each stage together.
	squadSize = 256
	// vectorSize divides the length of every slice that a kernel gets.
	vectorSize = 16
	// hopsInRegisters is the most hops that are translated without a load.
	hopsInRegisters = 32
)

// A laneSet has a bit for each address of a squad.
type laneSet [squadSize / 64]uint64

// A kernel is the inner loops of Direct's batches, for one instruction set. Its methods do what the functions here do.
// They switch on it, since a call through a pointer would move a squad from the stack to the heap.
type kernel uint8

const (
	portable kernel = iota
	avx2
	avx512
)

func (k kernel) String() string { return [...]string{"portable", "avx2", "avx512"}[k] }

// kernels lists those that this CPU can run, the fastest first.
var kernels = sync.OnceValue(func() []kernel { return append(vectorKernels(), portable) })

// descendPlainly takes each lane's slot one step down from a wide node, by the byte of its word that shift brings to the bottom.
func descendPlainly(trie cells, reached, words []uint32, shift int) {
	words = words[:len(reached)]
	for i, s := range reached {
		reached[i] = uint32(trie.wideStep(slot(s), words[i]>>(shift&31)))
	}
}

// descendPackedPlainly is the same from a packed node.
func descendPackedPlainly(trie cells, reached, words []uint32, shift int) {
	words = words[:len(reached)]
	for i, s := range reached {
		reached[i] = uint32(trie.packedStep(slot(s), words[i]>>(shift&31)))
	}
}

// translatePlainly turns each code below len(values) into its hop, and code 0 into none. It marks
// the other lanes in an empty set. values may be read up to hopsInRegisters.
func translatePlainly(hops, values []Hop, none Hop, others *laneSet) {
	for i, code := range hops {
		if int64(code) >= int64(len(values)) {
			others[i/64] |= 1 << (i % 64)
			continue
		}
		isNone := uint32((uint64(code) - 1) >> 32)
		hops[i] = atomic.LoadUint32(&values[code]) | none&isNone // values[0] is zero
	}
}
