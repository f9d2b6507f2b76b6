package steiner

import "slices"

// A spanner finds minimum spanning trees of few edges, in time that does not depend on the graph's size.
type spanner struct {
	*Graph
	terminal []bool
	count    int // of terminals
	vertices []spanVertex
	work     int
}

type spanVertex struct {
	leader Vertex
	// edges is the exclusive or of its edges' numbers. For a leaf that is its one edge, so leaves can be pruned
	// without adjacency lists.
	degree, edges int32
}

func (s *spanner) leader(v Vertex) Vertex {
	for s.vertices[v].leader != v {
		s.vertices[v].leader = s.vertices[s.vertices[v].leader].leader
		v = s.vertices[v].leader
	}
	return v
}

// span runs Kruskal's algorithm on sorted edges, leaving out one vertex, and prunes the
// leaves that are not terminals. The cost is infinite if the terminals stay apart.
func (s *spanner) span(edges []int32, without Vertex, tree []int32) ([]int32, float64) {
	s.work += 3 * len(edges)
	for _, i := range edges {
		e := s.edges[i]
		s.vertices[e.a], s.vertices[e.b] = spanVertex{leader: e.a}, spanVertex{leader: e.b}
	}
	toggle := func(i, by int32) {
		for _, v := range [2]Vertex{s.edges[i].a, s.edges[i].b} {
			s.vertices[v].degree, s.vertices[v].edges = s.vertices[v].degree+by, s.vertices[v].edges^i
		}
	}
	for _, i := range edges {
		if e := s.edges[i]; e.a != without && e.b != without {
			if a, b := s.leader(e.a), s.leader(e.b); a != b {
				s.vertices[b].leader = a
				tree = append(tree, i)
				toggle(i, 1)
			}
		}
	}
	for _, i := range tree {
		for _, v := range [2]Vertex{s.edges[i].a, s.edges[i].b} {
			for s.vertices[v].degree == 1 && !s.terminal[v] {
				last := s.vertices[v].edges
				toggle(last, -1)
				v = s.edges[last].other(v)
			}
		}
	}
	tree = slices.DeleteFunc(tree, func(i int32) bool {
		return s.vertices[s.edges[i].a].degree == 0 || s.vertices[s.edges[i].b].degree == 0
	})

	// The edges may form a forest, so count the terminals that are in the first tree. Each is met once for each of
	// its edges.
	cost, terminals := 0.0, 0.0
	for _, i := range tree {
		for _, v := range [2]Vertex{s.edges[i].a, s.edges[i].b} {
			if s.terminal[v] && s.leader(v) == s.leader(s.edges[tree[0]].a) {
				terminals += 1 / float64(s.vertices[v].degree)
			}
		}
		cost += s.edges[i].cost
	}
	if terminals < float64(s.count)-0.5 {
		return tree, inf
	}
	return tree, cost
}
