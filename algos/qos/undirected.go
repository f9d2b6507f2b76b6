package qos

import (
	"math/rand/v2"

	"github.com/routebench/routebench/algos/qos/internal/steiner"
)

// asUndirected returns the graph of a network in which a link costs the same whichever
// way, and however entered. For any other it returns nil.
func asUndirected(n *Network) *steiner.Graph {
	if !n.ordinary() {
		return nil
	}
	var edges []steiner.Edge
	for i, step := range n.steps {
		if i > 0 && step.From == n.steps[i-1].From && step.To == n.steps[i-1].To {
			continue // a costlier alternative
		}
		back, ok := n.cheapestStep(step.To, step.From)
		if !ok || n.costs[back] != n.costs[i] {
			return nil
		}
		if step.From < step.To {
			edges = append(edges, steiner.Edge{A: step.From, B: step.To, Cost: n.costs[i]})
		}
	}
	return steiner.NewGraph(n.numASes(), edges)
}

// steinerTree serves a request without limits on such a graph.
func (t *task) steinerTree(g *steiner.Graph, random *rand.Rand) (steps []int32) {
	for _, e := range g.Tree(t.From, t.To, random, t.late) {
		step, _ := t.cheapestStep(e.A, e.B)
		steps = append(steps, step)
	}
	return steps
}
