package qos

import "slices"

// floydMostStates keeps the matrix under 1 GB.
const floydMostStates = 11_000

// floydBounds finds the cheapest walk between all pairs of the S states, by letting
// one more state after another lie on the way (Floyd and Warshall, 1962). It takes
// O(S³), however few the destinations.
func floydBounds(n *Network, to []AS) [][]float64 {
	size := n.NumStates()
	if size > floydMostStates {
		return nil
	}
	matrix := slices.Repeat([]float64{inf}, size*size)
	from := func(s int) []float64 { return matrix[s*size:][:size] }
	for s := range size {
		from(s)[s] = 0
	}
	for i, step := range n.steps {
		from(int(step.From))[step.To] = min(from(int(step.From))[step.To], n.costs[i])
	}
	for via := range size {
		onward := from(via)
		for s := range size {
			row := from(s)[:len(onward)]
			if first := row[via]; first < inf {
				for t, rest := range onward {
					if first+rest < row[t] {
						row[t] = first + rest
					}
				}
			}
		}
	}
	bounds := make([][]float64, len(to))
	for i, d := range to {
		bounds[i] = make([]float64, size)
		for s := range size {
			bounds[i][s] = n.leastAt(d, from(s))
		}
	}
	return bounds
}
