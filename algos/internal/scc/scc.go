// Package scc finds the strongly connected components of the provider hierarchy:
// the groups of ASes that are all indirect providers of each other.
package scc

import "github.com/routebench/routebench/algos/asgraph"

// Components numbers each AS's component, from 0 to count-1. It is Tarjan's
// algorithm on an explicit stack, so no depth overflows it. O(V+E).
func Components(g *asgraph.Graph) (component []int32, count int) {
	type frame struct{ v, tried, order int32 }
	const open = -1
	component = make([]int32, g.Len())
	low := make([]int32, g.Len()) // 0 until visited
	var stack []frame
	var unassigned []asgraph.Node
	visited := int32(0)
	enter := func(v asgraph.Node) {
		visited++
		low[v], component[v] = visited, open
		stack = append(stack, frame{v: v, order: visited})
		unassigned = append(unassigned, v)
	}
	for root := range asgraph.Node(g.Len()) {
		if low[root] == 0 {
			enter(root)
		}
	climb:
		for len(stack) > 0 {
			f := &stack[len(stack)-1]
			for providers := g.Providers(f.v); int(f.tried) < len(providers); f.tried++ {
				p := providers[f.tried]
				if low[p] == 0 {
					enter(p) // p is looked at again on the way back
					continue climb
				}
				if component[p] == open {
					low[f.v] = min(low[f.v], low[p])
				}
			}
			if low[f.v] == f.order {
				for component[f.v] == open {
					last := len(unassigned) - 1
					component[unassigned[last]], unassigned = int32(count), unassigned[:last]
				}
				count++
			}
			stack = stack[:len(stack)-1]
		}
	}
	return component, count
}
