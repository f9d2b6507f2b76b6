package scc

import (
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/gen"
)

// above marks v and all its indirect providers.
func above(g *asgraph.Graph, v asgraph.Node, marked []bool) []bool {
	marked[v] = true
	for _, p := range g.Providers(v) {
		if !marked[p] {
			above(g, p, marked)
		}
	}
	return marked
}

func TestComponentsAreTheGroupsThatReachEachOther(t *testing.T) {
	cyclic := 0
	for seed := range 500 {
		g := gen.SmallGraph(3+seed%10, true).Example(seed)
		component, count := Components(g)
		for u := range asgraph.Node(g.Len()) {
			for v := range u {
				mutual := above(g, u, make([]bool, g.Len()))[v] && above(g, v, make([]bool, g.Len()))[u]
				if mutual != (component[u] == component[v]) || int(component[u]) >= count {
					t.Fatalf("%v: got %v", g.Links(), component)
				}
			}
		}
		if count < g.Len() {
			cyclic++
		}
	}
	if cyclic == 0 {
		t.Error("no graph had a cycle")
	}
}
