package structure

import (
	"cmp"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
)

// Repair is a mended graph and the changes that made it.
type Repair struct {
	Graph          *asgraph.Graph
	Removed, Added []asgraph.Link
}

// Mend removes few links to break g's customer cycles, then adds few links to
// make it commercially connected. A sound graph comes back as it is.
func Mend(g *asgraph.Graph) (Repair, error) {
	r := Repair{Graph: g, Removed: cycleBreakers(g)}
	var err error
	if len(r.Removed) > 0 {
		ends := make([][2]asgraph.ASN, len(r.Removed))
		for i, l := range r.Removed {
			ends[i] = [2]asgraph.ASN{l.A, l.B}
		}
		if r.Graph, err = g.Without(nil, ends); err != nil {
			return r, err
		}
	}
	r.Added = connectors(r.Graph)
	if len(r.Added) > 0 {
		r.Graph, err = asgraph.New(append(r.Graph.Links(), r.Added...))
	}
	return r, err
}

// connectors keeps a large clique of Tier-1s at the top, and makes each other
// Tier-1 a customer of a member. That takes one link each, where completing the
// clique would take a link for each pair.
func connectors(g *asgraph.Graph) []asgraph.Link {
	tier1 := tier1s(g)
	slices.SortStableFunc(tier1, func(a, b asgraph.Node) int {
		return cmp.Compare(len(g.Neighbors(b)), len(g.Neighbors(a)))
	})
	stranger := func(clique []asgraph.Node, v asgraph.Node) int {
		return slices.IndexFunc(clique, func(member asgraph.Node) bool {
			_, peers := slices.BinarySearch(g.Peers(v), member)
			return !peers
		})
	}
	const seeds = 32 // the largest clique is NP-hard; greedy from the best-connected is close
	var best []asgraph.Node
	for _, seed := range tier1[:min(seeds, len(tier1))] {
		clique := []asgraph.Node{seed}
		for _, v := range tier1 {
			if stranger(clique, v) < 0 {
				clique = append(clique, v)
			}
		}
		if len(clique) > len(best) {
			best = clique
		}
	}
	var added []asgraph.Link
	for _, v := range tier1 {
		// The clique is maximal, so an outsider has a member that it is not yet linked to.
		if !slices.Contains(best, v) {
			added = append(added, asgraph.Link{A: g.ASN(best[stranger(best, v)]), B: g.ASN(v)})
		}
	}
	return added
}
