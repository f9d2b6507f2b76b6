package graphs

import (
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/check/judge"
)

// Guard notes a graph's neighbours. The function returned reports any that have
// been written to since, and puts them back.
func Guard(g *asgraph.Graph) (restore func() error) {
	kept := make([]asgraph.Node, 0, 2*g.NumLinks())
	for v := range asgraph.Node(g.Len()) {
		kept = append(kept, g.Neighbors(v)...)
	}
	return func() (err error) {
		rest := kept
		for v := range asgraph.Node(g.Len()) {
			neighbors := g.Neighbors(v)
			if err == nil && !slices.Equal(neighbors, rest[:len(neighbors)]) {
				err = judge.Wrong("it changes the graph that it was given: it writes to the neighbours of AS%d", g.ASN(v))
			}
			rest = rest[copy(neighbors, rest):]
		}
		return err
	}
}

// Guarded adds the law that an implementation leaves its graph alone. A change is
// reported before anything else, since it would make nonsense of the reference.
func Guarded(g *asgraph.Graph, use func() error) (err error) {
	restore := Guard(g)
	defer func() {
		if changed := restore(); changed != nil {
			_ = recover()
			err = changed
		}
	}()
	return use()
}
