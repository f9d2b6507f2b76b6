package qos

import (
	"cmp"
	"slices"
)

// undirectedGraph is a network in which a link costs the same whichever way, and however entered.
type undirectedGraph struct {
	edges    []edge    // from the cheapest on, so that sorting their numbers sorts by cost
	incident [][]int32 // each AS's edges, in order
}

type edge struct {
	a, b AS
	cost float64
}

func (e edge) other(v AS) AS { return e.a ^ e.b ^ v }

// asUndirected returns nil for a network that is not.
func asUndirected(n *Network) *undirectedGraph {
	if !n.ordinary() {
		return nil
	}
	u := &undirectedGraph{incident: make([][]int32, n.numASes())}
	for i, step := range n.steps {
		if i > 0 && step.From == n.steps[i-1].From && step.To == n.steps[i-1].To {
			continue // a dearer alternative
		}
		back, ok := n.cheapestStep(step.To, step.From)
		if !ok || n.costs[back] != n.costs[i] {
			return nil
		}
		if step.From < step.To {
			u.edges = append(u.edges, edge{step.From, step.To, n.costs[i]})
		}
	}
	slices.SortStableFunc(u.edges, func(a, b edge) int { return cmp.Compare(a.cost, b.cost) })
	for i, e := range u.edges {
		u.incident[e.a], u.incident[e.b] = append(u.incident[e.a], int32(i)), append(u.incident[e.b], int32(i))
	}
	return u
}

// orient turns a tree of edges into steps away from the source.
func (u *undirectedGraph) orient(t *task, tree []int32) (steps []int32) {
	left := make([]bool, len(u.edges))
	for _, e := range tree {
		left[e] = true
	}
	for queue := []AS{t.From}; len(queue) > 0; queue = queue[1:] {
		for _, e := range u.incident[queue[0]] {
			if child := u.edges[e].other(queue[0]); left[e] {
				step, _ := t.cheapestStep(queue[0], child)
				left[e], steps, queue = false, append(steps, step), append(queue, child)
			}
		}
	}
	return steps
}

// A spanner finds minimum spanning trees of few edges, in time that does not depend on the graph's size.
type spanner struct {
	*undirectedGraph
	terminal []bool
	count    int // of terminals
	vertices []spanVertex
	work     int
}

type spanVertex struct {
	leader AS
	// edges is the exclusive or of its edges' numbers: a leaf's only one.
	degree, edges int32
}

func (s *spanner) leader(v AS) AS {
	for s.vertices[v].leader != v {
		s.vertices[v].leader = s.vertices[s.vertices[v].leader].leader
		v = s.vertices[v].leader
	}
	return v
}

// span runs Kruskal's algorithm on sorted edges, leaving out one AS, and prunes the
// leaves that are not terminals. The cost is infinite if the terminals stay apart.
func (s *spanner) span(edges []int32, without AS, tree []int32) ([]int32, float64) {
	s.work += 3 * len(edges)
	for _, i := range edges {
		e := s.edges[i]
		s.vertices[e.a], s.vertices[e.b] = spanVertex{leader: e.a}, spanVertex{leader: e.b}
	}
	toggle := func(i, by int32) {
		for _, v := range [2]AS{s.edges[i].a, s.edges[i].b} {
			s.vertices[v].degree, s.vertices[v].edges = s.vertices[v].degree+by, s.vertices[v].edges^i
		}
	}
	for _, i := range edges {
		if e := s.edges[i]; e.a != without && e.b != without {
			if a, b := s.leader(e.a), s.leader(e.b); a != b {
				s.vertices[b].leader, tree = a, append(tree, i)
				toggle(i, 1)
			}
		}
	}
	for _, i := range tree {
		for _, v := range [2]AS{s.edges[i].a, s.edges[i].b} {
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

	// Count each terminal once, by its share of its edges.
	cost, terminals := 0.0, 0.0
	for _, i := range tree {
		for _, v := range [2]AS{s.edges[i].a, s.edges[i].b} {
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
