package census

// flooder counts unconstrained lengths by a breadth-first search from 512
// destinations at once (Then et al., 2014). A node's row has a bit for each
// destination that has reached it, and each level takes the union over neighbours.
type flooder struct {
	*folded
	kernel     *kernel
	counts     *counts
	seen, next []row
	active     []int32
	found      []uint64 // pairs by length
}

func newFlooder(f *folded, k *kernel, c *counts, rows []row) *flooder {
	return &flooder{folded: f, kernel: k, counts: c, seen: rows[:f.size()], next: rows[f.size() : 2*f.size()]}
}

const mostLevels = 254

// count adds the paths to targets. It gives up on very long ones, where a level
// costs a whole pass and finds next to nothing.
func (s *flooder) count(targets []target) (finished bool) {
	adjacent, twins := s.seed(targets)
	s.found = append(s.found[:0], 0, adjacent)
	s.active = s.active[:0]
	for v := range int32(s.size()) {
		s.active = append(s.active, v)
	}
	for s.found[len(s.found)-1] > 0 {
		if len(s.found) > mostLevels {
			return false
		}
		var found sums
		kept := s.kernel.spread(s.next, s.seen, s.active, s.neighbors.starts, s.neighbors.nodes, s.weights, &found)
		s.seen, s.next, s.active = s.next, s.seen, s.active[:kept]
		s.found = append(s.found, weigh(&found, targets, bitLanes))
	}
	for length, pairs := range s.found {
		s.counts.add(Unconstrained, length, pairs)
	}
	s.counts.add(Unconstrained, 2, twins)
	return true
}

// seed takes the first level, which is sparse, one destination at a time. It
// returns the pairs at that level, and the pairs of twins that share a neighbour.
func (s *flooder) seed(targets []target) (adjacent, twins uint64) {
	var idle row // lanes without a target count as reached, so that rows can fill up
	for lane := range bitLanes {
		if lane >= len(targets) || targets[lane].weight == 0 {
			idle[lane/8] |= 1 << (lane % 8)
		}
	}
	for v := range s.seen {
		s.seen[v] = idle
	}
	for lane, t := range targets {
		if t.weight == 0 {
			continue
		}
		bit := uint8(1) << (lane % 8)
		s.seen[t.node][lane/8] |= bit
		neighbors := s.neighbors.of(t.node)
		for _, u := range neighbors {
			s.seen[u][lane/8] |= bit
			adjacent += uint64(t.weight) * uint64(s.weights[u])
		}
		if len(neighbors) > 0 {
			twins += uint64(t.weight) * uint64(s.weights[t.node]-1)
		}
	}
	return adjacent, twins
}
