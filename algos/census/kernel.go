package census

//go:generate go run -C asm . -out ../kernel_amd64.s -stubs ../kernel_stubs_amd64.go -pkg census

const (
	byteLanes  = 64
	bitLanes   = 8 * byteLanes
	groups     = 8 // of lanes in a row, each summed apart
	binsAtOnce = 8

	// The greatest length stands for no path, and adding one preserves it.
	fullByte  = 255
	sevenBits = 127 // for kernels that need a spare bit in each lane
)

// A row is one AS's vector: a length, or eight bits, for each of its bytes.
type row = [byteLanes]uint8

// sums has one count for each group of lanes.
type sums = [groups]uint64

// A kernel is the inner loops for one instruction set. Where a loop takes starts,
// the neighbours of node v are nodes[starts[v]:starts[v+1]]. The assembly checks
// no bounds: its indexes come from a folded graph, and its rows are sized by it.
type kernel struct {
	name, about string
	noPath      uint8

	// announce lowers each sender's neighbours in to, to one more than the sender in from.
	announce func(to, from []row, senders, starts, nodes []int32)

	// prefer lets each of the cone's customer routes, which are in best, replace the
	// peer route in held. It leaves the shorter in best, and counts the customer routes.
	prefer func(held, best []row, cone []int32, customers *sums)

	// descend sets each row of elected to chunk's, with the empty lanes filled by one
	// more than the least of its providers in held. It counts those lanes, and
	// returns the longest length.
	descend func(elected, chunk, held []row, starts, nodes []int32, empty *sums) (longest int)

	// shorten sets each row of valleyFree to the least of chunk, known, and one more
	// than its providers in best. sameType gets chunk, and that where chunk is empty.
	// It returns the longest length in sameType.
	shorten func(valleyFree, sameType, chunk, known, best []row, starts, nodes []int32) (longest int)

	// tally adds weight to bins[i] for each lane that holds first+i.
	tally func(rows []row, first int, weight uint64, bins *[binsAtOnce]sums)

	// spread sets each active node's bits in next to the union of its own and its
	// neighbours' in seen, and counts the new bits by the node's weight. It keeps in
	// active the nodes that were not full already, and returns how many.
	spread func(next, seen []row, active, starts, nodes []int32, weights []uint32, found *sums) (kept int)
}

// tooLong is the length that a path passes through if it outgrows a lane.
func (k *kernel) tooLong() int { return int(k.noPath) - 1 }

// kernels lists those that this CPU can run, the fastest first.
func kernels() []*kernel { return append(vectorKernels(), &portable) }
