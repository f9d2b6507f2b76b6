package bench

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/problems/alliances"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

// Bounds benchmarks a qos.Bounder, toward every AS of an alliance.
func Bounds(b *testing.B, bound qos.Bounder) { Run(b, algos.Impl[qos.Bounder]{New: bound}) }

func boundsProblem() *problem.Definition[qos.Bounder] {
	return &problem.Definition[qos.Bounder]{
		Name:      "bounds",
		About:     "the cheapest cost onward from every entry into every AS",
		Extension: "csv",
		Options:   allianceOptions,
		Sizes:     []int{25, 35, 50, 70, 100, 140},
		WorstSize: 32,
		Impls:     qos.BoundsImpls(),
		Suite:     props.BoundsSuite(),
		Workloads: func(in problem.Input) ([]problem.Workload[qos.Bounder], error) {
			a, err := loadAlliance(in, 80)
			if err != nil {
				return nil, err
			}
			return []problem.Workload[qos.Bounder]{boundsWorkload(a, sample(newRand(in), a.size(), 1000))}, nil
		},
	}
}

// boundsWorkload has in its key the bits of each arrival's bound, destination after destination.
func boundsWorkload(a namedAlliance, to []qos.AS) problem.Workload[qos.Bounder] {
	compare := func(got [][]float64, key problem.Key) error {
		arrivals := a.plain().Arrivals
		last := 0
		err := alliances.CompareBounds(a.network, arrivals, to, got, func(i int) []float64 {
			last = i
			want := make([]float64, len(arrivals))
			for j := range want {
				want[j] = math.Float64frombits(key.Values[i*len(arrivals)+j])
			}
			return want
		})
		return judge.On(err, a.with(qos.Request{From: (to[last] + 1) % qos.AS(a.size()), To: to[last : last+1]}))
	}
	w := onAlliance[qos.Bounder](a, "", fmt.Sprintf("the bounds toward %d ASes", len(to)))
	w.Case = a.with(qos.Request{From: (to[0] + 1) % qos.AS(a.size()), To: to[:1]})
	w.Setup = func() { a.plain() }
	w.Reference = func() problem.Key {
		key := problem.Key{Against: "Bellman and Ford's iteration, for every entry and destination"}
		for _, d := range to {
			for _, bound := range a.plain().Bounds(d) {
				key.Values = append(key.Values, math.Float64bits(bound))
			}
		}
		return key
	}
	w.Prepare = func(bound qos.Bounder) *problem.Job {
		verify := func(key problem.Key) (problem.Answer, error) {
			restore, given := alliances.Guard(a.network), slices.Clone(to)
			got := bound(a.network, given)
			if err := restore(); err != nil {
				return right(err)
			}
			if err := judge.Unchanged("the destinations", given, to); err != nil {
				return right(err)
			}
			if got == nil {
				return problem.Answer{GaveUp: "the input is too large for it"}, nil
			}
			return right(compare(got, key))
		}
		return &problem.Job{Verify: verify, Run: cycling([][]qos.AS{to}, func(to []qos.AS) { bound(a.network, to) })}
	}
	w.Script.Count = len(to)
	w.Script.Queries = func() []string { return alliances.ASQueries(to) }
	w.Script.Verify = func(p props.Dialogue, key problem.Key) (problem.Answer, error) {
		got, err := alliances.AskBounds(p, a.network, to)
		if err != nil {
			return right(err)
		}
		return right(compare(got, key))
	}
	return w
}
