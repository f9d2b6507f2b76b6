package cycle

import (
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
)

// Kahn peels off ASes that have no provider left (Kahn, 1962). Each AS that
// remains has a provider that remains, so climbing among them must come round
// to a cycle. O(V+E).
func Kahn(g *asgraph.Graph) []asgraph.Node {
	providersLeft := make([]int32, g.Len())
	peeled := make([]asgraph.Node, 0, g.Len())
	for v := range asgraph.Node(g.Len()) {
		providersLeft[v] = int32(len(g.Providers(v)))
		if providersLeft[v] == 0 {
			peeled = append(peeled, v)
		}
	}
	for i := 0; i < len(peeled); i++ {
		for _, c := range g.Customers(peeled[i]) {
			providersLeft[c]--
			if providersLeft[c] == 0 {
				peeled = append(peeled, c)
			}
		}
	}
	if len(peeled) == g.Len() {
		return nil
	}

	const climbed = -1
	remains := func(v asgraph.Node) bool { return providersLeft[v] != 0 }
	v := asgraph.Node(slices.IndexFunc(providersLeft, func(n int32) bool { return n > 0 }))
	path := peeled[:0]
	for providersLeft[v] != climbed {
		providersLeft[v] = climbed
		path = append(path, v)
		providers := g.Providers(v)
		v = providers[slices.IndexFunc(providers, remains)]
	}
	cycle := path[slices.Index(path, v):]
	slices.Reverse(cycle[1:])
	return cycle
}
