package model_test

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/props/model"
)

func ExampleScan() {
	routes := []lookup.Route{{Prefix: netip.MustParsePrefix("10.1.0.0/16"), Hop: 2}, {Prefix: netip.MustParsePrefix("10.0.0.0/8"), Hop: 1}}
	fmt.Println(model.Scan(routes, netip.MustParseAddr("10.1.2.3")))
	// Output: {10.1.0.0/16 2} true
}

// AS 1 reaches 0 through two customers, though its peer 4 is nearer. AS 5 is a peer's peer.
func TestBGPAndPathsByHand(t *testing.T) {
	g, _, _ := asgraph.Read(strings.NewReader("1|2|-1\n2|3|-1\n3|0|-1\n4|0|-1\n1|4|0\n1|5|0\n1|6|-1\n7|5|0\n"), "f", asgraph.ReadOptions{})
	var got []string
	for _, r := range model.NewBGP(g, 1).Routes(0) {
		got = append(got, fmt.Sprint(r.Type, r.Length))
	}
	if want := "self 0,customer 3,customer 2,customer 1,customer 1,peer 4,provider 4,none 0"; strings.Join(got, ",") != want {
		t.Errorf("got %v, want %s", got, want)
	}
	want := [][]uint64{census.Elected: {0, 2, 1, 1, 2}, census.SameType: {0, 2, 1, 2, 1}, census.ValleyFree: {0, 2, 2, 1, 1}, census.Unconstrained: {0, 2, 2, 2, 1}}
	if got := model.Census(g, []asgraph.Node{0}).Histograms; !slices.EqualFunc(got[:], want, slices.Equal) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestBGPSettlesAlikeInAnyOrder(t *testing.T) {
	for seed := range 500 {
		g := gen.SmallGraph(10, false).Example(seed)
		first := model.NewBGP(g, 1).Routes(0)
		same := func(a, b route.Route) bool { return a == b || a.Type == route.None && b.Type == route.None }
		if err := model.ValidateRoutes(g, first); err != nil || !slices.EqualFunc(first, model.NewBGP(g, 2).Routes(0), same) {
			t.Fatalf("%v: %v", g.Links(), err)
		}
	}
}

func TestMarketByHand(t *testing.T) {
	f, _ := qos.Read(strings.NewReader("entry,transit,exit,cost,capacity,delay\ns,a,x,5,1,1\n*,a,x,1,9,1\n*,a,y,2,9,7\n*,s,b,3,9,1\n*,b,a,0,9,1\n"), "f", qos.ReadOptions{})
	const s, a, x, y, b = 0, 1, 2, 3, 4
	r := qos.Request{From: s, To: []qos.AS{x, y}}
	for capacity, want := range map[float64]string{0: "[4 5] 6", 2: "[4] 6"} { // s has its own element toward x, usable or not
		m, costs := model.NewMarket(&f.Alliance, capacity), []float64(nil)
		for _, route := range m.Routes(r, x) {
			costs = append(costs, route.Cost)
		}
		if got := fmt.Sprint(costs, m.CheapestTree(r).Cost); got != want {
			t.Errorf("capacity %v: got %s, want %s", capacity, got, want)
		}
	}
	r.Limits = []float64{8}
	link := func(parent, child qos.AS, element int32) qos.Link {
		return qos.Link{Parent: parent, Child: child, Element: element}
	}
	direct := []qos.Link{link(s, a, qos.Free), link(a, x, 0), link(a, y, 2)}
	for want, tree := range map[string]qos.Tree{
		"<nil>":          {Links: direct, Cost: 7},
		"add up":         {Links: direct, Cost: 6},
		"not reach":      {Links: direct[:2], Cost: 5},
		"before":         {Links: direct[1:], Cost: 7},
		"not on offer":   {Links: []qos.Link{link(s, a, qos.Free), link(a, x, 1)}},
		"twice":          {Links: append(direct[:3:3], link(s, b, 3), link(b, a, 4))},
		"no destination": {Links: append(direct[:3:3], link(s, b, 3)), Cost: 10},
		"past the limit": {Links: []qos.Link{link(s, b, 3), link(b, a, 4), link(a, y, 2)}},
	} {
		if got := fmt.Sprint(model.NewMarket(&f.Alliance, 0).Validate(r, tree)); !strings.Contains(got, want) {
			t.Errorf("got %s, want %q", got, want)
		}
	}
}
