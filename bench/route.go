package bench

import (
	"fmt"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/props"
	"github.com/routebench/routebench/props/model"
)

// Route benchmarks a route.Factory, for whole routes and for types only.
func Route(b *testing.B, newRouter route.Factory) { benchmarkOwn(b, routeProblem(), newRouter) }

func routeProblem() *harness.Definition[route.Factory] {
	return &harness.Definition[route.Factory]{
		Traits: harness.Traits{Name: "route", About: "every AS's elected route to one destination", Extension: "txt", Sizes: doubling(2000, 6)},
		Impls:  route.Impls(),
		Suite:  props.RouteSuite(),
		Workloads: func(in harness.Input) ([]harness.Workload[route.Factory], error) {
			g, err := loadRoutable(in, 10_000)
			destinations := sample(newRand(in), g.size, 128)
			return []harness.Workload[route.Factory]{routeWorkload(g, destinations, "routes"), routeWorkload(g, destinations, "types")}, err
		},
	}
}

func routeWorkload(input namedGraph, destinations []asgraph.Node, want string) harness.Workload[route.Factory] {
	modelled := min(len(destinations), 8)
	answer := func(router route.Router, destinations []asgraph.Node) (a harness.Answer) {
		var d digest
		for i, dest := range destinations {
			for _, r := range router.Routes(dest) {
				if d.add(uint64(r.Type)); want == "routes" && r.Type != route.None && r.Type != route.Self {
					d.add(uint64(r.Length)<<32 | uint64(r.NextHop))
				}
			}
			if a.Digest = uint64(d); i < modelled {
				a.Sample = a.Digest
			}
		}
		return a
	}
	return harness.Workload[route.Factory]{
		Info: harness.Info{
			Name: input.name + "/want=" + want, Op: "one destination", Setup: input.setup,
			Against:   fmt.Sprintf("the BGP model on %d of %d destinations", modelled, len(destinations)),
			Reference: func() uint64 { return answer(model.NewBGP(input.get(), 1), destinations[:modelled]).Sample },
		},
		Prepare: func(newRouter route.Factory) *harness.Job {
			router := newRouter(input.get())
			if _, typesOnly := router.(route.TypesOnly); typesOnly && want != "types" {
				return nil
			}
			return &harness.Job{
				Verify: func() (harness.Answer, error) { return answer(router, destinations), nil },
				Run:    cycling(destinations, func(dest asgraph.Node) { router.Routes(dest) }),
			}
		},
	}
}
