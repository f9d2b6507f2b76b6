package bench

import (
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/problems/graphs"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

// A decision is a problem whose implementations say yes or no about a whole graph, with a witness of type W.
type decision[W any] struct {
	decide func(*asgraph.Graph) graphs.Decision
	check  func(*asgraph.Graph, W, graphs.Decision) error
	// against names the reference, and row the line of "as inspect" that has the answer.
	against, row string
	// yes reads that line's value.
	yes func(value string) bool
}

func decisionWorkloads[F ~func(*asgraph.Graph) W, W any](in problem.Input, inputs []namedGraph,
	d decision[W]) (workloads []problem.Workload[F]) {
	for _, g := range inputs {
		workloads = append(workloads, decisionWorkload[F](g, d))
	}
	if !in.Whole {
		return workloads
	}
	return wholeProcess(workloads[0], "decides", problem.Command{
		Args: []string{"as", "inspect", "{file}", "--format", "csv"},
		Verify: func(p props.Dialogue, _ problem.Key) (problem.Answer, error) {
			value, err := graphs.AskProperty(p, d.row)
			if err != nil {
				return right(err)
			}
			return right(d.decide(inputs[0].get()).Agrees(d.yes(value)))
		},
	})
}

func decisionWorkload[F ~func(*asgraph.Graph) W, W any](g namedGraph, d decision[W]) problem.Workload[F] {
	w := onGraph[F](g, "", "one whole graph")
	// The one answer takes no longer to find than to send, so each process finds it, before the implementation runs.
	w.Reference = func() problem.Key { return problem.Key{Against: d.against} }
	w.Prepare = func(answer F) *problem.Job {
		return &problem.Job{
			Verify: func(problem.Key) (problem.Answer, error) {
				want := d.decide(g.get())
				return g.guarded(func() error { return d.check(g.get(), answer(g.get()), want) })
			},
			Run: cycling([]*asgraph.Graph{g.get()}, func(g *asgraph.Graph) { answer(g) }),
		}
	}
	w.Script.Verify = func(p props.Dialogue, _ problem.Key) (problem.Answer, error) {
		yes, err := graphs.AskYesOrNo(p)
		if err != nil {
			return right(err)
		}
		return right(d.decide(g.get()).Agrees(yes))
	}
	return w
}
