package structure

import (
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/internal/scc"
	"github.com/routebench/routebench/internal/base/pqueue"
)

// cycleBreakers finds few transit links whose removal leaves no customer cycle. To find the fewest is the feedback
// arc set problem, which is NP-hard. So it orders the ASes from top to bottom, and removes the links that point
// upward, which breaks every cycle. Then it puts back each of those that closes no cycle after all.
func cycleBreakers(g *asgraph.Graph) []asgraph.Link {
	group, groups := scc.Components(g)
	if groups == g.Len() {
		return nil
	}
	rank := rankHierarchy(g, group)
	kept := make([][]asgraph.Node, g.Len()) // customers within the same group
	var upward [][2]asgraph.Node
	for v := range asgraph.Node(g.Len()) {
		for _, c := range g.Customers(v) {
			if group[c] == group[v] && rank[c] < rank[v] {
				upward = append(upward, [2]asgraph.Node{v, c})
			} else if group[c] == group[v] {
				kept[v] = append(kept[v], c)
			}
		}
	}

	effort := 100_000_000 // links looked at; giving back is quadratic, and optional
	seen := make([]int, g.Len())
	var removed []asgraph.Link
	for i, link := range upward {
		v, c := link[0], link[1]
		seen[c] = i + 1
		for queue := []asgraph.Node{c}; len(queue) > 0 && seen[v] != i+1 && effort > 0; queue = queue[1:] {
			for _, u := range kept[queue[0]] {
				effort--
				if seen[u] != i+1 {
					seen[u] = i + 1
					queue = append(queue, u)
				}
			}
		}
		if seen[v] == i+1 || effort <= 0 {
			removed = append(removed, asgraph.Link{A: g.ASN(v), B: g.ASN(c)})
		} else {
			kept[v] = append(kept[v], c)
		}
	}
	return removed
}

// rankHierarchy orders the ASes so that few links within a group point upward
// (Eades, Lin and Smyth, 1993). An AS with no customer left goes to the bottom.
// One with no provider left, or else the greatest surplus of customers, goes to the top.
func rankHierarchy(g *asgraph.Graph, group []int32) []int {
	providers, customers := make([]int, g.Len()), make([]int, g.Len())
	for v := range asgraph.Node(g.Len()) {
		for _, c := range g.Customers(v) {
			if group[c] == group[v] {
				customers[v]++
				providers[c]++
			}
		}
	}
	urgency := func(v asgraph.Node) int {
		if providers[v] == 0 || customers[v] == 0 {
			return -g.Len()
		}
		return providers[v] - customers[v]
	}
	heap := pqueue.NewIndexed[int](g.Len())
	keys := make([]int, g.Len())
	for v := range asgraph.Node(g.Len()) {
		keys[v] = urgency(v)
		heap.Lower(v, keys[v])
	}
	rank := make([]int, g.Len()) // 0 until placed
	release := func(v asgraph.Node, neighbors []asgraph.Node, count []int) {
		for _, u := range neighbors {
			if group[u] == group[v] && rank[u] == 0 {
				count[u]--
				if urgency(u) < keys[u] {
					keys[u] = urgency(u)
					heap.Lower(u, keys[u])
				}
			}
		}
	}
	for top, bottom := 1, g.Len(); heap.Len() > 0; {
		v, key := heap.Pop()
		switch {
		case urgency(v) > key: // the heap only lowers keys, so a raised one is found here
			keys[v] = urgency(v)
			heap.Lower(v, keys[v])
			continue
		case customers[v] == 0:
			rank[v], bottom = bottom, bottom-1
		default:
			rank[v], top = top, top+1
		}
		release(v, g.Customers(v), providers)
		release(v, g.Providers(v), customers)
	}
	return rank
}
