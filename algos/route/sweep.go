package route

import (
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/internal/hierarchy"
)

// sweepRouter finds the few customer and peer routes by search, as fifo does. Nearly all the
// others are provider routes, and for those it needs no search: an AS takes the least of its
// providers' offers. So it goes through the hierarchy once, from the top down, with no queue and
// no branch, 16 ASes at a time. O(V+E).
//
// An offer is one word, so that the better of two is their minimum:
//
//	bit 31          no route
//	bit 30          a peer's route, while customer and peer routes are compared
//	from hopBits    the length
//	below hopBits   the next hop
type sweepRouter struct {
	*hierarchy.Layout
	g      *asgraph.Graph
	kernel *kernel
	routes []Route
	// words has, by slot, what each AS offers its customers. After those comes what each was offered.
	words []uint32
	// fixed has, by slot, the offers of the ASes with a customer or peer route. held has those routes, by AS.
	fixed, held []uint32
	// reached lists those ASes, and has one place to spare.
	reached []asgraph.Node
}

const (
	noRoute          = 1 << 31
	fromPeer         = 1 << lengthAndHopBits
	lengthAndHopBits = 30
	blockSize        = hierarchy.BlockSize
)

func (r *sweepRouter) hopMask() uint32 { return 1<<r.HopBits - 1 }

// NewSweep returns the fastest Router for many destinations. It uses AVX-512 or AVX2 where the CPU
// has them. On a graph that is far deeper than the Internet, it is NewFIFO.
func NewSweep(g *asgraph.Graph) Router { return kernels()[0].newSweep(g) }

func (k *kernel) newSweep(g *asgraph.Graph) Router {
	const spareLevels = 64 // beyond which the blocks are so empty that a search is faster
	l := hierarchy.LayOut(g, lengthAndHopBits, spareLevels+g.Len()/blockSize)
	if l == nil {
		return NewFIFO(g)
	}
	return &sweepRouter{
		Layout: l, g: g, kernel: k,
		routes:  make([]Route, len(l.Sources)),
		words:   slices.Repeat([]uint32{noRoute}, 2*len(l.Nodes)),
		fixed:   slices.Repeat([]uint32{noRoute}, len(l.Nodes)),
		held:    slices.Repeat([]uint32{noRoute}, g.Len()),
		reached: make([]asgraph.Node, g.Len()+1),
	}
}

// passedOn is the offer that v makes of a route that it holds.
func (r *sweepRouter) passedOn(held uint32, v asgraph.Node) uint32 {
	return (held&^fromPeer | r.hopMask()) + 1 | uint32(v)
}

func (r *sweepRouter) Routes(dest asgraph.Node) []Route {
	reached := r.climbAndCross(dest)
	for _, v := range reached {
		r.fixed[r.Slots[v]] = r.passedOn(r.held[v], v)
	}
	r.kernel.descend(r.words, r.fixed, r.Nodes, r.Providers, r.Widths, r.hopMask())
	r.kernel.unpack(r.routes, r.words, r.Sources, r.HopBits)

	routes, held, hopBits, hopMask := r.routes, r.held, r.HopBits&31, r.hopMask()
	for _, v := range reached {
		word := held[v]
		routes[v] = Route{Customer - Type(word/fromPeer), int32(word &^ fromPeer >> hopBits), asgraph.Node(word & hopMask)}
		held[v], r.fixed[r.Slots[v]] = noRoute, noRoute
	}
	routes[dest].Type = Self
	return routes[:r.g.Len()]
}

// climbAndCross finds all customer routes, then all peer routes, and lists the ASes that have either.
func (r *sweepRouter) climbAndCross(dest asgraph.Node) []asgraph.Node {
	r.held[dest], r.reached[0] = 0, dest
	climbed := 1
	for i := 0; i < climbed; i++ {
		v := r.reached[i]
		climbed = r.announce(climbed, r.g.Providers(v), r.passedOn(r.held[v], v))
	}
	count := climbed
	for _, v := range r.reached[:climbed] {
		count = r.announce(count, r.g.Peers(v), fromPeer|r.passedOn(r.held[v], v))
	}
	return r.reached[:count]
}

// announce makes an offer, and adds to the count ASes in reached those that had no route.
func (r *sweepRouter) announce(count int, to []asgraph.Node, offer uint32) int {
	held, reached := r.held, r.reached
	for _, u := range to {
		before := held[u]
		held[u] = min(before, offer)
		reached[count] = u
		count += int(before / noRoute) // without a branch, which would be a guess
	}
	return count
}
