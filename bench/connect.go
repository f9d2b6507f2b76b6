package bench

import (
	"testing"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/connect"
	"github.com/routebench/routebench/internal/problems/graphs"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

// Connect benchmarks a connect.Checker on an Internet-like graph and on a deep chain.
func Connect(b *testing.B, findGap connect.Checker) {
	Run(b, algos.Impl[connect.Checker]{New: findGap})
}

func connectProblem() *problem.Definition[connect.Checker] {
	return &problem.Definition[connect.Checker]{
		Name: "connect", About: "can every AS reach every other by a valley-free path?", Extension: "txt", Sizes: doubling(250, 6),
		Options: []problem.Option{siblings},
		Impls:   connect.Impls(),
		Suite:   props.ConnectSuite(),
		Workloads: func(in problem.Input) ([]problem.Workload[connect.Checker], error) {
			inputs, err := loadWithChain(in, 2000, 2000)
			if err != nil {
				return nil, err
			}
			return decisionWorkloads[connect.Checker](in, inputs, decision[*connect.Gap]{
				decide: graphs.Connected, check: graphs.CompareGap, against: "plain searches that cover every pair",
				row: "commercially connected", yes: func(value string) bool { return value == "yes" },
			}), nil
		},
	}
}
