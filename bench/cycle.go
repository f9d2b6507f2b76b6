package bench

import (
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/cycle"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/internal/scc"
	"github.com/routebench/routebench/props"
	"github.com/routebench/routebench/props/model"
)

// Cycle benchmarks a cycle.Finder on an Internet-like graph and on a deep chain.
func Cycle(b *testing.B, find cycle.Finder) { benchmarkOwn(b, cycleProblem(), find) }

func cycleProblem() *harness.Definition[cycle.Finder] {
	return &harness.Definition[cycle.Finder]{
		Traits: harness.Traits{Name: "cycle", About: "is some AS its own indirect provider?", Extension: "txt", Sizes: doubling(4000, 6)},
		Impls:  cycle.Impls(),
		Suite:  props.CycleSuite(),
		Workloads: func(in harness.Input) (workloads []harness.Workload[cycle.Finder], err error) {
			graphs, err := loadWithChain(in, 20_000, 200_000)
			for _, g := range graphs {
				workloads = append(workloads, cycleWorkload(g))
			}
			return workloads, err
		},
	}
}

func cycleWorkload(input namedGraph) harness.Workload[cycle.Finder] {
	return harness.Workload[cycle.Finder]{
		Info: harness.Info{
			Name: input.name, Op: "one whole graph", Setup: input.setup,
			Against: "Tarjan's strongly connected components",
			Reference: func() uint64 {
				_, components := scc.Components(input.get())
				return uint64(flag(components < input.size))
			},
		},
		Prepare: func(find cycle.Finder) *harness.Job {
			return &harness.Job{
				Verify: func() (harness.Answer, error) {
					found := find(input.get())
					return exactly(flag(len(found) > 0)), model.ValidateCycle(input.get(), found)
				},
				Run: cycling([]*asgraph.Graph{input.get()}, func(g *asgraph.Graph) { find(g) }),
			}
		},
	}
}
