// Package census counts, over all ordered pairs of distinct ASes, the types of
// the elected routes and the lengths of four kinds of path. The differences
// between those lengths are the path inflation that routing policy causes.
package census

import (
	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
)

// Length is a kind of path length. For any pair, each is at least the next.
type Length uint8

// The four lengths.
const (
	Elected       Length = iota // of the route that BGP elects
	SameType                    // of the shortest valley-free path of the elected route's type
	ValleyFree                  // of the shortest valley-free path
	Unconstrained               // of the shortest path, whatever the policy
	numLengths
)

// String is the length's name as the command line spells it.
func (l Length) String() string {
	if l >= numLengths {
		return "invalid"
	}
	return [...]string{"elected", "same_type", "valley_free", "unconstrained"}[l]
}

// Options say what to count. The zero value counts everything on all cores.
type Options struct {
	// Lengths picks the histograms. Empty means all four. Types are always counted.
	Lengths []Length
	// Destinations restricts the pairs to these distinct ASes. Nil means all.
	Destinations []asgraph.Node
	// Workers is the number of threads. Zero means one per core.
	Workers int
}

// Types counts pairs by the type of the elected route.
type Types struct {
	Customer uint64 `json:"customer"`
	Peer     uint64 `json:"peer"`
	Provider uint64 `json:"provider"`
	None     uint64 `json:"none"`
}

// Result is a census.
type Result struct {
	Types Types
	// Histograms[l][k] counts the pairs whose Length l is k. A histogram ends at
	// the last length that occurs, and is empty if it was not asked for.
	Histograms [numLengths][]uint64
}

// Counter takes the census of a graph that has no customer cycle. It leaves the options' slices as
// they are, up to their capacity, and the caller may then reuse them. The result is the caller's to keep.
type Counter func(g *asgraph.Graph, options Options) Result

// Impls lists the implementations that this CPU can run, the default first.
func Impls() []algos.Impl[Counter] {
	linear, quadratic := algos.Linear("O(V+E)"), algos.Quadratic("O(V(V+E))")
	impls := []algos.Impl[Counter]{
		{Name: "lanes", About: "64 destinations per sweep, on the widest kernel this CPU has", Time: quadratic, Memory: linear, New: Lanes},
	}
	for _, k := range kernels() {
		impls = append(impls, algos.Impl[Counter]{
			Name: "lanes-" + k.name, About: "lanes on the " + k.about + " kernel", Time: quadratic, Memory: linear, New: k.census, VariantOf: "lanes",
		})
	}
	return append(
		impls,
		algos.Impl[Counter]{
			Name:   "fifo",
			About:  "one breadth-first search per destination",
			Time:   quadratic,
			Memory: linear,
			New:    countByFIFO,
		},
		algos.Impl[Counter]{
			Name:   "heap",
			About:  "one Dijkstra search per destination",
			Time:   algos.Quadratic("O(V(V+E) log V)"),
			Memory: linear,
			New:    countByHeap,
		},
	)
}
