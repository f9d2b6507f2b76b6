package alliances_test

import (
	"testing"

	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/problems/alliances"
	"github.com/routebench/routebench/props/model"
)

func TestAllianceFollowsBruteForce(t *testing.T) {
	feasible := 0
	for seed := range 2000 {
		f := gen.SmallAlliance(7, 1).Example(seed)
		a, m, to := alliances.NewReference(&f.Alliance, f.Capacity), model.NewMarket(&f.Alliance, f.Capacity), f.Request.To[0]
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
