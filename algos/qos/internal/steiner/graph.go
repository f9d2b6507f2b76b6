// Package steiner finds a cheap tree that joins some terminals of an undirected graph.
package steiner

import (
	"cmp"
	"math"
	"slices"
)

// Vertex counts from 0.
type Vertex = int32

const noVertex Vertex = -1

var inf = math.Inf(1)

// Graph is an undirected graph with costs on its edges.
type Graph struct {
	edges    []edge    // from the cheapest on, so that sorting their numbers sorts by cost
	incident [][]int32 // each vertex's edges, in order
}

// Edge joins two vertices.
type Edge struct {
	A, B Vertex
	Cost float64
}

type edge struct {
	a, b Vertex
	cost float64
}

func (e edge) other(v Vertex) Vertex { return e.a ^ e.b ^ v }

// NewGraph takes at most one edge for each pair.
func NewGraph(vertices int, edges []Edge) *Graph {
	g := &Graph{incident: make([][]int32, vertices)}
	for _, e := range edges {
		g.edges = append(g.edges, edge{e.A, e.B, e.Cost})
	}
	slices.SortStableFunc(g.edges, func(a, b edge) int { return cmp.Compare(a.cost, b.cost) })
	for i, e := range g.edges {
		g.incident[e.a] = append(g.incident[e.a], int32(i))
		g.incident[e.b] = append(g.incident[e.b], int32(i))
	}
	return g
}

// orient lists a tree's edges away from a root, each after the one that enters its A.
func (g *Graph) orient(tree []int32, root Vertex) (oriented []Edge) {
	left := make([]bool, len(g.edges))
	for _, e := range tree {
		left[e] = true
	}
	for queue := []Vertex{root}; len(queue) > 0; queue = queue[1:] {
		for _, e := range g.incident[queue[0]] {
			if left[e] {
				left[e] = false
				child := g.edges[e].other(queue[0])
				oriented = append(oriented, Edge{queue[0], child, g.edges[e].cost})
				queue = append(queue, child)
			}
		}
	}
	return oriented
}
