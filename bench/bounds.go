package bench

import (
	"fmt"
	"math"
	"testing"

	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/props"
	"github.com/routebench/routebench/props/model"
)

// Bounds benchmarks a qos.Bounder, toward every AS of an alliance.
func Bounds(b *testing.B, bound qos.Bounder) { benchmarkOwn(b, boundsProblem(), bound) }

func boundsProblem() *harness.Definition[qos.Bounder] {
	return &harness.Definition[qos.Bounder]{
		Traits: harness.Traits{Name: "bounds", About: "the cheapest cost onward from every entry into every AS", Extension: "csv", Sizes: []int{25, 35, 50, 70, 100, 140}},
		Impls:  qos.BoundsImpls(),
		Suite:  props.BoundsSuite(),
		Workloads: func(in harness.Input) ([]harness.Workload[qos.Bounder], error) {
			a, err := loadAlliance(in, 80)
			if err != nil {
				return nil, err
			}
			return []harness.Workload[qos.Bounder]{boundsWorkload(a, sample(newRand(in), a.size(), 1000))}, nil
		},
	}
}

func boundsWorkload(a namedAlliance, to []qos.AS) harness.Workload[qos.Bounder] {
	var want map[[2]qos.AS]float64
	verify := func(bounds [][]float64) (answer harness.Answer, err error) {
		if bounds == nil {
			return harness.Answer{GaveUp: "the input is too large for it"}, nil
		}
		for pair, cost := range want {
			if got := bounds[0][a.network.State(pair[0], pair[1])]; !model.Close(got, cost) {
				return answer, fmt.Errorf("it has a bound of %v where the cheapest walk costs %v", got, cost)
			}
		}
		var d digest
		for _, byState := range bounds {
			for _, bound := range byState {
				// Sums of fractions differ in their last bits with their order, so only these digits count.
				d.add(math.Float64bits(bound*math.Pi) >> 40)
			}
		}
		return harness.Answer{Digest: uint64(d)}, nil
	}
	return harness.Workload[qos.Bounder]{
		Info: harness.Info{
			Name: a.name, Op: fmt.Sprintf("the bounds toward %d ASes", len(to)), Against: "Bellman and Ford's iteration toward one AS",
			Setup: func() { want = a.market().Bounds(to[0]) },
		},
		Prepare: func(bound qos.Bounder) *harness.Job {
			return &harness.Job{
				Verify: func() (harness.Answer, error) { return verify(bound(a.network, to)) },
				Run:    cycling([][]qos.AS{to}, func(to []qos.AS) { bound(a.network, to) }),
			}
		},
	}
}
