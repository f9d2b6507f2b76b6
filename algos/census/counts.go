package census

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/routebench/routebench/algos/asgraph"
)

// wanted is a set of Lengths.
type wanted [numLengths]bool

func (o Options) wanted() wanted {
	var w wanted
	for _, l := range o.Lengths {
		if l < numLengths {
			w[l] = true
		}
	}
	if len(o.Lengths) == 0 {
		w = wanted{true, true, true, true}
	}
	return w
}

// shortest reports whether shortest valley-free paths are needed.
func (w wanted) shortest() bool { return w[SameType] || w[ValleyFree] }

func (o Options) destinations(g *asgraph.Graph) []asgraph.Node {
	if o.Destinations != nil {
		return o.Destinations
	}
	all := make([]asgraph.Node, g.Len())
	for v := range all {
		all[v] = asgraph.Node(v)
	}
	return all
}

// both does two things, at once unless there is to be one thread.
func (o Options) both(first, second func()) {
	var running sync.WaitGroup
	if o.Workers == 1 {
		first()
	} else {
		running.Go(first)
	}
	second()
	running.Wait()
}

// counts is one worker's share of a census. The provider and none types follow
// from the rest, so they are not counted.
type counts struct {
	customer, peer uint64
	histograms     [numLengths][]uint64
}

func (c *counts) add(l Length, length int, pairs uint64) {
	if pairs == 0 || length == 0 {
		return
	}
	if missing := length + 1 - len(c.histograms[l]); missing > 0 {
		c.histograms[l] = append(c.histograms[l], make([]uint64, missing)...)
	}
	c.histograms[l][length] += pairs
}

// share does jobs 0 to n-1 on the options' workers, and sums what they count.
// Each worker calls start once, for a function that does one job.
func share(g *asgraph.Graph, o Options, n int, start func(*counts) func(job int)) Result {
	workers := o.Workers
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	var (
		total   counts
		mu      sync.Mutex
		nextJob atomic.Int64
		running sync.WaitGroup
	)
	for range min(workers, n) {
		running.Go(func() {
			var own counts
			do := start(&own)
			for job := nextJob.Add(1) - 1; job < int64(n); job = nextJob.Add(1) - 1 {
				do(int(job))
			}
			mu.Lock()
			defer mu.Unlock()
			total.merge(&own)
		})
	}
	running.Wait()

	destinations := g.Len()
	if o.Destinations != nil {
		destinations = len(o.Destinations)
	}
	return total.result(uint64(destinations)*uint64(max(g.Len()-1, 0)), o.wanted())
}

func (c *counts) merge(other *counts) {
	c.customer += other.customer
	c.peer += other.peer
	for l, histogram := range other.histograms {
		for length, pairs := range histogram {
			c.add(Length(l), length, pairs)
		}
	}
}

func (c *counts) result(pairs uint64, want wanted) Result {
	var routed uint64
	for _, n := range c.histograms[Elected] {
		routed += n
	}
	r := Result{Types: Types{Customer: c.customer, Peer: c.peer, Provider: routed - c.customer - c.peer, None: pairs - routed}}
	for l, histogram := range c.histograms {
		for len(histogram) > 0 && histogram[len(histogram)-1] == 0 {
			histogram = histogram[:len(histogram)-1]
		}
		if want[l] {
			r.Histograms[l] = histogram
		}
	}
	return r
}
