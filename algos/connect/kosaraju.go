package connect

import "github.com/routebench/routebench/algos/asgraph"

// kosaraju is wrong, and kept so that the checker has something to refute.
//
// It borrows the test for strong connectivity: if one AS reaches all and all
// reach it, all must reach each other through it. But two valley-free paths
// joined at that AS can form a valley. A customer of two unrelated providers
// reaches both, and carries no traffic between them.
func kosaraju(g *asgraph.Graph) *Gap {
	if g.Len() == 0 {
		return nil
	}
	const pivot = 0
	s := newSearch(g)
	if to := s.missed(pivot); to >= 0 {
		return &Gap{pivot, to}
	}
	// A valley-free path read backward also climbs, crosses and descends, so the
	// search of the reversed graph has the same three phases.
	if from := s.missed(pivot); from >= 0 {
		return &Gap{from, pivot}
	}
	return nil
}
