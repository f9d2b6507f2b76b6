package bench

import (
	"testing"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

// Path benchmarks a qos.PathFactory, and reports its cost gap and the share of requests served.
func Path(b *testing.B, newSolver qos.PathFactory) {
	Run(b, algos.Impl[qos.PathFactory]{New: newSolver})
}

// Tree benchmarks a qos.TreeFactory, and reports its cost gap and the share of requests served.
func Tree(b *testing.B, newSolver qos.TreeFactory) {
	Run(b, algos.Impl[qos.TreeFactory]{New: newSolver})
}

func pathProblem() *problem.Definition[qos.PathFactory] {
	return &problem.Definition[qos.PathFactory]{
		Name: "path", About: "the cheapest path within limits such as delay", Extension: "csv", Sizes: doubling(40, 6), WorstSize: 32,
		Options: allianceOptions,
		Impls:   qos.PathImpls(),
		Suite:   props.PathSuite(),
		Workloads: func(in problem.Input) ([]problem.Workload[qos.PathFactory], error) {
			a, err := loadAlliance(in, 300)
			if err != nil {
				return nil, err
			}
			if len(a.own) > 0 && len(a.own[0].To) > 1 {
				a.own = nil
			}
			return []problem.Workload[qos.PathFactory]{solverWorkload[qos.PathFactory](in, a, 64, 1, false)}, nil
		},
	}
}

func treeProblem() *problem.Definition[qos.TreeFactory] {
	return &problem.Definition[qos.TreeFactory]{
		Name: "tree", About: "the cheapest multicast tree within limits such as delay", Extension: "csv", Sizes: doubling(40, 5), WorstSize: 32,
		Options: allianceOptions,
		Impls:   qos.TreeImpls(),
		Suite:   props.TreeSuite(),
		Workloads: func(in problem.Input) (workloads []problem.Workload[qos.TreeFactory], err error) {
			size, requests, destinations := 120, 4, []int{12}
			paper := in.Options["study"] == "paper" // which "qos experiment" sets
			if paper {
				size, requests, destinations = 643, 6, []int{2, 5, 10, 20, 30, 40, 50}
			}
			a, err := loadAlliance(in, size)
			if paper {
				a.own = nil
			}
			for i := 0; i < len(destinations) && err == nil; i++ {
				workloads = append(workloads, solverWorkload[qos.TreeFactory](in, a, requests, destinations[i], true))
			}
			return workloads, err
		},
	}
}
