package cycle

import (
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
)

// searchRecursively goes depth-first down customer links. A link to an AS that is
// still on the stack closes a cycle (Tarjan, 1972). O(V+E).
func searchRecursively(g *asgraph.Graph) []asgraph.Node {
	s := recursion{g: g, marks: make([]mark, g.Len())}
	for v := range asgraph.Node(g.Len()) {
		if s.marks[v] == unvisited && s.visit(v, 1) {
			// The path was recorded while unwinding, from the AS met twice up to v.
			end := 1 + slices.Index(s.path[1:], s.path[0])
			slices.Reverse(s.path[:end])
			return s.path[:end]
		}
	}
	return nil
}

// framesPerStack keeps the deepest graph within Go's limit on one goroutine's stack.
const framesPerStack = 1 << 20

type recursion struct {
	g     *asgraph.Graph
	marks []mark
	path  []asgraph.Node
}

func (s *recursion) visit(v asgraph.Node, depth int) (found bool) {
	if depth == framesPerStack {
		return s.visitOnNewStack(v)
	}
	s.marks[v] = onStack
	for _, c := range s.g.Customers(v) {
		if s.marks[c] == onStack {
			s.path = append(s.path, c, v)
			return true
		}
		if s.marks[c] == unvisited && s.visit(c, depth+1) {
			s.path = append(s.path, v)
			return true
		}
	}
	s.marks[v] = finished
	return false
}

func (s *recursion) visitOnNewStack(v asgraph.Node) bool {
	found := make(chan bool)
	go func() { found <- s.visit(v, 1) }()
	return <-found
}
