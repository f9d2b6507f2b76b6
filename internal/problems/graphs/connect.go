package graphs

import (
	"fmt"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/connect"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/props/model"
)

// Connected decides whether g is commercially connected.
func Connected(g *asgraph.Graph) Decision {
	if gap := FindGap(g); gap != nil {
		return Decision{false, fmt.Sprintf("AS%d has no valley-free path to AS%d", g.ASN(gap.From), g.ASN(gap.To))}
	}
	return Decision{true, "every AS reaches every other"}
}

// CompareGap requires a real gap exactly when there is one.
func CompareGap(g *asgraph.Graph, gap *connect.Gap, connected Decision) error {
	want := yesOrNo(connected.Yes) + ": " + connected.Because
	if gap == nil && !connected.Yes {
		return judge.Differs("yes", want, "it says that the graph is commercially connected, but %s", connected.Because)
	}
	if err := model.ValidateGap(g, gap); err != nil {
		return judge.Differs("no: ["+Numbers(g, gap.From, gap.To)+"]", want, "%v", err)
	}
	return nil
}

// FindGap finds a pair of ASes with no valley-free path, or returns nil. An AS can take every
// path that one of its providers can. So where a search from some AS reaches all, that
// settles its whole customer cone, and searches from high up settle the most.
func FindGap(g *asgraph.Graph) *connect.Gap {
	settled := make([]bool, g.Len())
	climbed := make([]bool, g.Len())
	for v := range asgraph.Node(g.Len()) {
		if settled[v] {
			continue
		}
		top := v
		for !climbed[top] && len(g.Providers(top)) > 0 {
			climbed[top] = true
			top = g.Providers(top)[0]
		}
		if to := slices.Index(Reached(g, top), false); to >= 0 {
			return &connect.Gap{From: top, To: asgraph.Node(to)}
		}
		settled[top] = true
		flood([]asgraph.Node{top}, settled, g.Customers)
	}
	return nil
}

// Reached marks the ASes to which from has a valley-free path.
func Reached(g *asgraph.Graph, from asgraph.Node) []bool {
	reached := make([]bool, g.Len())
	reached[from] = true
	above := flood([]asgraph.Node{from}, reached, g.Providers)
	summits := slices.Clone(above)
	for _, v := range above {
		for _, peer := range g.Peers(v) {
			if !reached[peer] {
				reached[peer] = true
				summits = append(summits, peer)
			}
		}
	}
	flood(summits, reached, g.Customers)
	return reached
}

// flood marks all that some marked ASes lead to, and lists them after those.
func flood(ases []asgraph.Node, marked []bool, onward func(asgraph.Node) []asgraph.Node) []asgraph.Node {
	for i := 0; i < len(ases); i++ {
		for _, u := range onward(ases[i]) {
			if !marked[u] {
				marked[u] = true
				ases = append(ases, u)
			}
		}
	}
	return ases
}
