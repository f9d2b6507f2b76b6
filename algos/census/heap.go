package census

import (
	"math"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/base/pqueue"
)

// countByHeap runs Dijkstra's algorithm from each destination: keyed by type and
// length for elected routes, and by length for the others. O(V(V+E) log V).
func countByHeap(g *asgraph.Graph, o Options) Result {
	destinations, want := o.destinations(g), o.wanted()
	return share(g, o, len(destinations), func(c *counts) func(int) {
		s := &heapSearch{g, c, pqueue.NewIndexed[uint32](g.Len()), make([]uint32, g.Len()), make([]uint32, g.Len())}
		return func(job int) {
			s.countElected(destinations[job])
			if want.shortest() {
				s.countShortest()
			}
			if want[Unconstrained] {
				s.countUnconstrained(destinations[job])
			}
		}
	})
}

// A key is a route's type above its length, so that the preferred route is the least.
const (
	customerKey = 0 << 28
	peerKey     = 1 << 28
	providerKey = 2 << 28
	lengthMask  = 1<<28 - 1
	noKey       = math.MaxUint32
)

type heapSearch struct {
	g                 *asgraph.Graph
	counts            *counts
	heap              *pqueue.Indexed[uint32]
	elected, shortest []uint32
}

func forget(keys []uint32) {
	for v := range keys {
		keys[v] = noKey
	}
}

func (s *heapSearch) offer(keys []uint32, key uint32, to ...asgraph.Node) {
	for _, v := range to {
		if key < keys[v] {
			keys[v] = key
			s.heap.Lower(v, key)
		}
	}
}

func (s *heapSearch) countElected(dest asgraph.Node) {
	forget(s.elected)
	s.offer(s.elected, customerKey, dest)
	for s.heap.Len() > 0 {
		v, key := s.heap.Pop()
		length := key & lengthMask
		s.counts.add(Elected, int(length), 1)
		if key < peerKey {
			s.counts.customer += uint64(min(length, 1))
			s.offer(s.elected, customerKey+length+1, s.g.Providers(v)...)
			s.offer(s.elected, peerKey+length+1, s.g.Peers(v)...)
		} else if key < providerKey {
			s.counts.peer++
		}
		s.offer(s.elected, providerKey+length+1, s.g.Customers(v)...)
	}
}

// countShortest starts from every path that climbs and crosses, and descends.
func (s *heapSearch) countShortest() {
	forget(s.shortest)
	for v, key := range s.elected {
		if key < peerKey {
			s.offer(s.shortest, key, asgraph.Node(v))
			s.offer(s.shortest, key+1, s.g.Peers(asgraph.Node(v))...)
		}
	}
	for s.heap.Len() > 0 {
		v, length := s.heap.Pop()
		s.offer(s.shortest, length+1, s.g.Customers(v)...)
		s.counts.add(ValleyFree, int(length), 1)
		if s.elected[v] < providerKey {
			length = s.elected[v] & lengthMask
		}
		s.counts.add(SameType, int(length), 1)
	}
}

func (s *heapSearch) countUnconstrained(dest asgraph.Node) {
	forget(s.shortest)
	s.offer(s.shortest, 0, dest)
	for s.heap.Len() > 0 {
		v, length := s.heap.Pop()
		s.counts.add(Unconstrained, int(length), 1)
		s.offer(s.shortest, length+1, s.g.Neighbors(v)...)
	}
}
