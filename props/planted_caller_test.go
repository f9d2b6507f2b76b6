package props_test

import (
	"iter"
	"math"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/algos/hijack"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/props"
)

// The bugs here are right for a tame caller: one that passes new memory of the exact size, takes each answer at once,
// and makes one call at a time.

type simulatorFuncs struct {
	simulate func(hijack.Scenario) []hijack.Outcome
	path     func(node) []node
}

func (s simulatorFuncs) Simulate(sc hijack.Scenario) []hijack.Outcome { return s.simulate(sc) }
func (s simulatorFuncs) Path(v node) []node                           { return s.path(v) }

// wrapping changes one or both methods of a right simulator.
func wrapping(change func(g *graph, right hijack.Simulator, s *simulatorFuncs)) hijack.Factory {
	return func(g *graph) hijack.Simulator {
		right := hijack.NewSweep(g)
		s := simulatorFuncs{right.Simulate, right.Path}
		change(g, right, &s)
		return s
	}
}

func TestPlantedHijackCallers(t *testing.T) {
	given := func(change func(*graph, *hijack.Scenario)) hijack.Factory {
		return func(g *graph) hijack.Simulator {
			return misled{before: func(s *hijack.Scenario) { change(g, s) }}.factory(g)
		}
	}
	catchAll(t, "hijack", props.HijackSuite(), []bug[hijack.Factory]{
		{"finds paths later, from the caller's sets", wrapping(func(_ *graph, right hijack.Simulator, s *simulatorFuncs) {
			var last *hijack.Scenario
			s.simulate = func(sc hijack.Scenario) []hijack.Outcome { last = &sc; return slices.Clone(right.Simulate(sc)) }
			s.path = func(v node) []node {
				if last != nil {
					right.Simulate(*last)
				}
				last = nil
				return right.Path(v)
			}
		}), 4},
		{"knows a set again by its address", wrapping(func(_ *graph, right hijack.Simulator, s *simulatorFuncs) {
			known := make(map[*uint64]hijack.Set)
			s.simulate = func(sc hijack.Scenario) []hijack.Outcome {
				if len(sc.ROV) > 0 {
					if known[&sc.ROV[0]] == nil {
						known[&sc.ROV[0]] = slices.Clone(sc.ROV)
					}
					sc.ROV = known[&sc.ROV[0]]
				}
				return right.Simulate(sc)
			}
		}), 5},
		{"pads a set by appending to it", given(func(g *graph, s *hijack.Scenario) {
			for len(s.OTC) < g.Len()/64+2 {
				s.OTC = append(s.OTC, 0)
			}
		}), 3},
		{"indexes by each bit of a set", given(func(g *graph, s *hijack.Scenario) {
			adopts := make([]bool, g.Len())
			for v := range node(64 * len(s.ASPA)) {
				if s.ASPA.Has(v) {
					adopts[v] = true
				}
			}
		}), 2},
		{"has room for a set as long as the graph", given(func(g *graph, s *hijack.Scenario) {
			s.ROV = append(hijack.Set(nil), s.ROV...)
			_ = make(hijack.Set, g.Len()/64+1)[:len(s.ROV)]
		}), 2},
		{"takes a short set for an empty one", given(func(g *graph, s *hijack.Scenario) {
			if len(s.ROV) < g.Len()/128 {
				s.ROV = nil
			}
		}), 0},
		{"keeps the end of a longer set from before", wrapping(func(g *graph, right hijack.Simulator, s *simulatorFuncs) {
			own := make(hijack.Set, g.Len()/64+1)
			s.simulate = func(sc hijack.Scenario) []hijack.Outcome {
				if copy(own, sc.ROV) > 0 {
					sc.ROV = own
				}
				return right.Simulate(sc)
			}
		}), 0},
		{"gives every path in one buffer", wrapping(func(_ *graph, right hijack.Simulator, s *simulatorFuncs) {
			var buffer []node
			s.path = func(v node) []node { buffer = append(buffer[:0], right.Path(v)...); return buffer }
		}), 3},
		{"cuts paths at 256 ASes", wrapping(func(_ *graph, right hijack.Simulator, s *simulatorFuncs) {
			s.path = func(v node) []node { path := right.Path(v); return path[:min(len(path), 256)] }
		}), 0},
		{"drops routes of more than 255 hops", misled{after: func(sim hijack.Simulator, _ hijack.Scenario, v node, o *hijack.Outcome) {
			if len(sim.Path(v)) > 256 {
				*o = hijack.Disconnected
			}
		}}.factory, 0},
		{"keeps one simulator for a graph", perGraph(hijack.NewSweep), 3},
	})
}

// perGraph gives everyone who asks for a recent graph the same value.
func perGraph[T any](newValue func(*graph) T) func(*graph) T {
	known := make(chan map[*graph]T, 1)
	known <- make(map[*graph]T)
	return func(g *graph) T {
		values := <-known
		defer func() { known <- values }()
		if _, ok := values[g]; !ok {
			if len(values) > 100 {
				clear(values)
			}
			values[g] = newValue(g)
		}
		return values[g]
	}
}

func TestPlantedRouteCallers(t *testing.T) {
	catchAll(t, "route", props.RouteSuite(), []bug[route.Factory]{{"keeps one router for a graph", perGraph(route.NewSweep), 2}})
}

func TestPlantedCensusCallers(t *testing.T) {
	catchAll(t, "census", props.CensusSuite(), []bug[census.Counter]{
		{"pads the destinations to a whole vector", func(g *graph, o census.Options) census.Result {
			_ = append(o.Destinations, -1)
			return census.Lanes(g, o)
		}, 2},
		{"appends to the lengths", func(g *graph, o census.Options) census.Result {
			_ = append(o.Lengths, census.Elected)
			return census.Lanes(g, o)
		}, 2},
		{"keeps the lengths to know them again", func() census.Counter {
			var last *graph
			var lengths []census.Length
			var result census.Result
			return func(g *graph, o census.Options) census.Result {
				if g != last || len(o.Lengths) != 1 || o.Destinations != nil || !slices.Equal(lengths, o.Lengths) {
					last, lengths, result = g, o.Lengths, census.Lanes(g, o)
				}
				return result
			}
		}(), 2},
	})
}

// keeping answers as before if the request equals the last, of which it has kept the caller's slices.
func keeping(base func(*qos.Network) qos.Solver) func(*qos.Network) qos.Solver {
	return func(n *qos.Network) qos.Solver {
		solver := base(n)
		var last qos.Request
		var answer qos.Answer
		return solveFunc(func(r qos.Request) qos.Answer {
			if answer.Status == "" || r.From != last.From || r.K != last.K || r.Timeout != last.Timeout || r.Memory != last.Memory ||
				!slices.Equal(r.To, last.To) || !slices.Equal(r.Limits, last.Limits) {
				last, answer = r, solver.Solve(r)
			}
			return answer
		})
	}
}

func solverBugs[F ~func(*qos.Network) qos.Solver](base func(*qos.Network) qos.Solver) []bug[F] {
	return []bug[F]{
		{"keeps the request to know it again", keeping(base), 5},
		{"appends the source to the destinations", answering(base, func(_ *qos.Network, r qos.Request, _ *qos.Answer) { _ = append(r.To, r.From) }), 3},
		{"pads the limits by appending", answering(base, func(_ *qos.Network, r qos.Request, _ *qos.Answer) { _ = append(r.Limits, math.Inf(1)) }), 3},
		{"counts links in 8 bits", answering(base, func(_ *qos.Network, _ qos.Request, a *qos.Answer) {
			for i, tree := range a.Trees {
				a.Trees[i].Links = tree.Links[:uint8(len(tree.Links))]
			}
		}), 0},
	}
}

func TestPlantedPathCallers(t *testing.T) {
	catchAll(t, "path", props.PathSuite(), solverBugs[qos.PathFactory](qos.NewLabels))
}

func TestPlantedTreeCallers(t *testing.T) {
	catchAll(t, "tree", props.TreeSuite(), solverBugs[qos.TreeFactory](qos.NewRefine))
}

func TestPlantedBoundsCallers(t *testing.T) {
	right := qos.BoundsImpls()[0].New
	var last *qos.Network
	var destinations []qos.AS
	var bounds [][]float64
	catchAll(t, "bounds", props.BoundsSuite(), []bug[qos.Bounder]{
		{"appends to the destinations", func(n *qos.Network, to []qos.AS) [][]float64 { return right(n, append(to, 1))[:len(to)] }, 3},
		{"keeps the destinations to know them again", func(n *qos.Network, to []qos.AS) [][]float64 {
			if n != last || !slices.Equal(to, destinations) {
				last, destinations, bounds = n, to, right(n, to)
			}
			return bounds
		}, 3},
	})
}

// scratchy lists from memory that it also uses for something else.
type scratchy struct {
	lookup.Table
	scratch *[]lookup.Route
	// spoiledBy is the method that does.
	spoiledBy string
}

func newScratchy(spoiledBy string) lookup.Factory {
	return func() lookup.Table { return scratchy{lookup.NewDirect(), new([]lookup.Route), spoiledBy} }
}

func (t scratchy) spoil(method string) {
	if method == t.spoiledBy {
		clear(*t.scratch)
	}
}

func (t scratchy) Lookup(a netip.Addr) (lookup.Hop, bool) {
	t.spoil("Lookup")
	return t.Table.Lookup(a)
}

func (t scratchy) LookupBatch(addresses []netip.Addr, results []lookup.Result) {
	t.spoil("LookupBatch")
	t.Table.(lookup.Batcher).LookupBatch(addresses, results)
}

func (t scratchy) All() iter.Seq2[netip.Prefix, lookup.Hop] {
	return func(yield func(netip.Prefix, lookup.Hop) bool) {
		t.spoil("All")
		var routes []lookup.Route
		for p, hop := range t.Table.All() {
			routes = append(routes, lookup.Route{Prefix: p, Hop: hop})
		}
		*t.scratch = routes
		for _, r := range routes {
			if !yield(r.Prefix, r.Hop) {
				return
			}
		}
	}
}

// busy finds nothing while it lists.
type busy struct {
	lookup.Table
	listings *int
}

func (t busy) Lookup(a netip.Addr) (lookup.Hop, bool) {
	hop, ok := t.Table.Lookup(a)
	return hop, ok && *t.listings == 0
}

func (t busy) All() iter.Seq2[netip.Prefix, lookup.Hop] {
	return func(yield func(netip.Prefix, lookup.Hop) bool) {
		*t.listings++
		defer func() { *t.listings-- }()
		t.Table.All()(yield)
	}
}

// routeList is a table that keeps the slice that it was built from.
type routeList []lookup.Route

func (s routeList) Lookup(a netip.Addr) (hop lookup.Hop, ok bool) {
	longest := -1
	for _, r := range s {
		if r.Prefix.Bits() > longest && r.Prefix.Contains(a.WithZone("")) {
			hop, longest = r.Hop, r.Prefix.Bits()
		}
	}
	return hop, longest >= 0
}

// wideStores writes hops four at a time, wherever the slice's capacity allows.
type wideStores struct{ *lookup.Direct }

func (t wideStores) LookupPacked4(addresses []uint32, hops []lookup.Hop, none lookup.Hop) {
	if len(hops) == len(addresses) {
		for i := len(hops); i%4 != 0 && i < cap(hops); i++ {
			hops[:cap(hops)][i] = none + 1
		}
	}
	t.Direct.LookupPacked4(addresses, hops, none)
}

func TestPlantedLookupCallers(t *testing.T) {
	catchAll(t, "lookup", props.LookupSuite(), []bug[lookup.Factory]{
		{"spoils a listing by a lookup inside it", newScratchy("Lookup"), 2},
		{"spoils a listing by a batch inside it", newScratchy("LookupBatch"), 2},
		{"spoils a listing by another inside it", newScratchy("All"), 2},
		{"finds nothing inside a listing", func() lookup.Table { return busy{lookup.NewDirect(), new(int)} }, 1},
		{"keeps the routes that it was built from", lookup.BuiltOnce(func(routes []lookup.Route) routeList { return routes }), 1},
		{"appends to the routes", lookup.BuiltOnce(func(routes []lookup.Route) routeList { return slices.Clone(append(routes, lookup.Route{})) }), 1},
		{"pads a batch by appending", batching(func(t *lookup.Direct, addresses []netip.Addr, results []lookup.Result) {
			t.LookupBatch(append(addresses, netip.Addr{})[:len(addresses)], results)
		}), 1},
		{"clears the results up to their capacity", batching(func(t *lookup.Direct, addresses []netip.Addr, results []lookup.Result) {
			clear(results[len(results):cap(results)])
			t.LookupBatch(addresses, results)
		}), 1},
		{"stores whole vectors of hops", func() lookup.Table { return wideStores{lookup.NewDirect()} }, 3},
		{"keeps a batch to know it again", func() lookup.Table {
			var last []netip.Addr
			var answers []lookup.Result
			return twisted{
				insert: func(t *lookup.Direct, p netip.Prefix, hop lookup.Hop) { last = nil; t.Insert(p, hop) },
				delete: func(t *lookup.Direct, p netip.Prefix) bool { last = nil; return t.Delete(p) },
				batch: func(t *lookup.Direct, addresses []netip.Addr, results []lookup.Result) {
					if !slices.Equal(last, addresses) {
						last, answers = addresses, make([]lookup.Result, len(addresses))
						t.LookupBatch(addresses, answers)
					}
					copy(results, answers)
				},
			}.factory()
		}, 1},
	})
}

func TestReuseIsBlamedOnlyWhereItMatters(t *testing.T) {
	for blamed, build := range map[bool]func([]lookup.Route) routeList{
		true:  func(routes []lookup.Route) routeList { return routes },
		false: func([]lookup.Route) routeList { return nil },
	} {
		result, _ := props.LookupSuite().Check(t.Context(), lookup.BuiltOnce(build), props.Options{})
		if result.Failure == nil || strings.Contains(result.Failure.Difference, "when the caller reuses the memory") != blamed {
			t.Errorf("got %v", result.Failure)
		}
	}
}
