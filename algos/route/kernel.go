package route

import "github.com/routebench/routebench/algos/asgraph"

// A kernel is the inner loops of a sweep, for one instruction set. The assembly checks no
// bounds: its indexes come from a hierarchy.Layout, and its arrays are sized by it.
type kernel struct {
	name, about string
	// descend goes through the blocks from the second on. Each slot is offered the least of its
	// providers' offers. It passes that on, one link longer, unless it has a fixed offer.
	descend func(words, fixed, nodes []uint32, providers, widths []int32, hopMask uint32)
	// unpack sets each route to the provider route, or the lack of one, in the word at its source.
	unpack func(routes []Route, words []uint32, sources []int32, hopBits int)
}

// kernels lists those that this CPU can run, the fastest first.
func kernels() []*kernel {
	return append(vectorKernels(), &kernel{"portable", "pure Go", descendPlainly, unpackPlainly})
}

func descendPlainly(words, fixed, nodes []uint32, providers, widths []int32, hopMask uint32) {
	offered := words[len(nodes):]
	for block, width := range widths {
		lists, first := providers[:width*blockSize], (block+1)*blockSize
		providers = providers[len(lists):]
		for lane := range blockSize {
			least, slot := uint32(noRoute), first+lane
			for i := lane; i < len(lists); i += blockSize {
				least = min(least, words[lists[i]])
			}
			offer := min((least|hopMask)+1|nodes[slot], noRoute)
			if own := fixed[slot]; own != noRoute {
				offer = own
			}
			words[slot], offered[slot] = offer, least
		}
	}
}

func unpackPlainly(routes []Route, words []uint32, sources []int32, hopBits int) {
	routes = routes[:len(sources)]
	hopMask := uint32(1)<<hopBits - 1
	for v, source := range sources {
		word := words[source]
		routes[v] = Route{Provider - Type(word/noRoute), int32(word &^ noRoute >> (hopBits & 31)), asgraph.Node(word & hopMask)}
	}
}
