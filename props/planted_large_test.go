package props_test

import (
	"slices"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/algos/connect"
	"github.com/routebench/routebench/algos/cycle"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/props"
)

// The bugs here hide from tame graphs: they need size, a flaw in a large graph, awkward
// numbers, an option, or a long life.

// narrowKahn counts each AS's providers in too few bits.
func narrowKahn[N uint8 | uint16](g *graph) []node {
	left := make([]N, g.Len())
	var peeled []node
	for v := range node(g.Len()) {
		if left[v] = N(len(g.Providers(v))); left[v] == 0 {
			peeled = append(peeled, v)
		}
	}
	for i := 0; i < len(peeled); i++ {
		for _, c := range g.Customers(peeled[i]) {
			if left[c]--; left[c] == 0 {
				peeled = append(peeled, c)
			}
		}
	}
	if found := cycle.Kahn(g); found != nil || len(peeled) == g.Len() {
		return found
	}
	return []node{0}
}

func cycleIf(reported func(g *graph, found []node) bool) cycle.Finder {
	return func(g *graph) []node {
		if found := cycle.Kahn(g); found != nil && reported(g, found) {
			return found
		}
		return nil
	}
}

// truncated is g as one who keeps only some bits of an AS number reads it.
func truncated(g *graph, mask asgraph.ASN) bool {
	seen := make(map[asgraph.ASN]bool)
	for v := range node(g.Len()) {
		seen[g.ASN(v)&mask] = true
	}
	return len(seen) < g.Len()
}

func TestPlantedCycleInLargeGraphs(t *testing.T) {
	var shared []node
	catchAll(t, "cycle", props.CycleSuite(), []bug[cycle.Finder]{
		{"gives up on cycles in graphs past 1,000 ASes", cycleIf(func(g *graph, _ []node) bool { return g.Len() <= 1000 }), 0},
		{"misses cycles of more than 255 ASes", cycleIf(func(_ *graph, found []node) bool { return len(found) < 1<<8 }), 0},
		{"misses cycles of more than 65,535 ASes", cycleIf(func(_ *graph, found []node) bool { return len(found) < 1<<16 }), 0},
		{"looks only among the first 32,768 ASes", cycleIf(func(_ *graph, found []node) bool { return slices.Min(found) < 1<<15 && slices.Max(found) < 1<<15 }), 0},
		{"counts providers in 8 bits", narrowKahn[uint8], 0},
		{"counts providers in 16 bits", narrowKahn[uint16], 0},
		{"panics on the empty graph", func(g *graph) []node { _ = g.ASN(0); return cycle.Kahn(g) }, 1},
		{"takes an isolated AS for a cycle", func(g *graph) []node {
			for v := range node(g.Len()) {
				if len(g.Neighbors(v)) == 0 {
					return []node{v}
				}
			}
			return cycle.Kahn(g)
		}, 1},
		{"sorts the graph's customers in place", func(g *graph) []node {
			for v := range node(g.Len()) {
				slices.Reverse(g.Customers(v))
			}
			return cycle.Kahn(g)
		}, 3},
		{"returns a buffer that the next call reuses", func(g *graph) []node {
			if shared = append(shared[:0], cycle.Kahn(g)...); len(shared) == 0 {
				return nil
			}
			return shared
		}, 4},
	})
}

func gapIf(reported func(g *graph, gap *connect.Gap) bool) connect.Checker {
	return func(g *graph) *connect.Gap {
		if gap := connect.Tier1(g); gap != nil && reported(g, gap) {
			return gap
		}
		return nil
	}
}

func TestPlantedConnectInLargeGraphs(t *testing.T) {
	acyclicOnly := func(cares func(i, j int) bool) connect.Checker {
		return func(g *graph) *connect.Gap {
			if cycle.Kahn(g) != nil {
				return connect.Tier1(g)
			}
			return tier1Pairs(g, cares)
		}
	}
	catchAll(t, "connect", props.ConnectSuite(), []bug[connect.Checker]{
		{"takes graphs past 10,000 ASes for connected", gapIf(func(g *graph, _ *connect.Gap) bool { return g.Len() <= 10_000 }), 0},
		{"takes large cyclic graphs for connected", gapIf(func(g *graph, _ *connect.Gap) bool { return g.Len() <= 100 || cycle.Kahn(g) == nil }), 0},
		{"keeps 64 Tier-1s in a word", acyclicOnly(func(_, j int) bool { return j < 64 }), 0},
		{"counts Tier-1s in 8 bits", acyclicOnly(func(_, j int) bool { return j < 1<<8 }), 0},
		{"overlooks isolated ASes", gapIf(func(g *graph, gap *connect.Gap) bool {
			return len(g.Neighbors(gap.From)) > 0 && len(g.Neighbors(gap.To)) > 0
		}), 3},
		{"calls a graph without links disconnected", func(g *graph) *connect.Gap {
			if g.NumLinks() == 0 && g.Len() < 2 {
				return new(connect.Gap)
			}
			return connect.Tier1(g)
		}, 1},
		{"keeps 16 bits of an AS number", gapIf(func(g *graph, _ *connect.Gap) bool { return !truncated(g, 1<<16-1) }), 6},
	})
}

type routerFunc func(dest node) []route.Route

func (f routerFunc) Routes(dest node) []route.Route { return f(dest) }

// spoiled is a right router whose every route is then changed.
func spoiled(spoil func(g *graph, v node, r *route.Route)) route.Factory {
	return func(g *graph) route.Router {
		router := route.NewFIFO(g)
		return routerFunc(func(dest node) []route.Route {
			routes := router.Routes(dest)
			for v := range routes {
				spoil(g, node(v), &routes[v])
			}
			return routes
		})
	}
}

// stamped spares itself clearing by marking routes with the number of the query, which wraps.
func stamped[N uint8 | uint16](g *graph) route.Router {
	router, kept, stamps, now := route.NewFIFO(g), make([]route.Route, g.Len()), make([]N, g.Len()), N(0)
	return routerFunc(func(dest node) []route.Route {
		now++
		routes := router.Routes(dest)
		for v, r := range routes {
			if r.Type != route.None {
				kept[v], stamps[v] = r, now
			} else if stamps[v] == now {
				routes[v] = kept[v]
			}
		}
		return routes
	})
}

func TestPlantedRouteInLargeGraphs(t *testing.T) {
	var shared []route.Route
	var lastGraph *graph
	catchAll(t, "route", props.RouteSuite(), []bug[route.Factory]{
		{"keeps lengths in 15 bits", spoiled(func(_ *graph, _ node, r *route.Route) { r.Length = int32(int16(r.Length)) }), 0},
		{"keeps peer routes' lengths in 16 bits", spoiled(func(_ *graph, _ node, r *route.Route) {
			if r.Type == route.Peer {
				r.Length = int32(uint16(r.Length))
			}
		}), 0},
		{"keeps next hops in 16 bits", spoiled(func(_ *graph, _ node, r *route.Route) { r.NextHop = node(uint16(r.NextHop)) }), 0},
		{"announces to the first 65,535 customers only", spoiled(func(g *graph, v node, r *route.Route) {
			if i, _ := slices.BinarySearch(g.Customers(r.NextHop), v); r.Type == route.Provider && i >= 1<<16-1 {
				*r = route.Route{}
			}
		}), 0},
		{"takes large graphs for connected", spoiled(func(g *graph, _ node, r *route.Route) {
			if g.Len() > 1000 {
				r.Type = max(r.Type, route.Provider)
			}
		}), 0},
		{"breaks ties by signed AS numbers", spoiled(func(g *graph, v node, r *route.Route) {
			if providers := g.Providers(v); r.Type == route.Provider && g.ASN(providers[len(providers)-1]) >= 1<<31 {
				r.NextHop = providers[len(providers)-1]
			}
		}), 4},
		{"stamps queries in 8 bits", stamped[uint8], 6},
		{"stamps queries in 16 bits", stamped[uint16], 0},
		{"shares one result among all routers", func(g *graph) route.Router {
			router := route.NewFIFO(g)
			return routerFunc(func(dest node) []route.Route { shared = append(shared[:0], router.Routes(dest)...); return shared })
		}, 3},
		{"remembers only the newest graph", func(g *graph) route.Router {
			lastGraph = g
			return routerFunc(func(dest node) []route.Route { return route.NewFIFO(lastGraph).Routes(dest) })
		}, 3},
		{"appends to the graph's customers", func(g *graph) route.Router {
			for v := range node(g.Len()) {
				_ = append(g.Customers(v), v)
			}
			return route.NewFIFO(g)
		}, 3},
	})
}

// withOptions is a right census that is given changed options.
func withOptions(change func(g *graph, o *census.Options)) census.Counter {
	return func(g *graph, o census.Options) census.Result {
		change(g, &o)
		return census.Lanes(g, o)
	}
}

func TestPlantedCensusOptions(t *testing.T) {
	catchAll(t, "census", props.CensusSuite(), []bug[census.Counter]{
		{"counts pairs in 32 bits", edited(func(_ *graph, _ census.Options, r *census.Result) {
			r.Types.Provider = uint64(uint32(r.Types.Provider))
		}), 0},
		{"keeps a histogram's counts in 32 bits", edited(func(_ *graph, _ census.Options, r *census.Result) {
			for length, pairs := range r.Histograms[census.Unconstrained] {
				r.Histograms[census.Unconstrained][length] = uint64(uint32(pairs))
			}
		}), 0},
		{"does nothing with zero workers", withOptions(func(_ *graph, o *census.Options) {
			if o.Workers == 0 {
				o.Destinations = []node{}
			}
		}), 2},
		{"takes no destinations for all", withOptions(func(_ *graph, o *census.Options) {
			if len(o.Destinations) == 0 {
				o.Destinations = nil
			}
		}), 2},
		{"heeds only the first length", withOptions(func(_ *graph, o *census.Options) { o.Lengths = o.Lengths[:min(1, len(o.Lengths))] }), 2},
		{"needs the lengths in order", withOptions(func(_ *graph, o *census.Options) {
			if !slices.IsSorted(o.Lengths) {
				o.Lengths = nil
			}
		}), 3},
		{"needs the destinations in order", withOptions(func(_ *graph, o *census.Options) {
			if !slices.IsSorted(o.Destinations) {
				o.Destinations = o.Destinations[:1]
			}
		}), 6},
		{"heeds only 64 destinations", withOptions(func(_ *graph, o *census.Options) { o.Destinations = o.Destinations[:min(64, len(o.Destinations))] }), 0},
		{"sorts the caller's destinations", withOptions(func(_ *graph, o *census.Options) { slices.Sort(o.Destinations) }), 6},
	})
}
