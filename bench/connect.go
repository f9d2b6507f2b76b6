package bench

import (
	"fmt"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/connect"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/props"
	"github.com/routebench/routebench/props/model"
)

// Connect benchmarks a connect.Checker on an Internet-like graph and on a deep chain.
func Connect(b *testing.B, findGap connect.Checker) { benchmarkOwn(b, connectProblem(), findGap) }

func connectProblem() *harness.Definition[connect.Checker] {
	return &harness.Definition[connect.Checker]{
		Traits: harness.Traits{Name: "connect", About: "can every AS reach every other by a valley-free path?", Extension: "txt", Sizes: doubling(250, 6)},
		Impls:  connect.Impls(),
		Suite:  props.ConnectSuite(),
		Workloads: func(in harness.Input) (workloads []harness.Workload[connect.Checker], err error) {
			graphs, err := loadWithChain(in, 2000, 2000)
			for _, g := range graphs {
				workloads = append(workloads, connectWorkload(in, g))
			}
			return workloads, err
		},
	}
}

func connectWorkload(in harness.Input, input namedGraph) harness.Workload[connect.Checker] {
	const probes = 8
	return harness.Workload[connect.Checker]{
		Info: harness.Info{
			Name: input.name, Op: "one whole graph", Setup: input.setup,
			Against: fmt.Sprintf("a path search, for a no between the pair named and for a yes toward %d ASes", min(probes, input.size)),
		},
		Prepare: func(findGap connect.Checker) *harness.Job {
			g := input.get()
			verify := func() (harness.Answer, error) {
				if gap := findGap(g); gap != nil {
					return exactly(flag(false)), model.ValidateGap(g, gap)
				}
				for _, to := range sample(newRand(in), g.Len(), probes) {
					if cutOff := model.Unreachable(g, to); len(cutOff) > 0 {
						return harness.Answer{}, fmt.Errorf("it says yes, but AS%d cannot reach AS%d", g.ASN(cutOff[0]), g.ASN(to))
					}
				}
				return exactly(flag(true)), nil
			}
			return &harness.Job{Verify: verify, Run: cycling([]*asgraph.Graph{g}, func(g *asgraph.Graph) { findGap(g) })}
		},
	}
}
