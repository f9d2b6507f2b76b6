// Package cycle asks whether some AS is its own indirect provider. Routing is
// not sure to settle on a graph with such a customer cycle.
package cycle

import (
	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
)

// Finder returns a customer cycle, or nil if g has none. In a cycle no AS occurs
// twice, each is a provider of the next, and the last is a provider of the first.
// The cycle is the caller's to keep.
type Finder func(g *asgraph.Graph) []asgraph.Node

// Impls lists the implementations, the default first.
func Impls() []algos.Impl[Finder] {
	linear, perAS := algos.Linear("O(V+E)"), algos.Linear("O(V)")
	return []algos.Impl[Finder]{
		{Name: "kahn", About: "peels ASes that have no provider left", Time: linear, Memory: perAS, New: Kahn},
		{Name: "iterative", About: "depth-first search on an explicit stack", Time: linear, Memory: perAS, New: searchIteratively},
		{Name: "recursive", About: "depth-first search on the call stack", Time: linear, Memory: perAS, New: searchRecursively},
	}
}

// mark is where a depth-first search stands with an AS.
type mark uint8

const (
	unvisited mark = iota
	onStack
	finished
)
