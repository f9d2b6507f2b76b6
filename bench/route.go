package bench

import (
	"fmt"
	"testing"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/problems/graphs"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

// Route benchmarks a route.Factory, for whole routes and for types only.
func Route(b *testing.B, newRouter route.Factory) { Run(b, algos.Impl[route.Factory]{New: newRouter}) }

func routeProblem() *problem.Definition[route.Factory] {
	return &problem.Definition[route.Factory]{
		Name: "route", About: "every AS's elected route to one destination", Extension: "txt", Sizes: doubling(2000, 6),
		Options:   []problem.Option{siblings},
		Impls:     route.Impls(),
		Suite:     props.RouteSuite(),
		Workloads: routeWorkloads,
	}
}

func routeWorkloads(in problem.Input) ([]problem.Workload[route.Factory], error) {
	g, err := loadRoutable(in, 10_000)
	if err != nil {
		return nil, err
	}
	destinations := sample(newRand(in), g.size, 128)
	if in.Whole {
		w := routeQueries{g, destinations[:1], false}.workload("")
		return wholeProcess(w, "gives the routes to one destination", problem.Command{
			Args: []string{"as", "routes", "{file}", "--to", "{dest}", "--format", "csv"}, Verify: w.Script.Verify,
		}), nil
	}
	return []problem.Workload[route.Factory]{
		routeQueries{g, destinations, false}.workload("/want=routes"),
		routeQueries{g, destinations, true}.workload("/want=types"),
	}, nil
}

// routeQueries are some destinations on a graph. Their key has a fingerprint of the routes to each.
type routeQueries struct {
	namedGraph
	destinations []asgraph.Node
	typesOnly    bool
}

func (q routeQueries) fingerprint(routes []route.Route) uint64 {
	var d digest
	for _, r := range routes {
		r = graphs.Meaningful(r, q.typesOnly)
		d.add(uint64(r.Type), uint64(uint32(r.Length))<<32|uint64(uint32(r.NextHop)))
	}
	return uint64(d)
}

func (q routeQueries) key() problem.Key {
	key := problem.Key{Values: make([]uint64, len(q.destinations))}
	key.Against = fmt.Sprintf("a plain search, for every AS and each of %d destinations", len(q.destinations))
	inParallel(len(q.destinations), func(i int) { key.Values[i] = q.fingerprint(graphs.ReferenceRoutes(q.get(), q.destinations[i])) })
	return key
}

// compare asks the reference again only to say what differs.
func (q routeQueries) compare(key problem.Key, i int, got []route.Route) error {
	if q.fingerprint(got) == key.Values[i] {
		return nil
	}
	dest := q.destinations[i]
	err := graphs.CompareRoutes(q.get(), dest, got, graphs.ReferenceRoutes(q.get(), dest), q.typesOnly)
	if err == nil {
		err = judge.Wrong("it changes the graph that it was given, and with it the routes to AS%d", q.get().ASN(dest))
	}
	return judge.On(err, q.toward(dest))
}

func (q routeQueries) workload(suffix string) problem.Workload[route.Factory] {
	w := onGraph[route.Factory](q.namedGraph, suffix, "one destination")
	w.Reference = q.key
	w.Prepare = func(newRouter route.Factory) *problem.Job {
		router := newRouter(q.get())
		if _, typesOnly := router.(route.TypesOnly); typesOnly && !q.typesOnly {
			return &problem.Job{LeftOut: "it finds only the types of routes"}
		}
		verify := func(key problem.Key) (problem.Answer, error) {
			return q.guarded(func() (err error) {
				for i := 0; i < len(q.destinations) && err == nil; i++ {
					err = q.compare(key, i, router.Routes(q.destinations[i]))
				}
				return err
			})
		}
		return &problem.Job{Verify: verify, Run: cycling(q.destinations, func(dest asgraph.Node) { router.Routes(dest) })}
	}
	w.Script.Queries = func() []string { return graphs.DestinationQueries(q.get(), q.destinations) }
	w.Script.Verify = func(p props.Dialogue, key problem.Key) (problem.Answer, error) {
		return right(graphs.AskRoutes(p, q.get(), q.destinations, func(i int, got []route.Route) error { return q.compare(key, i, got) }))
	}
	return w
}
