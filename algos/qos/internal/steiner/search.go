package steiner

import (
	"math/rand/v2"
	"slices"

	"github.com/routebench/routebench/internal/base/pqueue"
)

// A search is an iterated local search. Each round grows a tree along shortest paths (Takahashi and Matsuyama, 1980) under
// disturbed costs, in which most of the current tree is free. It then inserts and
// removes single vertices while the spanning tree gets cheaper (Minoux, 1990).
type search struct {
	spanner
	late      func() bool
	trials    int
	random    *rand.Rand
	terminals []Vertex
	weights   []float64 // by edge
	// By vertex:
	member   []bool
	distance []float64
	via      []int32
	queue    *pqueue.Indexed[float64]

	induced, trial []int32
}

const (
	// mostWork, in edges looked at, is a second or two.
	mostWork = 200_000_000
	// There are roundsEach rounds for each vertex, up to mostRounds.
	roundsEach, mostRounds = 10, 5000
	mostStale              = 150 // rounds without progress before a fresh start
	largestRegion          = 200 // vertices around which a round rebuilds the tree
	clockEvery             = 256 // trials of one vertex
	rounding               = 1e-12
)

// Tree joins the root to the other terminals, all of which it must be able to reach. Each edge
// comes after the one that enters its A. It ends early, with its best so far, once it is late.
func (g *Graph) Tree(root Vertex, others []Vertex, random *rand.Rand, late func() bool) []Edge {
	n := len(g.incident)
	s := search{
		spanner:   spanner{Graph: g, terminal: make([]bool, n), count: len(others) + 1, vertices: make([]spanVertex, n)},
		late:      late,
		random:    random,
		terminals: append(slices.Clone(others), root),
		weights:   make([]float64, len(g.edges)),
		member:    make([]bool, n),
		distance:  make([]float64, n),
		via:       make([]int32, n),
		queue:     pqueue.NewIndexed[float64](n),
	}
	for _, v := range s.terminals {
		s.terminal[v] = true
	}
	var best, current []int32
	bestCost, cost := inf, inf
	for round, stale := 0, 0; round < min(roundsEach*n, mostRounds) && (round == 0 || s.work < mostWork && !late()); round++ {
		stale++
		if stale > mostStale {
			current, cost = nil, inf
		}
		s.disturb(current, min(float64(round), 1))
		tree, treeCost := s.polish(s.growTree(), cost)
		if treeCost < cost {
			stale = 0
		}
		if treeCost <= cost {
			current, cost = tree, treeCost
		}
		if cost < bestCost {
			best, bestCost = current, cost
		}
	}
	return g.orient(best, root)
}

// disturb sets the weights: free for the tree's edges but those in one region, and otherwise noisy.
func (s *search) disturb(tree []int32, strength float64) {
	noise := strength * s.random.Float64()
	for v := range s.distance {
		s.distance[v] = 1 + noise*s.random.Float64()
	}
	for i, e := range s.edges {
		s.weights[i] = e.cost * (s.distance[e.a] + s.distance[e.b])
	}
	s.work += len(s.edges)
	if len(tree) == 0 {
		return
	}
	clear(s.member)
	region, size := []Vertex{s.edges[tree[s.random.IntN(len(tree))]].a}, 2+s.random.IntN(1+s.random.IntN(min(len(s.member), largestRegion)))
	for i := 0; i < len(region) && len(region) < size; i++ {
		const nearest = 6
		for _, e := range s.incident[region[i]][:min(nearest, len(s.incident[region[i]]))] {
			if w := s.edges[e].other(region[i]); !s.member[w] {
				s.member[w] = true
				region = append(region, w)
			}
		}
	}
	scattered := s.random.Float64() * s.random.Float64() / 2
	for _, i := range tree {
		if e := s.edges[i]; !s.member[e.a] && !s.member[e.b] && s.random.Float64() > scattered {
			s.weights[i] = 0
		}
	}
}

// growTree joins the nearest terminal again and again, and returns the edges taken.
func (s *search) growTree() (tree []int32) {
	clear(s.member)
	for v := range s.distance {
		s.distance[v] = inf
	}
	admit := func(v Vertex) {
		s.member[v], s.distance[v] = true, 0
		s.queue.Lower(v, 0)
	}
	admit(s.terminals[s.random.IntN(len(s.terminals))])
	for joined := 1; joined < s.count; {
		v, distance := s.queue.Pop()
		if s.terminal[v] && !s.member[v] {
			for ; !s.member[v]; v = s.edges[s.via[v]].other(v) {
				tree = append(tree, s.via[v])
				if s.terminal[v] {
					joined++
				}
				admit(v)
			}
			continue
		}
		s.work += 8 + len(s.incident[v])
		for _, e := range s.incident[v] {
			if w := s.edges[e].other(v); distance+s.weights[e] < s.distance[w] {
				s.distance[w], s.via[w] = distance+s.weights[e], e
				s.queue.Lower(w, s.distance[w])
			}
		}
	}
	s.queue.Clear()
	return tree
}

// adopt makes a tree's vertices the members, and lists the edges among them.
func (s *search) adopt(tree []int32) {
	clear(s.member)
	for _, e := range tree {
		s.member[s.edges[e].a], s.member[s.edges[e].b] = true, true
	}
	s.induced, s.work = s.induced[:0], s.work+len(s.edges)
	for i, e := range s.edges {
		if s.member[e.a] && s.member[e.b] {
			s.induced = append(s.induced, int32(i))
		}
	}
}

// polish is the local search. It tries each vertex in turn, putting it in if it is out and taking it out if it is
// in, and keeps the change if the minimum spanning tree gets cheaper. A tree that starts far above the one to beat
// is not worth that.
func (s *search) polish(tree []int32, toBeat float64) ([]int32, float64) {
	s.adopt(tree)
	tree, cost := s.span(s.induced, noVertex, nil)
	const worthwhile = 1.02
	var candidates []int32
	for improved := cost < worthwhile*toBeat; improved; {
		improved = false
		s.adopt(tree)
		for _, i := range s.random.Perm(len(s.member)) {
			v, without, edges := Vertex(i), Vertex(i), s.induced
			s.trials++
			if s.work > mostWork || s.trials%clockEvery == 0 && s.late() {
				return tree, cost
			}
			if !s.member[v] {
				candidates = s.withVertex(tree, v, candidates[:0])
				without, edges = noVertex, candidates
			}
			if s.terminal[v] || len(edges) == 0 {
				continue
			}
			var trialCost float64
			s.trial, trialCost = s.span(edges, without, s.trial[:0])
			if trialCost < cost*(1-rounding) {
				tree, cost, improved = slices.Clone(s.trial), trialCost, true
				s.adopt(tree)
			}
		}
	}
	return tree, cost
}

// withVertex lists the edges to span if v is added: the tree's, and v's to its members, in order of cost. It gives
// nothing unless at least two of v's are cheaper than the tree's most expensive, since v could then only be a leaf.
func (s *search) withVertex(tree []int32, v Vertex, merged []int32) []int32 {
	added := 0
	for _, e := range s.incident[v] {
		s.work++
		if e > tree[len(tree)-1] {
			break
		}
		if s.member[s.edges[e].other(v)] {
			added = added + 1
			merged = append(merged, e)
		}
	}
	if added < 2 {
		return merged[:0]
	}
	merged = append(merged, tree...)
	for i := added - 1; i >= 0; i-- { // sink each added edge to its place
		for j := i; j+1 < len(merged) && merged[j] > merged[j+1]; j++ {
			merged[j], merged[j+1] = merged[j+1], merged[j]
		}
	}
	return merged
}
