package bench

import (
	"errors"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/props"
)

// Path benchmarks a qos.PathFactory, and reports its cost gap and the share of requests served.
func Path(b *testing.B, newSolver qos.PathFactory) { benchmarkOwn(b, pathProblem(), newSolver) }

// Tree benchmarks a qos.TreeFactory, and reports its cost gap and the share of requests served.
func Tree(b *testing.B, newSolver qos.TreeFactory) { benchmarkOwn(b, treeProblem(), newSolver) }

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
			return []harness.Workload[qos.PathFactory]{solverWorkload[qos.PathFactory](in, a, 64, 1)}, nil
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
				workloads = append(workloads, solverWorkload[qos.TreeFactory](in, a, requests, destinations[i]))
			}
			return workloads, err
		},
	}
}

// requestTimeout is each solver's limit for one request. It is a part of the problem: what
// a solver has found by then is its answer.
const requestTimeout = 2 * time.Second

// solverWorkload makes one operation of a whole set of requests, so that all rounds do the same work.
func solverWorkload[F ~func(*qos.Network) qos.Solver](in harness.Input, a namedAlliance, count, destinations int) harness.Workload[F] {
	requests := func() []qos.Request { return a.own }
	if a.own == nil {
		requests = sync.OnceValue(func() []qos.Request {
			return gen.Requests(a.network, count, destinations, in.Seed+uint64(destinations))
		})
	} else {
		count, destinations = 1, len(a.own[0].To)
	}
	op := fmt.Sprintf("%d requests", count)
	if count == 1 {
		op = "the file's request"
	}
	return harness.Workload[F]{
		Info: harness.Info{
			Name: fmt.Sprintf("%s/to=%d", a.name, min(destinations, a.size()-1)), Op: op + ", with any bounds computed ahead",
			Against: "the validator of routes and trees, and each other's claims of proof", Setup: func() { requests(); a.market() },
		},
		Prepare: func(newSolver F) *harness.Job {
			s := &solverJob{namedAlliance: a, solver: newSolver(a.network), requests: requests()}
			return &harness.Job{Verify: s.verify, Run: s.run, Metrics: s.metrics}
		},
	}
}

type solverJob struct {
	namedAlliance
	solver   qos.Solver
	requests []qos.Request
	// bounds is what the first operation spent on them. The other stages are summed over ops.
	bounds, collecting, matching time.Duration
	ops, stopped                 int
}

func (s *solverJob) solve(r qos.Request) qos.Answer {
	r.Timeout = requestTimeout
	return s.solver.Solve(r)
}

func (s *solverJob) verify() (answer harness.Answer, err error) {
	s.stopped = 0
	for _, r := range s.requests {
		got, cost := s.solve(r), -1.0
		if len(got.Trees) > 0 {
			cost, err = got.Trees[0].Cost, errors.Join(err, s.market().Validate(r, got.Trees[0]))
		}
		if s.bounds += got.Bounds; got.StoppedEarly {
			s.stopped++
		}
		answer.Costs, answer.Proven = append(answer.Costs, cost), append(answer.Proven, got.Status == qos.Optimal || got.Status == qos.Infeasible)
	}
	return answer, err
}

func (s *solverJob) run(n int) {
	for s.ops += n; n > 0; n-- {
		for _, r := range s.requests {
			got := s.solve(r)
			s.collecting, s.matching = s.collecting+got.Collecting, s.matching+got.Matching
		}
	}
}

func (s *solverJob) metrics() map[string]float64 {
	ops, metrics := float64(max(s.ops, 1)), make(map[string]float64)
	for unit, value := range map[string]float64{
		"bounds-ns/op": float64(s.bounds), "collect-ns/op": float64(s.collecting) / ops, "match-ns/op": float64(s.matching) / ops,
		"stopped-%": 100 * float64(s.stopped) / float64(max(len(s.requests), 1)),
	} {
		if value > 0 {
			metrics[unit] = value
		}
	}
	return metrics
}
