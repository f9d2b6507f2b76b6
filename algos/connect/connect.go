// Package connect asks whether a graph is commercially connected: whether every
// AS reaches every other by a valley-free path, one that climbs providers,
// crosses at most one peer link, then descends customers.
package connect

import (
	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
)

// Gap is a pair of ASes with no valley-free path between them.
type Gap struct{ From, To asgraph.Node }

// Checker returns nil if g is commercially connected, and otherwise a gap. The
// graph may have customer cycles. The gap is the caller's to keep.
type Checker func(g *asgraph.Graph) *Gap

// Impls lists the implementations, the default first.
func Impls() []algos.Impl[Checker] {
	linear, perAS := algos.Linear("O(V+E)"), algos.Linear("O(V)")
	return []algos.Impl[Checker]{
		{Name: "tier1", About: "checks that the tops of the hierarchy all peer", Time: linear, Memory: perAS, New: Tier1},
		{Name: "naive", About: "one valley-free search from every AS", Time: algos.Quadratic("O(V(V+E))"), Memory: perAS, New: Naive},
		{
			Name: "kosaraju", About: "one search forward and one backward from a single AS", Time: linear, Memory: perAS, New: kosaraju,
			KnownWrong: "valley-free reachability is not transitive",
		},
	}
}
