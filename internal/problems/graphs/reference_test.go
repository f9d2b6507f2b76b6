package graphs_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/problems/graphs"
	"github.com/routebench/routebench/props/model"
)

func TestRoutesAndCensusFollowTheModels(t *testing.T) {
	for seed := range 2000 {
		g := gen.SmallGraph(3+seed%12, false).Example(seed)
		if seed%100 == 0 {
			g = gen.WideGraph(80).Example(seed)
		}
		bgp := model.NewBGP(g, 1)
		for dest := range asgraph.Node(g.Len()) {
			if got, want := graphs.ReferenceRoutes(g, dest), bgp.Routes(dest); !slices.Equal(got, want) {
				t.Fatalf("%v toward node %d: got %v, want %v", g.Links(), dest, got, want)
			}
		}
		for _, destinations := range [][]asgraph.Node{nil, {1, 0}, {}} {
			if got, want := graphs.ReferenceCensus(g, destinations), model.Census(g, destinations); !reflect.DeepEqual(got, want) {
				t.Fatalf("%v toward %v: got %v, want %v", g.Links(), destinations, got, want)
			}
		}
	}
}

func TestCyclesAndGapsFollowTheModels(t *testing.T) {
	outcomes := make(map[[2]bool]int)
	for seed := range 5000 {
		g := gen.SmallGraph(3+seed%12, true).Example(seed)
		cyclic, connected := false, true
		for v := range asgraph.Node(g.Len()) {
			cyclic = cyclic || model.OwnProvider(g, v)
			connected = connected && len(model.Unreachable(g, v)) == 0
		}
		if v, found := graphs.OwnProvider(g); found != cyclic || found && !model.OwnProvider(g, v) {
			t.Fatalf("%v: got node %d and %v for a cycle", g.Links(), v, found)
		}
		if gap := graphs.FindGap(g); (gap == nil) != connected || model.ValidateGap(g, gap) != nil {
			t.Fatalf("%v: got the gap %v", g.Links(), gap)
		}
		outcomes[[2]bool{cyclic, connected}]++
	}
	if len(outcomes) != 4 {
		t.Errorf("the cases were not varied: %v", outcomes)
	}
}
