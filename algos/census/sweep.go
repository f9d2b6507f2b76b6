package census

import (
	"bytes"
	"math/bits"
)

const (
	chunkRows   = 120 // three chunks stay in the first-level cache while they are counted
	scratchRows = 4 * chunkRows
)

// sweeper counts policy routes for one batch of destinations at a time.
//
// The time goes to announcing to peers, descending and tallying, in that order.
// Huge pages, sorted peer lists and larger chunks were tried, and gained nothing.
type sweeper struct {
	*folded
	kernel   *kernel
	counts   *counts
	shortest bool

	// Between batches, every lane of held and best is noPath.
	held                          []row // each peered node's customer or peer route, then its elected one
	best                          []row // each transit node's customer route, then its shortest valley-free path
	elected, valleyFree, sameType []row // of the current chunk
	blank                         []row

	inCone []uint64
	cone   []int32 // the transit nodes with a customer route in some lane, customers first
	empty  sums    // of one chunk; as a local it would escape through the kernel, and be allocated
	bins   [Unconstrained]lengthBins
	// alike counts for both same_type and valley_free, which cannot differ for an AS that has only providers.
	alike lengthBins
}

// lengthBins count the lanes of each length, from 1.
type lengthBins [256 / binsAtOnce][binsAtOnce]sums

// adopt carves the sweeper's rows out of a block that holds anything.
func (s *sweeper) adopt(rows []row) {
	carve := func(n int) (part []row) {
		part, rows = rows[:n], rows[n:]
		return part
	}
	s.elected, s.valleyFree, s.sameType, s.blank = carve(chunkRows), carve(chunkRows), carve(chunkRows), carve(chunkRows)
	s.held, s.best = carve(s.peered), carve(s.transit)
	for v := range s.blank {
		s.blank[v] = row(bytes.Repeat([]byte{s.kernel.noPath}, byteLanes))
	}
	s.erase(s.held)
	s.erase(s.best)
	s.inCone = make([]uint64, s.transit/64+1)
}

func (s *sweeper) erase(rows []row) {
	for len(rows) > 0 {
		rows = rows[copy(rows, s.blank):]
	}
}

// count adds the routes to targets, unless some are too long for a byte. It follows BGP's preferences, for all lanes
// at once: customer routes are announced up the cone of the destinations' providers, then once across to peers, and
// whoever still has no route takes the best of its providers', from the top of the hierarchy down.
func (s *sweeper) count(targets []target) (exact bool) {
	s.seed(targets)
	s.kernel.announce(s.best, s.best, s.cone, s.providers.starts, s.providers.nodes)
	s.kernel.announce(s.held, s.best, s.cone, s.peers.starts, s.peers.nodes)

	// A stub's own lane now holds the peer route, if any, that its twins have to it.
	var twinByPeer row
	for lane, t := range targets {
		twinByPeer[lane] = s.kernel.noPath
		if int(t.node) < s.peered {
			twinByPeer[lane] = s.held[t.node][lane]
		}
	}
	var customers sums
	s.kernel.prefer(s.held, s.best, s.cone, &customers)
	exported, longest := s.descend()

	exact = longest < s.kernel.tooLong()
	if exact {
		s.recordTypes(targets, &customers, &exported)
		s.recordLengths(targets, longest)
		s.discountSelves(targets, &twinByPeer)
	}
	for l := range s.bins {
		clear(s.bins[l][:longest/binsAtOnce+1])
	}
	clear(s.alike[:longest/binsAtOnce+1])
	return exact
}

// seed gives the destinations' routes their first step, and finds the cone. Providers have lower numbers than their
// customers, so one pass from the highest number down finds it all, in the order in which to announce.
func (s *sweeper) seed(targets []target) {
	mark := func(v int32) { s.inCone[v/64] |= 1 << (v % 64) }
	for lane, t := range targets {
		switch {
		case t.weight == 0:
		case int(t.node) < s.transit:
			s.best[t.node][lane] = 0
			mark(t.node)
		default:
			for _, p := range s.providers.of(t.node) {
				s.best[p][lane] = 1
				mark(p)
			}
			for _, p := range s.peers.of(t.node) {
				s.held[p][lane] = 1
			}
		}
	}
	s.cone = s.cone[:0]
	for i := len(s.inCone) - 1; i >= 0; i-- {
		for s.inCone[i] != 0 {
			bit := bits.Len64(s.inCone[i]) - 1
			s.inCone[i] &^= 1 << bit
			v := int32(64*i + bit)
			s.cone = append(s.cone, v)
			for _, p := range s.providers.of(v) {
				mark(p)
			}
		}
	}
}

// descend finds and tallies the provider routes. It returns how many lanes had
// another route already, and the longest elected length.
func (s *sweeper) descend() (exported sums, longest int) {
	for from := 0; from < s.size(); {
		to := s.chunkEnd(from)
		starts, weight := s.providers.starts[from:to+1], uint64(s.weights[from])
		chunk, elected := s.blank[:to-from], s.elected[:to-from]
		if from < s.peered {
			chunk, elected = s.held[from:to], s.held[from:to]
		}
		if s.shortest {
			valleyFree, sameType, known := s.valleyFree[:len(chunk)], s.sameType[:len(chunk)], chunk
			if from < s.transit {
				valleyFree, known = s.best[from:to], s.best[from:to]
			}
			most := s.kernel.shorten(valleyFree, sameType, chunk, known, s.best, starts, s.providers.nodes)
			if from < s.peered {
				s.tally(&s.bins[SameType], sameType, most, weight)
				s.tally(&s.bins[ValleyFree], valleyFree, most, weight)
			} else {
				s.tally(&s.alike, valleyFree, most, weight)
			}
			longest = max(longest, most)
		}
		s.empty = sums{}
		most := s.kernel.descend(elected, chunk, s.held, starts, s.providers.nodes, &s.empty)
		s.tally(&s.bins[Elected], elected, most, weight)
		longest = max(longest, most)
		for i := range exported {
			exported[i] += weight * (uint64(len(chunk)*byteLanes/groups) - s.empty[i])
		}
		if s.transit <= from && from < s.peered {
			s.erase(chunk) // nobody reads a stub's row again, and it is in the cache now
		}
		from = to
	}
	s.erase(s.held[:s.transit])
	if s.shortest {
		s.erase(s.best)
	} else {
		for _, v := range s.cone {
			s.best[v] = s.blank[0]
		}
	}
	return exported, longest
}

// chunkEnd bounds a chunk, whose nodes are of one kind and have one weight.
func (s *sweeper) chunkEnd(from int) int {
	to := min(from+chunkRows, s.size())
	for _, boundary := range [...]int{s.transit, s.peered} {
		if from < boundary {
			to = min(to, boundary)
		}
	}
	if s.weights[to-1] != s.weights[from] {
		for to = from + 1; s.weights[to] == s.weights[from]; {
			to++
		}
	}
	return to
}

func (s *sweeper) tally(bins *lengthBins, rows []row, longest int, weight uint64) {
	for first := 1; first <= longest; first += binsAtOnce {
		s.kernel.tally(rows, first, weight, &bins[first/binsAtOnce])
	}
}

func (s *sweeper) recordTypes(targets []target, customers, exported *sums) {
	byCustomer, byEither := weigh(customers, targets, byteLanes), weigh(exported, targets, byteLanes)
	byCustomer, byEither = byCustomer+weighHanging(customers, targets), byEither+weighHanging(exported, targets)
	for _, t := range targets { // a transit destination's own lane is no route
		if int(t.node) < s.transit {
			byEither -= uint64(t.weight)
			byCustomer -= uint64(t.weight)
		}
	}
	s.counts.customer += byCustomer
	s.counts.peer += byEither - byCustomer
}

func (s *sweeper) recordLengths(targets []target, longest int) {
	var hanging uint64
	for _, t := range targets {
		hanging += uint64(t.hanging)
	}
	for l := range s.bins {
		for i := range longest {
			bin := &s.bins[l][i/binsAtOnce][i%binsAtOnce]
			if Length(l) != Elected {
				for group, n := range s.alike[i/binsAtOnce][i%binsAtOnce] {
					bin[group] += n
				}
			}
			s.counts.add(Length(l), i+1, weigh(bin, targets, byteLanes))
			s.counts.add(Length(l), i+2, weighHanging(bin, targets))
		}
		// A hanging stub is one link from its provider, and was counted as two from itself.
		if hanging > 0 && (Length(l) == Elected || s.shortest) {
			s.counts.add(Length(l), 1, hanging)
			s.counts.histograms[l][2] -= hanging
		}
	}
}

// discountSelves corrects for stubs. A stub's own lane holds the route that its
// twins have to it, and was counted for the stub itself too. Twins meet at a
// provider, unless a peer of both is also their indirect provider.
func (s *sweeper) discountSelves(targets []target, byPeer *row) {
	const viaProvider = 2
	for lane, t := range targets {
		if t.weight == 0 || int(t.node) < s.transit || len(s.providers.of(t.node)) == 0 {
			continue
		}
		pairs, elected := uint64(t.weight), viaProvider
		if byPeer[lane] != s.kernel.noPath {
			elected = int(byPeer[lane])
			s.counts.peer -= pairs
		}
		s.counts.histograms[Elected][elected] -= pairs
		if s.shortest {
			s.counts.histograms[SameType][elected] -= pairs
			s.counts.histograms[ValleyFree][viaProvider] -= pairs
		}
	}
}
