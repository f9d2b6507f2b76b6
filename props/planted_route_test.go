package props_test

import (
	"testing"

	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/props"
)

// flawedRouter relaxes routes from a queue until nothing changes. Without a flaw it is right.
type flawedRouter struct {
	g      *graph
	flaw   string
	routes []route.Route
}

func flawed(flaw string) route.Factory {
	return func(g *graph) route.Router { return &flawedRouter{g, flaw, make([]route.Route, g.Len())} }
}

func (r *flawedRouter) better(a, b route.Route) bool {
	switch {
	case b.Type == route.None:
		return true
	case r.flaw == "length first" && a.Length != b.Length:
		return a.Length < b.Length
	case a.Type != b.Type:
		return a.Type > b.Type
	case r.flaw == "queue order" && a.Type == route.Provider && a.Length != b.Length:
		return false
	case a.Length != b.Length:
		return a.Length < b.Length
	}
	return a.NextHop != b.NextHop && a.NextHop < b.NextHop != (r.flaw == "highest hop")
}

func (r *flawedRouter) Routes(dest node) []route.Route {
	for v := range r.routes {
		if r.flaw != "stale" || r.routes[v].Type != route.Peer {
			r.routes[v] = route.Route{}
		}
	}
	r.routes[dest] = route.Route{Type: route.Self}
	reached := []node{dest}
	stage := func(kind route.Type, to func(node) []node, again bool) {
		for i, end := 0, len(reached); i < end || again && i < len(reached); i++ {
			v := reached[i]
			for _, u := range to(v) {
				if offer := (route.Route{Type: kind, Length: r.routes[v].Length + 1, NextHop: v}); r.better(offer, r.routes[u]) {
					r.routes[u], reached = offer, append(reached, u)
				}
			}
		}
	}
	stage(route.Customer, r.g.Providers, true)
	stage(route.Peer, r.g.Peers, r.flaw == "peers to peers")
	stage(route.Provider, r.g.Customers, true)
	for v := range r.routes {
		switch r.flaw {
		case "early":
			r.routes[v].Type = max(r.routes[v].Type, route.Provider)
		case "wraps":
			r.routes[v].Length %= 256
		}
	}
	return r.routes
}

type typesOnly struct{ route.Router }

func (typesOnly) TypesOnly() {}

func TestFlawlessRouterPasses(t *testing.T) { props.Route(t, flawed("")) }

func TestPlantedRoute(t *testing.T) {
	catchAll(t, "route", props.RouteSuite(), []bug[route.Factory]{
		{"exports peer routes to peers", flawed("peers to peers"), 6},
		{"prefers length to type", flawed("length first"), 6},
		{"gets provider lengths wrong by queue order", flawed("queue order"), 6},
		{"breaks ties toward the highest AS", flawed("highest hop"), 6},
		{"keeps state from the previous query", flawed("stale"), 6},
		{"stops early on a disconnected graph", func(g *graph) route.Router { return typesOnly{flawed("early")(g)} }, 6},
		{"wraps lengths at 255", flawed("wraps"), 0},
	})
}

// edited is a right census that is then spoiled.
func edited(spoil func(g *graph, o census.Options, r *census.Result)) census.Counter {
	return func(g *graph, o census.Options) census.Result {
		r := census.Lanes(g, o)
		spoil(g, o, &r)
		return r
	}
}

func confuses(reported, computed census.Length) census.Counter {
	return edited(func(g *graph, o census.Options, r *census.Result) {
		if o.Lengths = nil; r.Histograms[reported] != nil {
			r.Histograms[reported] = census.Lanes(g, o).Histograms[computed]
		}
	})
}

func TestPlantedCensus(t *testing.T) {
	catchAll(t, "census", props.CensusSuite(), []bug[census.Counter]{
		{"takes same_type for elected", confuses(census.Elected, census.SameType), 6},
		{"takes valley_free for same_type", confuses(census.SameType, census.ValleyFree), 6},
		{"lets valley_free paths through valleys", confuses(census.ValleyFree, census.Unconstrained), 6},
		{"counts unreachable pairs as provider routes", edited(func(_ *graph, _ census.Options, r *census.Result) {
			r.Types.Provider, r.Types.None = r.Types.Provider+r.Types.None, 0
		}), 6},
		{"ignores the chosen destinations", func(g *graph, o census.Options) census.Result {
			o.Destinations = nil
			return census.Lanes(g, o)
		}, 6},
		{"saturates at 255", edited(func(_ *graph, _ census.Options, r *census.Result) {
			h := &r.Histograms[census.Elected]
			for last := len(*h) - 1; last > 255; last-- {
				(*h)[255], *h = (*h)[255]+(*h)[last], (*h)[:last]
			}
		}), 0},
		{"drops the last lane", func(g *graph, o census.Options) census.Result {
			if o.Destinations == nil {
				for v := range node(g.Len()) {
					if v%64 != 63 {
						o.Destinations = append(o.Destinations, v)
					}
				}
			}
			return census.Lanes(g, o)
		}, 0},
	})
}
