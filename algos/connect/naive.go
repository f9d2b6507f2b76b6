package connect

import "github.com/routebench/routebench/algos/asgraph"

// Naive follows the definition: one valley-free search from each AS. O(V(V+E)).
func Naive(g *asgraph.Graph) *Gap {
	s := newSearch(g)
	for from := range asgraph.Node(g.Len()) {
		if to := s.missed(from); to >= 0 {
			return &Gap{from, to}
		}
	}
	return nil
}
