package sampler

// In a joint round no benchmark finds its own number of operations. It makes those that package testing chose in its
// first plain run, or more. But those depend on the machine's pace at that moment, and would bias every later round
// alike, through a cost that is spread over them or through what they leave behind. So they are evened out.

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
