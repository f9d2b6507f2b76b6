package connect

import (
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/internal/scc"
)

// Tier1 looks only at the top of the hierarchy. Every AS can climb to some top,
// and the only way from one top to another is a peer link between them, so the
// graph is connected exactly when all tops peer. O(V+E).
//
// Without customer cycles the tops are the Tier-1s. With them, a top is a
// strongly connected group of ASes that has no provider outside itself.
func Tier1(g *asgraph.Graph) *Gap {
	group, groups := scc.Components(g)
	below := make([]bool, groups)
	for v := range asgraph.Node(g.Len()) {
		for _, p := range g.Providers(v) {
			if group[p] != group[v] {
				below[group[v]] = true
				break
			}
		}
	}
	var tops [][]asgraph.Node
	rank := make([]int32, groups) // a top's index in tops, plus one
	for v := range asgraph.Node(g.Len()) {
		if below[group[v]] {
			continue
		}
		if rank[group[v]] == 0 {
			tops = append(tops, nil)
			rank[group[v]] = int32(len(tops))
		}
		members := &tops[rank[group[v]]-1]
		*members = append(*members, v)
	}

	// The scan of all tops is paid for by peer links: it goes on only while each is there.
	peersWith := make([]int, len(tops)+1)
	for i, members := range tops {
		for _, v := range members {
			for _, p := range g.Peers(v) {
				peersWith[rank[group[p]]] = i + 1
			}
		}
		for j := i + 1; j < len(tops); j++ {
			if peersWith[j+1] != i+1 {
				return &Gap{members[0], tops[j][0]}
			}
		}
	}
	return nil
}
