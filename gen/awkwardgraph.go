package gen

import (
	"math"
	"math/rand/v2"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/algos/asgraph"
)

// evenly draws a source of unbiased choices. rapid's own integers lean toward
// the ends of their range, which suits sizes but starves the middle of a graph.
func evenly(t *rapid.T) *rand.Rand {
	var seed uint64
	for range 4 {
		seed = seed*0x9e3779b97f4a7c15 + rapid.Uint64().Draw(t, "seed")
	}
	return newRand(seed)
}

// SmallGraph generates graphs of at most maxASes (at least 2) that are rich in
// ties, detours, twins and unreachable pairs. Only if cycles is set may they have
// customer cycles.
func SmallGraph(maxASes int, cycles bool) *rapid.Generator[*asgraph.Graph] {
	return rapid.Custom(func(t *rapid.T) *asgraph.Graph {
		n := maxASes - rapid.IntRange(0, (maxASes-1)/2).Draw(t, "fewer")
		r := evenly(t)
		s := new(sketch)
		if cycles && n >= 3 && r.IntN(4) == 0 { // a ring at the top leaves no Tier-1
			for v := range 3 {
				s.link(v, (v+1)%3, false)
			}
		}
		if tier1 := r.IntN(min(n, 5)); tier1 > 0 { // connected, or one link short of it
			s.clique(tier1)
			reach := 1 + r.IntN(n)
			for v := tier1; v < n; v++ {
				s.link(v-1-r.IntN(min(v, reach)), v, false)
			}
			if r.IntN(3) == 0 {
				lost := r.IntN(len(s.links))
				s.links = append(s.links[:lost], s.links[lost+1:]...)
			}
		}
		peering, upward := pick(r, []float64{0, 0.2, 0.4, 0.7}), 0.0
		if cycles {
			upward = pick(r, []float64{0, 0.2, 0.5, 0.5})
		}
		for extra := r.IntN(pick(r, []int{n, 2 * n})); extra > 0 || len(s.links) == 0; extra-- {
			a, b := r.IntN(n), r.IntN(n)
			if (a > b) != (r.Float64() < upward) {
				a, b = b, a
			}
			if !s.link(a, b, r.Float64() < peering) && len(s.links) == 0 {
				s.linked = nil
			}
		}
		if r.IntN(3) == 0 {
			s.copyUplinks(r.IntN(n-1), n-1)
		}
		numbers := shuffledNumbers(r, n)
		if rapid.IntRange(0, 7).Draw(t, "numbering") == 7 {
			numbers[r.IntN(n)] = math.MaxUint32
		}
		return s.graph(numbers)
	})
}

// copyUplinks replaces twin's links by links to the providers and peers of v.
func (s *sketch) copyUplinks(v, twin int) {
	old := *s
	*s = sketch{}
	for _, l := range old.links {
		a, b := int(l.A), int(l.B)
		if a == twin || b == twin {
			continue
		}
		s.link(a, b, l.Peer)
		if b == v {
			s.link(a, twin, l.Peer)
		} else if a == v && l.Peer {
			s.link(b, twin, true)
		}
	}
	if len(s.links) == 0 {
		*s = old
	}
}

// WideGraph generates acyclic graphs of exactly n ASes (at least 2), for sizes at
// the edge of a vector. In half of them no two ASes are alike.
func WideGraph(n int) *rapid.Generator[*asgraph.Graph] {
	return rapid.Custom(func(t *rapid.T) *asgraph.Graph {
		r := evenly(t)
		s := internet(r, n)
		if r.IntN(2) == 0 {
			for v := 1; v < n; v++ {
				s.link(v-1, v, true)
			}
		}
		return s.graph(shuffledNumbers(r, n))
	})
}

// DeepGraph generates acyclic graphs in which some route has about the given
// length (at least 8): a climb, perhaps a peer link, a descent, and a few stubs.
func DeepGraph(length int) *rapid.Generator[*asgraph.Graph] {
	return rapid.Custom(func(t *rapid.T) *asgraph.Graph {
		r := evenly(t)
		s := new(sketch)
		summit, peer := pick(r, []int{0, length / 2, length - 1}), r.IntN(2) == 0
		for v := range length {
			if v < summit {
				s.link(v+1, v, false)
			} else {
				s.link(v, v+1, v == summit && peer)
			}
		}
		n := length + 1 + r.IntN(6)
		for v := length + 1; v < n; v++ {
			s.link(pick(r, []int{0, length / 3, length}), v, false)
			if r.IntN(3) == 0 {
				s.link(r.IntN(length), v, true) // a shortcut that policy mostly forbids
			}
		}
		return s.graph(shuffledNumbers(r, n))
	})
}
