package census

import "github.com/routebench/routebench/algos/asgraph"

// countByFIFO runs breadth-first searches from each destination. A census needs
// no next hops, so a search is one mark per AS and one queue. O(V(V+E)).
func countByFIFO(g *asgraph.Graph, o Options) Result {
	destinations, want := o.destinations(g), o.wanted()
	return share(g, o, len(destinations), func(c *counts) func(int) {
		s := newFIFOSearch(g, c)
		return func(job int) {
			s.countPolicy(destinations[job], want.shortest(), 1)
			if want[Unconstrained] {
				s.countUnconstrained(destinations[job], 1)
			}
		}
	})
}

// A wave is a breadth-first queue that knows where each length begins.
type wave struct {
	nodes  []asgraph.Node // one more than there are ASes: see visit
	size   int
	starts []int
}

func (w *wave) reset() { w.size, w.starts = 0, append(w.starts[:0], 0) }

// closeLevel ends the current length.
func (w *wave) closeLevel() { w.starts = append(w.starts, w.size) }

func (w *wave) levels() int { return len(w.starts) - 1 }

func (w *wave) level(length int) []asgraph.Node {
	if length >= w.levels() {
		return nil
	}
	return w.nodes[w.starts[length]:w.starts[length+1]]
}

// visit queues and marks the unmarked among nodes. It always writes and only
// sometimes advances, since a branch here could not be predicted.
func (w *wave) visit(nodes []asgraph.Node, marked []uint8) {
	queue, size := w.nodes, w.size
	for _, v := range nodes {
		queue[size] = v
		size += int(1 - marked[v])
		marked[v] = 1
	}
	w.size = size
}

type fifoSearch struct {
	g                        *asgraph.Graph
	counts                   *counts
	marked, exporting        []uint8
	transit                  []uint8 // 1 for an AS with customers; spares the stubs a look at the graph
	senders                  []asgraph.Node
	climbed, crossed, spread wave
}

func newFIFOSearch(g *asgraph.Graph, c *counts) *fifoSearch {
	n := g.Len()
	s := &fifoSearch{
		g: g, counts: c, senders: make([]asgraph.Node, n+1),
		marked: make([]uint8, n), exporting: make([]uint8, n), transit: make([]uint8, n),
	}
	for _, w := range []*wave{&s.climbed, &s.crossed, &s.spread} {
		w.nodes = make([]asgraph.Node, n+1)
	}
	for v := range s.transit {
		s.transit[v] = uint8(min(1, len(g.Customers(asgraph.Node(v)))))
	}
	return s
}

// begin clears the marks, and starts w with dest alone at length 0.
func (s *fifoSearch) begin(w *wave, dest asgraph.Node) {
	clear(s.marked)
	w.reset()
	w.visit([]asgraph.Node{dest}, s.marked)
	w.closeLevel()
}

// countPolicy counts the routes to dest, each weight times.
func (s *fifoSearch) countPolicy(dest asgraph.Node, shortest bool, weight uint64) {
	s.climbAndCross(dest)
	s.counts.customer += uint64(s.climbed.size-1) * weight
	s.counts.peer += uint64(s.crossed.size) * weight
	s.record(Elected, &s.climbed, weight)
	s.record(Elected, &s.crossed, weight)
	if shortest {
		copy(s.exporting, s.marked)
	}
	s.descend()
	s.record(Elected, &s.spread, weight)
	if shortest {
		s.countShortest(dest, weight)
	}
}

// climbAndCross finds the customer routes, by a search up the providers. One step across from each of those,
// shortest first, gives the peer routes.
func (s *fifoSearch) climbAndCross(dest asgraph.Node) {
	s.begin(&s.climbed, dest)
	for length := 0; len(s.climbed.level(length)) > 0; length++ {
		for _, v := range s.climbed.level(length) {
			s.climbed.visit(s.g.Providers(v), s.marked)
		}
		s.climbed.closeLevel()
	}
	s.crossed.reset()
	s.crossed.closeLevel()
	for length := range s.climbed.levels() {
		for _, v := range s.climbed.level(length) {
			s.crossed.visit(s.g.Peers(v), s.marked)
		}
		s.crossed.closeLevel()
	}
}

// descend finds the provider routes, one length at a time from all three waves.
func (s *fifoSearch) descend() {
	s.spread.reset()
	s.spread.closeLevel()
	for length := 0; length < s.crossed.levels() || len(s.spread.level(length)) > 0; length++ {
		s.visitCustomers(s.climbed.level(length))
		s.visitCustomers(s.crossed.level(length))
		s.visitCustomers(s.spread.level(length))
		s.spread.closeLevel()
	}
}

// visitCustomers first packs the level's ASes that have customers, without a branch, since most are stubs.
func (s *fifoSearch) visitCustomers(level []asgraph.Node) {
	senders, n := s.senders, 0
	for _, v := range level {
		senders[n] = v
		n += int(s.transit[v])
	}
	for _, v := range senders[:n] {
		s.spread.visit(s.g.Customers(v), s.marked)
	}
}

// countShortest finds shortest valley-free paths, whatever was elected. They are
// also the shortest of their type for ASes that elected a provider's route.
func (s *fifoSearch) countShortest(dest asgraph.Node, weight uint64) {
	s.record(SameType, &s.climbed, weight)
	s.record(SameType, &s.crossed, weight)
	s.begin(&s.spread, dest)
	for length := 0; length < s.climbed.levels() || len(s.spread.level(length)) > 0; length++ {
		s.spread.visit(s.climbed.level(length+1), s.marked)
		for _, v := range s.climbed.level(length) {
			s.spread.visit(s.g.Peers(v), s.marked)
		}
		s.visitCustomers(s.spread.level(length))
		s.spread.closeLevel()
		byProvider := 0
		for _, v := range s.spread.level(length + 1) {
			byProvider += int(1 - s.exporting[v])
		}
		s.counts.add(SameType, length+1, uint64(byProvider)*weight)
	}
	s.record(ValleyFree, &s.spread, weight)
}

func (s *fifoSearch) countUnconstrained(dest asgraph.Node, weight uint64) {
	s.begin(&s.spread, dest)
	for length := 0; len(s.spread.level(length)) > 0; length++ {
		for _, v := range s.spread.level(length) {
			s.spread.visit(s.g.Neighbors(v), s.marked)
		}
		s.spread.closeLevel()
	}
	s.record(Unconstrained, &s.spread, weight)
}

func (s *fifoSearch) record(l Length, w *wave, weight uint64) {
	for length := range w.levels() {
		s.counts.add(l, length, uint64(len(w.level(length)))*weight)
	}
}
