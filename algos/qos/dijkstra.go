package qos

import (
	"math"
	"slices"

	"github.com/routebench/routebench/internal/base/pqueue"
)

var inf = math.Inf(1)

// dijkstraBounds searches backward from each destination, in O(E log S) for E steps
// between S states (Dijkstra, 1959).
func dijkstraBounds(n *Network, to []AS) [][]float64 {
	bounds, queue := make([][]float64, len(to)), pqueue.NewIndexed[float64](n.NumStates())
	for i, d := range to {
		bounds[i] = n.toward(d, n.costs, queue)
	}
	return bounds
}

// toward gives each state's least weight on the way to an AS.
func (n *Network) toward(d AS, weights []float64, queue *pqueue.Indexed[float64]) []float64 {
	least := slices.Repeat([]float64{inf}, n.NumStates())
	for s := n.firstState[d]; s < n.firstState[d+1]; s++ {
		least[s] = 0
		queue.Lower(s, 0)
	}
	for queue.Len() > 0 {
		s, reached := queue.Pop()
		for _, step := range n.stepsInto(s) {
			if from, weight := n.steps[step].From, reached+weights[step]; weight < least[from] {
				least[from] = weight
				queue.Lower(from, weight)
			}
		}
	}
	return least
}

// outward gives each state's least weight on the way from an AS.
func (n *Network) outward(source AS, weights []float64) []float64 {
	least, queue := slices.Repeat([]float64{inf}, n.NumStates()), pqueue.NewIndexed[float64](n.NumStates())
	least[n.firstState[source]] = 0
	for queue.Lower(n.firstState[source], 0); queue.Len() > 0; {
		s, reached := queue.Pop()
		for step := n.firstStep[s]; step < n.firstStep[s+1]; step++ {
			if to, weight := n.steps[step].To, reached+weights[step]; weight < least[to] {
				least[to] = weight
				queue.Lower(to, weight)
			}
		}
	}
	return least
}

// Least gives, for each AS, the least of a metric on any walk to it, or +Inf. No limit
// below that can be met. A metric of -1 is the cost.
func (n *Network) Least(from AS, metric int) []float64 {
	byState, least := n.outward(from, n.weights(metric)), make([]float64, n.numASes())
	for v := range least {
		least[v] = n.leastAt(AS(v), byState)
	}
	return least
}

func (n *Network) leastAt(v AS, byState []float64) float64 {
	return slices.Min(byState[n.firstState[v]:n.firstState[v+1]])
}

const costMetric = -1

func (n *Network) weights(metric int) []float64 {
	if metric == costMetric {
		return n.costs
	}
	return n.metrics[metric]
}
