package bench

import (
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/measure/harness"
	"github.com/routebench/routebench/internal/verify/judge"
	"github.com/routebench/routebench/internal/verify/outside"
)

// A decision is a problem whose implementations say yes or no about a whole graph, with a witness of type W.
type decision[W any] struct {
	decide func(*asgraph.Graph) judge.Decision
	check  func(*asgraph.Graph, W, judge.Decision) error
	// against names the reference, and row the line of "as inspect" that has the answer.
	against, row string
	// yes reads that line's value.
	yes func(value string) bool
}

func decisionWorkloads[F ~func(*asgraph.Graph) W, W any](in harness.Input, graphs []namedGraph, d decision[W]) (workloads []harness.Workload[F]) {
	for _, g := range graphs {
		workloads = append(workloads, decisionWorkload[F](g, d))
	}
	if !in.Whole {
		return workloads
	}
	return wholeProcess(workloads[0], "decides", harness.Command{
		Args: []string{"as", "inspect", "{file}", "--format", "csv"},
		Verify: func(p outside.Program, _ harness.Key) (harness.Answer, error) {
			value, err := outside.Property(p, d.row)
			if err != nil {
				return right(err)
			}
			return right(d.decide(graphs[0].get()).Agrees(d.yes(value)))
		},
	})
}

func decisionWorkload[F ~func(*asgraph.Graph) W, W any](g namedGraph, d decision[W]) harness.Workload[F] {
	w := harness.Workload[F]{Info: g.info("", "one whole graph")}
	// The one answer takes no longer to find than to send, so each process finds it, before the implementation runs.
	w.Reference = func() harness.Key { return harness.Key{Against: d.against} }
	w.Prepare = func(answer F) *harness.Job {
		return &harness.Job{
			Verify: func(harness.Key) (harness.Answer, error) {
				want := d.decide(g.get())
				return g.guarded(func() error { return d.check(g.get(), answer(g.get()), want) })
			},
			Run: cycling([]*asgraph.Graph{g.get()}, func(g *asgraph.Graph) { answer(g) }),
		}
	}
	w.Script.Verify = func(p outside.Program, _ harness.Key) (harness.Answer, error) {
		yes, err := outside.YesOrNo(p)
		if err != nil {
			return right(err)
		}
		return right(d.decide(g.get()).Agrees(yes))
	}
	return w
}
