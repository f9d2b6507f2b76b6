package lookup

import "sync"

const (
	// groupSize is how many addresses of a batch go through each stage together.
	groupSize = 256
	// vectorSize divides the length of every slice that a kernel gets.
	vectorSize = 16
	// hopsInRegisters is the most hops that are translated without a load.
	hopsInRegisters = 32
)

// A laneSet has a bit for each address of a group.
type laneSet = [groupSize / 64]uint64

// A kernel is the inner loops of Direct's batches, for one instruction set. The
// assembly checks no bounds: a node's slots are always in the trie.
type kernel struct {
	name string
	// descend takes each lane's slot one step down, by the byte of its word that shift brings to the bottom.
	descend func(slots []slot, reached, words []uint32, shift int)
	// translate turns each code below len(values) into its hop, and code 0 into none. It marks
	// the other lanes in an empty set. values may be read up to hopsInRegisters.
	translate func(hops, values []Hop, none Hop, others *laneSet)
}

// kernels lists those that this CPU can run, the fastest first.
var kernels = sync.OnceValue(func() []*kernel {
	return append(vectorKernels(), &kernel{"portable", descendPlainly, translatePlainly})
})

func descendPlainly(slots []slot, reached, words []uint32, shift int) {
	words = words[:len(reached)]
	for i, s := range reached {
		reached[i] = uint32(step(slots, slot(s), words[i]>>(shift&31)))
	}
}

func translatePlainly(hops, values []Hop, none Hop, others *laneSet) {
	for i, code := range hops {
		if int64(code) >= int64(len(values)) {
			others[i/64] |= 1 << (i % 64)
			continue
		}
		isNone := uint32((uint64(code) - 1) >> 32)
		hops[i] = values[code] | none&isNone // values[0] is zero
	}
}
