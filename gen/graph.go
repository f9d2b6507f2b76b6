// Package gen makes seeded inputs: realistic ones at any size for benchmarks, and
// small awkward ones, as rapid generators, for property tests. The same size and
// seed always give the same input.
package gen

import (
	"math"
	"math/rand/v2"

	"github.com/routebench/routebench/algos/asgraph"
)

func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x726f757465)) }

func pick[T any](r *rand.Rand, from []T) T { return from[r.IntN(len(from))] }

// geometric counts successes, each of the given chance, before the first failure.
func geometric(r *rand.Rand, chance float64) (n int) {
	for r.Float64() < chance {
		n++
	}
	return n
}

// sketch is a graph under construction, on ASes 0 to n-1. The first link between
// a pair stands, so every sketch is a valid graph.
type sketch struct {
	links  []asgraph.Link
	linked map[[2]asgraph.ASN]bool
}

func (s *sketch) link(a, b int, peer bool) bool {
	pair := [2]asgraph.ASN{asgraph.ASN(min(a, b)), asgraph.ASN(max(a, b))}
	if a == b || s.linked[pair] {
		return false
	}
	if s.linked == nil {
		s.linked = make(map[[2]asgraph.ASN]bool)
	}
	s.linked[pair] = true
	s.links = append(s.links, asgraph.Link{A: asgraph.ASN(a), B: asgraph.ASN(b), Peer: peer})
	return true
}

func (s *sketch) clique(n int) {
	for a := range n {
		for b := range a {
			s.link(a, b, true)
		}
	}
}

// graph gives AS i the number numbers[i].
func (s *sketch) graph(numbers []asgraph.ASN) *asgraph.Graph {
	for i, l := range s.links {
		s.links[i].A, s.links[i].B = numbers[l.A], numbers[l.B]
	}
	g, err := asgraph.New(s.links)
	if err != nil {
		panic("gen: " + err.Error()) // only a size past the graph's limits gets here
	}
	return g
}

// shuffledNumbers hides the order of construction from the AS numbers.
func shuffledNumbers(r *rand.Rand, n int) []asgraph.ASN {
	numbers := make([]asgraph.ASN, n)
	for i, k := range r.Perm(n) {
		numbers[i] = asgraph.ASN(k + 1)
	}
	return numbers
}

// Graph makes an Internet-like graph of n ASes, from 2 to 10 million: a clique of
// Tier-1s, 15 % transit ASes with heavy-tailed degrees, and stubs, half of them
// multihomed. It has no customer cycle and is commercially connected.
func Graph(n int, seed uint64) *asgraph.Graph {
	r := newRand(seed)
	return internet(r, n).graph(shuffledNumbers(r, n))
}

func internet(r *rand.Rand, n int) *sketch {
	tier1 := min(n, 2+int(1.3*math.Log(float64(max(n, 1)))))
	transit := max(tier1, n*15/100)
	s := new(sketch)
	s.clique(tier1)

	// An AS is in a pool once, and again for most links it wins: the rich get richer.
	var sellers, peering []int
	for v := range n {
		if v >= tier1 {
			multihoming := 0.42
			if v < transit {
				multihoming = 0.58
			}
			for range 1 + geometric(r, multihoming) {
				if p := pick(r, sellers); s.link(p, v, false) && r.Float64() < 0.4 {
					sellers = append(sellers, p)
				}
			}
		}
		if v < transit {
			sellers = append(sellers, v, v)
		}
		if v >= tier1 && (v < transit && r.Float64() < 0.5 || r.Float64() < 0.1) {
			peering = append(peering, v)
			for range 1 + geometric(r, 0.9) {
				if p := pick(r, peering); s.link(p, v, true) {
					peering = append(peering, p)
				}
			}
		}
	}
	return s
}

// Chain makes a graph of n ASes, each the only provider of the next.
func Chain(n int) *asgraph.Graph {
	s := new(sketch)
	numbers := make([]asgraph.ASN, n)
	for v := range n {
		numbers[v] = asgraph.ASN(v + 1)
		s.links = append(s.links, asgraph.Link{A: asgraph.ASN(v), B: asgraph.ASN(v + 1)})
	}
	s.links = s.links[:max(n-1, 0)]
	return s.graph(numbers)
}
