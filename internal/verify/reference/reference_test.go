package reference_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/verify/reference"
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
			if got, want := reference.Routes(g, dest), bgp.Routes(dest); !slices.Equal(got, want) {
				t.Fatalf("%v toward node %d: got %v, want %v", g.Links(), dest, got, want)
			}
		}
		for _, destinations := range [][]asgraph.Node{nil, {1, 0}, {}} {
			if got, want := reference.Census(g, destinations), model.Census(g, destinations); !reflect.DeepEqual(got, want) {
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
		if v, found := reference.OwnProvider(g); found != cyclic || found && !model.OwnProvider(g, v) {
			t.Fatalf("%v: got node %d and %v for a cycle", g.Links(), v, found)
		}
		if gap := reference.Gap(g); (gap == nil) != connected || model.ValidateGap(g, gap) != nil {
			t.Fatalf("%v: got the gap %v", g.Links(), gap)
		}
		outcomes[[2]bool{cyclic, connected}]++
	}
	if len(outcomes) != 4 {
		t.Errorf("the cases were not varied: %v", outcomes)
	}
}

func TestTableFollowsTheScan(t *testing.T) {
	for seed := range 1000 {
		table, scan := new(reference.Table), new(model.Table)
		history := gen.History(30).Example(seed)
		for _, c := range history {
			if !c.Delete {
				table.Insert(c.Route)
				scan.Insert(c.Route)
			} else if table.Delete(c.Prefix) != scan.Delete(c.Prefix) {
				t.Fatalf("%v: deleting %v", history, c.Prefix)
			}
		}
		if !slices.Equal(table.Routes(), scan.Routes()) || table.Len() != len(scan.Routes()) {
			t.Fatalf("%v: lists %v", history, table.Routes())
		}
		for _, c := range history {
			for _, a := range cidr.Edges(c.Prefix) {
				got, gotOK := table.Match(a.WithZone("eth0"))
				if want, ok := scan.Match(a); got != want || gotOK != ok {
					t.Fatalf("%v: for %v got %v, want %v", history, a, got, want)
				}
			}
		}
	}
}

func TestAllianceFollowsBruteForce(t *testing.T) {
	feasible := 0
	for seed := range 2000 {
		f := gen.SmallAlliance(7, 1).Example(seed)
		a, m, to := reference.NewAlliance(&f.Alliance, f.Capacity), model.NewMarket(&f.Alliance, f.Capacity), f.Request.To[0]
		bounds := m.Bounds(to)
		for i, arrival := range a.Arrivals {
			if want, ok := bounds[[2]int32{arrival.Entry, arrival.Transit}]; !ok || len(bounds) != len(a.Arrivals) || !model.Close(a.Bounds(to)[i], want) {
				t.Fatalf("seed %d: the bound of %v is %v, want %v", seed, arrival, a.Bounds(to)[i], want)
			}
		}
		got, complete := a.Paths(f.Request, to, 4)
		want := m.Routes(f.Request, to)
		if !complete || len(got) != min(4, len(want)) {
			t.Fatalf("seed %d: %d routes of %d", seed, len(got), len(want))
		}
		for i, route := range got {
			if err := m.Validate(f.Request, route); err != nil || !model.Close(route.Cost, want[i].Cost) {
				t.Fatalf("seed %d: route %d costs %v, want %v (%v)", seed, i, route.Cost, want[i].Cost, err)
			}
		}
		feasible += min(1, len(got))
	}
	if feasible < 500 || feasible > 1900 {
		t.Errorf("%d of 2000 requests were feasible, which is not varied", feasible)
	}
}
