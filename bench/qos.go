package bench

import (
	"testing"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/internal/measure/harness"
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

func pathProblem() *harness.Definition[qos.PathFactory] {
	return &harness.Definition[qos.PathFactory]{
		Traits: harness.Traits{Name: "path", About: "the cheapest path within limits such as delay", Extension: "csv", Sizes: doubling(40, 6)},
		Impls:  qos.PathImpls(),
		Suite:  props.PathSuite(),
		Workloads: func(in harness.Input) ([]harness.Workload[qos.PathFactory], error) {
			a, err := loadAlliance(in, 300)
			if err != nil {
				return nil, err
			}
			if len(a.own) > 0 && len(a.own[0].To) > 1 {
				a.own = nil
			}
			return []harness.Workload[qos.PathFactory]{solverWorkload[qos.PathFactory](in, a, 64, 1, false)}, nil
		},
	}
}

func treeProblem() *harness.Definition[qos.TreeFactory] {
	return &harness.Definition[qos.TreeFactory]{
		Traits: harness.Traits{Name: "tree", About: "the cheapest multicast tree within limits such as delay", Extension: "csv", Sizes: doubling(40, 5)},
		Impls:  qos.TreeImpls(),
		Suite:  props.TreeSuite(),
		Workloads: func(in harness.Input) (workloads []harness.Workload[qos.TreeFactory], err error) {
			size, requests, destinations := 120, 4, []int{12}
			if in.Study == "paper" {
				size, requests, destinations = 643, 6, []int{2, 5, 10, 20, 30, 40, 50}
			}
			a, err := loadAlliance(in, size)
			if in.Study != "" {
				a.own = nil
			}
			for i := 0; i < len(destinations) && err == nil; i++ {
				workloads = append(workloads, solverWorkload[qos.TreeFactory](in, a, requests, destinations[i], true))
			}
			return workloads, err
		},
	}
}
