package structure_test

import (
	"slices"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/connect"
	"github.com/routebench/routebench/algos/cycle"
	"github.com/routebench/routebench/algos/structure"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/props/model"
)

func sound(g *asgraph.Graph) bool {
	for v := range asgraph.Node(g.Len()) {
		if model.OwnProvider(g, v) || len(model.Unreachable(g, v)) > 0 {
			return false
		}
	}
	return true
}

func TestRepairMakesAnyGraphSoundAndListsEachChange(t *testing.T) {
	for seed := range 2000 {
		g := gen.SmallGraph(14, true).Example(seed)
		r, err := structure.Mend(g)
		if err != nil || !sound(r.Graph) || r.Graph.Len() != g.Len() || sound(g) && len(r.Added)+len(r.Removed) > 0 {
			t.Fatalf("seed %d: %v became %+v (%v)", seed, g.Links(), r, err)
		}
		kept := slices.DeleteFunc(g.Links(), func(l asgraph.Link) bool { return slices.Contains(r.Removed, l) })
		if listed, err := asgraph.New(append(kept, r.Added...)); err != nil || !slices.Equal(listed.Links(), r.Graph.Links()) {
			t.Fatalf("seed %d: the changes %+v do not lead to the repaired graph (%v)", seed, r, err)
		}
	}
}

func TestABridgeIsALinkWhoseLossAddsAComponent(t *testing.T) {
	for seed := range 300 {
		g := gen.SmallGraph(10, true).Example(seed)
		whole, bridges := structure.Inspect(g, cycle.Kahn, connect.Tier1), 0
		for _, l := range g.Links() {
			rest, _ := g.Without(nil, [][2]asgraph.ASN{{l.A, l.B}})
			bridges += structure.Inspect(rest, cycle.Kahn, connect.Tier1).Components - whole.Components
		}
		if whole.Bridges != bridges {
			t.Fatalf("%v has %d bridges, not %d", g.Links(), bridges, whole.Bridges)
		}
	}
}

func TestAChainOfAMillionASes(t *testing.T) {
	const n = 1_000_000
	g := gen.Chain(n)
	if s := structure.Inspect(g, cycle.Kahn, connect.Tier1); len(s.Tiers) != n || s.Bridges != n-1 {
		t.Errorf("%d tiers and %d bridges", len(s.Tiers), s.Bridges)
	}
	for _, impl := range cycle.Impls() {
		if impl.New(g) != nil {
			t.Errorf("%s finds a cycle", impl.Name)
		}
	}
}
