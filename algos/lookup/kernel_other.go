//go:build !amd64 || purego

package lookup

func vectorKernels() []kernel { return nil }

func (kernel) descend(trie cells, reached, words []uint32, shift int) {
	descendPlainly(trie, reached, words, shift)
}

func (kernel) descendPacked(trie cells, reached, words []uint32, shift int) {
	descendPackedPlainly(trie, reached, words, shift)
}

func (kernel) translate(hops, values []Hop, none Hop, others *laneSet) {
	translatePlainly(hops, values, none, others)
}

func (kernel) searchTrees(trie, roots cells, addresses [][2]uint64, codes []uint32) {
	searchTreesPlainly(trie, roots, addresses, codes)
}

func searchTree(k kernel, trie *uint32, top, key uint32) (code uint32) {
	return searchTreePlainly(k, trie, top, key)
}
