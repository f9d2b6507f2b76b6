package bench

import (
	"fmt"
	"sync"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/props"
	"github.com/routebench/routebench/props/model"
)

// Census benchmarks a census.Counter, for elected lengths and for all four.
func Census(b *testing.B, count census.Counter) { benchmarkOwn(b, censusProblem(), count) }

func censusProblem() *harness.Definition[census.Counter] {
	return &harness.Definition[census.Counter]{
		Traits:    harness.Traits{Name: "census", About: "route types and path lengths over all pairs of ASes", Extension: "txt", Sizes: doubling(500, 6)},
		Impls:     census.Impls(),
		Suite:     props.CensusSuite(),
		Workloads: censusWorkloads,
	}
}

func censusWorkloads(in harness.Input) ([]harness.Workload[census.Counter], error) {
	g, err := loadRoutable(in, 2000)
	modelled := sample(newRand(in), g.size, 8)
	reference := sync.OnceValue(func() uint64 { return uint64(digestCensus(model.Census(g.get(), modelled))) })
	workload := func(name, op string, o census.Options) harness.Workload[census.Counter] {
		o.Workers = in.Workers
		return harness.Workload[census.Counter]{
			Info: harness.Info{
				Name: g.name + name, Op: op, Setup: g.setup, Reference: reference,
				Against: fmt.Sprintf("the BGP and path models on %d destinations", len(modelled)),
			},
			Prepare: func(count census.Counter) *harness.Job {
				return &harness.Job{
					Verify: func() (harness.Answer, error) {
						part := count(g.get(), census.Options{Destinations: modelled, Workers: o.Workers})
						return harness.Answer{Digest: uint64(digestCensus(count(g.get(), o))), Sample: uint64(digestCensus(part))}, nil
					},
					Run: cycling([]*asgraph.Graph{g.get()}, func(g *asgraph.Graph) { count(g, o) }),
				}
			},
		}
	}
	workloads := []harness.Workload[census.Counter]{
		workload("/to=all/lengths=elected", "one whole census", census.Options{Lengths: []census.Length{census.Elected}}),
		workload("/to=all/lengths=all", "one whole census", census.Options{}),
	}

	// On a graph of the Internet's size the slow ones finish only a part within their budget.
	const large, part = 10_000, 256
	if g.size > large {
		workloads = append(workloads, workload(fmt.Sprintf("/to=%d/lengths=all", part), fmt.Sprintf("a census toward %d destinations", part),
			census.Options{Destinations: sample(newRand(in), g.size, part)}))
	}
	return workloads, err
}

func digestCensus(r census.Result) (d digest) {
	d.add(r.Types.Customer, r.Types.Peer, r.Types.Provider, r.Types.None)
	for _, histogram := range r.Histograms {
		d.add(uint64(len(histogram)))
		d.add(histogram...)
	}
	return d
}
