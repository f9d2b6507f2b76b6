package census

import (
	"github.com/routebench/routebench/algos/asgraph"
)

// Lanes is the fastest Counter. It gives each AS a vector of one byte per
// destination, and finds the routes to 64 destinations in one sweep of the
// hierarchy, with byte minima and no queue. Unconstrained lengths come from a
// breadth-first search with one bit per destination. Both run on a graph in
// which ASes that behave alike are folded into one.
//
// It uses AVX-512, AVX2 or NEON where the CPU has them. Destinations with paths too
// long for a byte are counted again by plain search, so results are always exact.
func Lanes(g *asgraph.Graph, o Options) Result { return kernels()[0].census(g, o) }

func (k *kernel) census(g *asgraph.Graph, o Options) Result {
	want := o.wanted()
	var byteBatches, bitBatches [][]target
	f := fold(g, o, func(f *folded) {
		targets := f.targets(o.Destinations)
		byteBatches = batch(f.hang(targets), byteLanes)
		if want[Unconstrained] {
			bitBatches = batch(targets, bitLanes)
		}
	})
	if f == nil {
		return countByFIFO(g, o) // a customer cycle leaves no order to sweep in
	}

	// The longer jobs go first, so that the workers finish together.
	return share(g, o, len(bitBatches)+len(byteBatches), func(c *counts) func(int) {
		rows := make([]row, 2*f.size()+scratchRows)
		sweep, flood := &sweeper{folded: f, kernel: k, counts: c, shortest: want.shortest()}, newFlooder(f, k, c, rows)
		var plain *fifoSearch
		recount := func(targets []target, count func(dest asgraph.Node, weight uint64)) {
			if plain == nil {
				plain = newFIFOSearch(g, c)
			}
			for _, t := range targets {
				if t.weight > 0 {
					count(f.members[t.node], uint64(t.weight))
				}
				if t.hanging > 0 {
					count(f.members[t.stub], uint64(t.hanging))
				}
			}
		}
		return func(job int) {
			if job < len(bitBatches) {
				if targets := bitBatches[job]; !flood.count(targets) {
					recount(targets, func(dest asgraph.Node, weight uint64) { plain.countUnconstrained(dest, weight) })
				}
				return
			}
			if sweep.held == nil {
				sweep.adopt(rows) // jobs come in order, so the flooder is done with them
			}
			if targets := byteBatches[job-len(bitBatches)]; !sweep.count(targets) {
				recount(targets, func(dest asgraph.Node, weight uint64) { plain.countPolicy(dest, want.shortest(), weight) })
			}
		}
	})
}
