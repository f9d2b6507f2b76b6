package cycle

import (
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
)

// searchIteratively is the depth-first search of searchRecursively on a stack of its own, which
// costs eight bytes a level instead of a call frame. O(V+E).
func searchIteratively(g *asgraph.Graph) []asgraph.Node {
	marks := make([]mark, g.Len())
	tried := make([]int32, g.Len()) // how many of each AS's customers
	stack := make([]asgraph.Node, 0, g.Len())
	for root := range asgraph.Node(g.Len()) {
		if marks[root] != unvisited {
			continue
		}
		marks[root] = onStack
		stack = append(stack, root)
	descend:
		for len(stack) > 0 {
			v := stack[len(stack)-1]
			for i, c := range g.Customers(v)[tried[v]:] {
				switch marks[c] {
				case onStack:
					return stack[slices.Index(stack, c):]
				case unvisited:
					tried[v] += int32(i) + 1
					marks[c] = onStack
					stack = append(stack, c)
					continue descend
				}
			}
			marks[v], stack = finished, stack[:len(stack)-1]
		}
	}
	return nil
}
