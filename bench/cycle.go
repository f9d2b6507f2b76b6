package bench

import (
	"testing"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/cycle"
	"github.com/routebench/routebench/internal/problems/graphs"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

// Cycle benchmarks a cycle.Finder on an Internet-like graph and on a deep chain.
func Cycle(b *testing.B, find cycle.Finder) { Run(b, algos.Impl[cycle.Finder]{New: find}) }

func cycleProblem() *problem.Definition[cycle.Finder] {
	return &problem.Definition[cycle.Finder]{
		Name: "cycle", About: "is some AS its own indirect provider?", Extension: "txt", Sizes: doubling(4000, 6),
		Options: []problem.Option{siblings},
		Impls:   cycle.Impls(),
		Suite:   props.CycleSuite(),
		Workloads: func(in problem.Input) ([]problem.Workload[cycle.Finder], error) {
			inputs, err := loadWithChain(in, 20_000, 200_000)
			if err != nil {
				return nil, err
			}
			return decisionWorkloads[cycle.Finder](in, inputs, decision[[]asgraph.Node]{
				decide: graphs.Cyclic, check: graphs.CompareCycle, against: "the height of every AS, worked out from the stubs up",
				row: "customer cycle", yes: func(cycle string) bool { return cycle != "none" },
			}), nil
		},
	}
}
