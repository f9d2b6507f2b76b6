package graphs

import (
	"math"
	"math/rand/v2"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/cases"
)

// LargeShapes are the large shapes. Each comes both sound and with one small flaw, since
// a checker that looks only at part of a graph is right about most graphs.
func LargeShapes(cycles bool) []check.Shape[Case] {
	all := cases.Fourfold(cases.Beyond16Bits)
	shapes := []check.Shape[Case]{
		// The sizes where vectors of 32, 64 and 512 lanes end, and the lengths where a byte does.
		{Sizes: []int{16, 31, 32, 33, 63, 64, 65, 127, 128, 129, 190, 511, 512, 513}, Draw: Generated(gen.WideGraph)},
		{Sizes: []int{16, 64, 126, 127, 128, 253, 254, 255, 256, 300}, Draw: Generated(gen.DeepGraph)},
		{Sizes: all, Draw: Sketched(chain)},
		{Sizes: all, Draw: Sketched(Fan)},
		{Sizes: all, Draw: Sketched(Hierarchy, Island)},
		{Sizes: cases.Fourfold(4096), Draw: Sketched(Hierarchy)},
		{Sizes: all, Draw: Sketched(clique)},
		{Sizes: all, Draw: Sketched(clique, lastPeeringLost)},
		{Sizes: cases.Fourfold(4096), Draw: Sketched(crumbs)},
		{Sizes: cases.Fourfold(4096), Draw: Sketched(Fan, loner)},
	}
	if cycles {
		shapes = append(shapes,
			check.Shape[Case]{Sizes: all, Draw: Sketched(ring)},
			check.Shape[Case]{Sizes: cases.Fourfold(4096), Draw: Sketched(ring, secondSummit)},
			check.Shape[Case]{Sizes: all, Draw: Sketched(Fan, cycleAtBottom)},
			check.Shape[Case]{Sizes: cases.Fourfold(4096), Draw: Sketched(chain, cycleAtBottom)},
			check.Shape[Case]{Sizes: cases.Fourfold(4096), Draw: Sketched(Hierarchy, cycleAbove)},
		)
	}
	return shapes
}

// Generated makes a Shape's Draw of one of package gen's generators.
func Generated[G interface{ Example(...int) *asgraph.Graph }](generator func(int) G) func(*rand.Rand, int) Case {
	return func(r *rand.Rand, size int) Case {
		return Case{Graph: generator(size).Example(r.Int())}
	}
}

// A sketch is a graph under construction, on ASes numbered from 1 as they are added.
type sketch struct {
	*rand.Rand
	links []asgraph.Link
	ases  asgraph.ASN
	// top and bottom are the ends of the hierarchy, where flaws are attached.
	top, bottom asgraph.ASN
	// telling are the destinations whose routes show the shape.
	telling []asgraph.ASN
}

func (s *sketch) add() asgraph.ASN {
	s.ases++
	return s.ases
}

func (s *sketch) provide(provider, customer asgraph.ASN) {
	s.links = append(s.links, asgraph.Link{A: provider, B: customer})
}

func (s *sketch) peer(a, b asgraph.ASN) {
	s.links = append(s.links, asgraph.Link{A: a, B: b, Peer: true})
}

func (s *sketch) addBelow(provider asgraph.ASN) asgraph.ASN {
	customer := s.add()
	s.provide(provider, customer)
	return customer
}

// Sketched draws a shape with its flaws. A flaw's ASes keep the highest numbers, where a
// loop that ends early misses them.
func Sketched(shape func(*sketch, int), flaws ...func(*sketch)) func(*rand.Rand, int) Case {
	return func(r *rand.Rand, size int) Case {
		s := &sketch{Rand: r}
		shape(s, size)
		for _, flaw := range flaws {
			flaw(s)
		}
		return Case{Graph: New(s.links, s.ases), To: append(s.telling, s.top, s.bottom, s.ases)}
	}
}

// chain has customer, peer and provider routes of more than n links.
func chain(s *sketch, n int) {
	s.top = s.add()
	s.peer(s.top, s.add())
	s.bottom = s.top
	for range n + 1 + s.IntN(4) {
		s.bottom = s.addBelow(s.bottom)
	}
}

// Horseshoe has two chains that hang from one AS. One has a few more than n links, and the other fewer. A length that
// wraps at n makes the far end look near, to the top and to the peer and the customer that both chains share.
func Horseshoe(s *sketch, n int) {
	s.top = s.add()
	exchange, shared := s.add(), s.add()
	for _, links := range []int{n + 3 + s.IntN(4), 8 + s.IntN(n/2)} {
		s.bottom = s.addBelow(s.top)
		s.peer(s.bottom, exchange)
		s.provide(s.bottom, shared)
		for range links - 1 {
			s.bottom = s.addBelow(s.bottom)
		}
		s.telling = append(s.telling, s.bottom)
	}
}

// ring is one customer cycle of more than n ASes, with a stub below it.
func ring(s *sketch, n int) {
	s.top = s.add()
	last := s.top
	for range n + s.IntN(4) {
		last = s.addBelow(last)
	}
	s.provide(last, s.top)
	s.bottom = s.addBelow(last)
}

// Fan has an AS with exactly n providers, one with n peers, and one with more than n
// customers. Some stubs can be reached only through the last neighbours of each.
func Fan(s *sketch, n int) {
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

// Hierarchy is an Internet-like graph of an eighth more than n ASes, numbered from the
// bottom up, so that the next hops have the high numbers.
func Hierarchy(s *sketch, n int) {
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
func clique(s *sketch, n int) {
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
func crumbs(s *sketch, n int) {
	for range n + 1 {
		s.top = s.add()
		s.bottom = s.addBelow(s.top)
		if s.IntN(4) == 0 {
			s.peer(s.top, s.add())
		}
	}
}

// Island is a flaw: two ASes with no link to the rest.
func Island(s *sketch) { s.addBelow(s.add()) }

func loner(s *sketch) { s.add() }

func lastPeeringLost(s *sketch) { s.links = s.links[:len(s.links)-1] }

// secondSummit is a provider of the bottom that does not peer with the top.
func secondSummit(s *sketch) { s.provide(s.add(), s.bottom) }

func cycleAtBottom(s *sketch) { s.provide(s.addBelow(s.addBelow(s.bottom)), s.bottom) }

// cycleAbove is a cycle that no Tier-1 leads to. It peers with only one of them.
func cycleAbove(s *sketch) {
	first := s.add()
	s.provide(s.addBelow(s.addBelow(first)), first)
	s.provide(first, s.bottom)
	s.peer(first, s.top)
}
