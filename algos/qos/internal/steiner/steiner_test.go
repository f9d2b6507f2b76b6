package steiner

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// cheapest is the optimum: the least of the minimum spanning trees over all sets of vertices that hold the first few.
func cheapest(costs [][]float64, terminals int) float64 {
	least, all := inf, 1<<terminals-1
	for set := all; set < 1<<len(costs); set += 1 << terminals {
		total := 0.0
		for joined := 1; joined != set; {
			next, cost := 0, inf
			for u := range costs {
				for v := range costs {
					if joined>>u&1 == 1 && (set&^joined)>>v&1 == 1 && costs[u][v] < cost {
						next, cost = v, costs[u][v]
					}
				}
			}
			joined, total = joined|1<<next, total+cost
		}
		least = min(least, total)
	}
	return least
}

// The search is a heuristic. On graphs this small it should all but always be optimal.
func TestTreesAreValidAndNearlyAllOptimal(t *testing.T) {
	const vertices, terminals, graphs = 8, 4, 200
	r, optimal := rand.New(rand.NewPCG(1, 1)), 0
	for range graphs {
		costs := make([][]float64, vertices)
		var edges []Edge
		for a := range Vertex(vertices) {
			costs[a] = make([]float64, vertices)
			for b := range a {
				costs[a][b] = float64(1 + r.IntN(30))
				costs[b][a], edges = costs[a][b], append(edges, Edge{a, b, costs[a][b]})
			}
		}
		total, reached := 0.0, []Vertex{0}
		for _, e := range NewGraph(vertices, edges).Tree(0, []Vertex{1, 2, 3}, r, func() bool { return false }) {
			if !slices.Contains(reached, e.A) || slices.Contains(reached, e.B) || e.Cost != costs[e.A][e.B] {
				t.Fatalf("%v does not continue the tree on %v", e, reached)
			}
			total, reached = total+e.Cost, append(reached, e.B)
		}
		if slices.Sort(reached); len(reached) < terminals || reached[terminals-1] != terminals-1 {
			t.Fatalf("the tree has only %v", reached)
		}
		if total == cheapest(costs, terminals) {
			optimal++
		}
	}
	if optimal < graphs*98/100 {
		t.Errorf("only %d of %d trees are optimal", optimal, graphs)
	}
}
