package sampler

// In a joint round b.N is fixed, to at least what package testing chose in the first plain run. That choice depends on
// the machine's speed at that moment. If the two sides kept different values, a cost that is amortized over b.N would
// bias every later pair in the same direction. So similar values are made equal.

// samePace is the factor within which members make the same number of operations. Beyond it,
// each keeps the number that "go test" gave it.
const samePace = 2

// operations gives each member at least those of its first plain run.
func (g *Group) operations() (ops []int64) {
	first, last := g.plain[0], g.Rounds()[len(g.Rounds())-1]
	pace := func(member int) float64 { return float64(last[member].Timed) / float64(last[member].Iterations) }
	for member := range first {
		most := first[member].Iterations
		for other := range first {
			if pace(member) <= samePace*pace(other) && pace(other) <= samePace*pace(member) {
				most = max(most, first[other].Iterations)
			}
		}
		ops = append(ops, int64(most))
	}
	return ops
}

// operations has each side's, by the name of the benchmark.
func (s *Suite) operations() (ops []map[string]int64) {
	for side := range s.sides {
		ops = append(ops, make(map[string]int64))
		for _, r := range s.sides[side].First.Results {
			ops[side][r.Name] = int64(r.Iterations)
		}
	}
	for _, g := range s.groups {
		for i, even := range g.operations() {
			ops[g.Members[i].Side][g.Members[i].Name] = even
		}
	}
	return ops
}
