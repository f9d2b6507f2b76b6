package props

import (
	"math"
	"math/rand/v2"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/gen"
)

// twoBytes is the top rung of most ladders: a count that 16 bits cannot hold.
const twoBytes = 1 << 16

// graphLadders are the large shapes. Each comes both sound and with one small flaw, since
// a checker that looks only at part of a graph is right about most graphs.
func graphLadders(cycles bool) []Shape[graphCase] {
	all := fourfold(twoBytes)
	shapes := []Shape[graphCase]{
		// The sizes where vectors of 32, 64 and 512 lanes end, and the lengths where a byte does.
		{Sizes: []int{16, 31, 32, 33, 63, 64, 65, 127, 128, 129, 190, 511, 512, 513}, Draw: generated(gen.WideGraph)},
		{Sizes: []int{16, 64, 126, 127, 128, 253, 254, 255, 256, 300}, Draw: generated(gen.DeepGraph)},
		{Sizes: all, Draw: sketched(chain)},
		{Sizes: all, Draw: sketched(fan)},
		{Sizes: all, Draw: sketched(hierarchy, island)},
		{Sizes: fourfold(4096), Draw: sketched(hierarchy)},
		{Sizes: all, Draw: sketched(clique)},
		{Sizes: all, Draw: sketched(clique, lastPeeringLost)},
		{Sizes: fourfold(4096), Draw: sketched(crumbs)},
		{Sizes: fourfold(4096), Draw: sketched(fan, loner)},
	}
	if cycles {
		shapes = append(shapes,
			Shape[graphCase]{Sizes: all, Draw: sketched(ring)},
			Shape[graphCase]{Sizes: fourfold(4096), Draw: sketched(ring, secondSummit)},
			Shape[graphCase]{Sizes: all, Draw: sketched(fan, cycleAtBottom)},
			Shape[graphCase]{Sizes: fourfold(4096), Draw: sketched(chain, cycleAtBottom)},
			Shape[graphCase]{Sizes: fourfold(4096), Draw: sketched(hierarchy, cycleAbove)},
		)
	}
	return shapes
}

func generated[G interface{ Example(...int) *asgraph.Graph }](generator func(int) G) func(*rand.Rand, int) graphCase {
	return func(r *rand.Rand, size int) graphCase { return graphCase{Graph: generator(size).Example(r.Int())} }
}

// A graphSketch is a graph under construction, on ASes numbered from 1 as they are added.
type graphSketch struct {
	*rand.Rand
	links []asgraph.Link
	ases  asgraph.ASN
	// top and bottom are the ends of the hierarchy, where flaws are attached.
	top, bottom asgraph.ASN
	// telling are the destinations whose routes show the shape.
	telling []asgraph.ASN
}

func (s *graphSketch) add() asgraph.ASN {
	s.ases++
	return s.ases
}

func (s *graphSketch) provide(provider, customer asgraph.ASN) {
	s.links = append(s.links, asgraph.Link{A: provider, B: customer})
}

func (s *graphSketch) peer(a, b asgraph.ASN) {
	s.links = append(s.links, asgraph.Link{A: a, B: b, Peer: true})
}

func (s *graphSketch) addBelow(provider asgraph.ASN) asgraph.ASN {
	customer := s.add()
	s.provide(provider, customer)
	return customer
}

// sketched draws a shape with its flaws. A flaw's ASes keep the highest numbers, where a
// loop that ends early misses them.
func sketched(shape func(*graphSketch, int), flaws ...func(*graphSketch)) func(*rand.Rand, int) graphCase {
	return func(r *rand.Rand, size int) graphCase {
		s := &graphSketch{Rand: r}
		shape(s, size)
		for _, flaw := range flaws {
			flaw(s)
		}
		return graphCase{Graph: newGraph(s.links, s.ases), To: append(s.telling, s.top, s.bottom, s.ases)}
	}
}

// chain has customer, peer and provider routes of more than n links.
func chain(s *graphSketch, n int) {
	s.top = s.add()
	s.peer(s.top, s.add())
	s.bottom = s.top
	for range n + 1 + s.IntN(4) {
		s.bottom = s.addBelow(s.bottom)
	}
}

// ring is one customer cycle of more than n ASes, with a stub below it.
func ring(s *graphSketch, n int) {
	s.top = s.add()
	last := s.top
	for range n + s.IntN(4) {
		last = s.addBelow(last)
	}
	s.provide(last, s.top)
	s.bottom = s.addBelow(last)
}

// fan has an AS with exactly n providers, one with n peers, and one with more than n
// customers. Some stubs can be reached only through the last neighbours of each.
func fan(s *graphSketch, n int) {
	s.top = s.add()
	s.bottom = s.add()
	exchange := s.addBelow(s.top)
	for range n {
		middle := s.addBelow(s.top)
		s.provide(middle, s.bottom)
		s.peer(middle, exchange)
	}
	lastMiddle := s.ases
	for back := range asgraph.ASN(3) {
		s.telling = append(s.telling, s.addBelow(lastMiddle-back))
	}
	s.telling = append(s.telling[:1], exchange)
}

// hierarchy is an Internet-like graph of an eighth more than n ASes, numbered from the
// bottom up, so that the next hops have the high numbers.
func hierarchy(s *graphSketch, n int) {
	const tier1, transitShare = 3, 6
	s.ases = asgraph.ASN(n + n/8)
	s.top, s.bottom = s.ases, 1
	nth := func(rank int) asgraph.ASN { return s.ases - asgraph.ASN(rank) }
	for rank := range int(s.ases) {
		if rank < tier1 {
			s.peer(nth(rank), nth((rank+1)%tier1))
			continue
		}
		// Two providers and a peer at most, from different thirds of the ASes above, so that no link repeats.
		third := min(rank, max(tier1, n/transitShare)) / 3
		s.provide(nth(s.IntN(third)), nth(rank))
		if s.IntN(2) == 0 {
			s.provide(nth(2*third+s.IntN(third)), nth(rank))
		}
		if s.IntN(4) == 0 {
			s.peer(nth(third+s.IntN(third)), nth(rank))
		}
	}
}

// clique has a few more than √n Tier-1s that all peer, each with a stub.
func clique(s *graphSketch, n int) {
	tier1 := asgraph.ASN(math.Sqrt(float64(n))) + 2
	s.ases = 2 * tier1
	s.top, s.bottom = s.ases, 1
	for stub := asgraph.ASN(1); stub <= tier1; stub++ {
		s.provide(tier1+stub, stub)
		for other := asgraph.ASN(1); other < stub; other++ {
			s.peer(tier1+other, tier1+stub)
		}
	}
}

// crumbs has about n components, of two or three ASes.
func crumbs(s *graphSketch, n int) {
	for range n + 1 {
		s.top = s.add()
		s.bottom = s.addBelow(s.top)
		if s.IntN(4) == 0 {
			s.peer(s.top, s.add())
		}
	}
}

func island(s *graphSketch) { s.addBelow(s.add()) }

func loner(s *graphSketch) { s.add() }

func lastPeeringLost(s *graphSketch) { s.links = s.links[:len(s.links)-1] }

// secondSummit is a provider of the bottom that does not peer with the top.
func secondSummit(s *graphSketch) { s.provide(s.add(), s.bottom) }

func cycleAtBottom(s *graphSketch) { s.provide(s.addBelow(s.addBelow(s.bottom)), s.bottom) }

// cycleAbove is a cycle that no Tier-1 leads to. It peers with only one of them.
func cycleAbove(s *graphSketch) {
	first := s.add()
	s.provide(s.addBelow(s.addBelow(first)), first)
	s.provide(first, s.bottom)
	s.peer(first, s.top)
}
