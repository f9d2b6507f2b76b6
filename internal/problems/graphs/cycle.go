package graphs

import (
	"fmt"
	"slices"
	"strings"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/cycle"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/props/model"
)

// Cyclic decides whether g has a customer cycle.
func Cyclic(g *asgraph.Graph) Decision {
	if v, found := OwnProvider(g); found {
		return Decision{true, fmt.Sprintf("AS%d is its own indirect provider", g.ASN(v))}
	}
	return Decision{false, "no AS is its own indirect provider"}
}

// CompareCycle requires a real cycle exactly when there is one.
func CompareCycle(g *asgraph.Graph, found []asgraph.Node, cyclic Decision) error {
	if len(found) == 0 && cyclic.Yes {
		return judge.Differs("no cycle", cyclic.Because, "it finds no cycle, but %s", cyclic.Because)
	}
	if err := model.ValidateCycle(g, found); err != nil {
		return judge.Differs("the cycle ["+Numbers(g, found...)+"]", cyclic.Because, "%v", err)
	}
	if len(found) == 0 && found != nil {
		return judge.Differs("an empty slice", "nil",
			"where there is no cycle it returns an empty slice that is not nil, which callers take for one")
	}
	return nil
}

// RefuseCycle returns an error that shows a customer cycle, if the graph from the named file has one.
func RefuseCycle(g *asgraph.Graph, name string) error {
	found := cycle.Kahn(g)
	if found == nil {
		return nil
	}
	asns := make([]asgraph.ASN, len(found))
	for i, v := range found {
		asns[i] = g.ASN(v)
	}
	return fmt.Errorf("%s: customer cycle %s, each a provider of the next; routing may never settle. To break it: routebench as repair %s",
		name, ShowCycle(asns), name)
}

// ShowCycle spells out a cycle, and the ends of a long one.
func ShowCycle(asns []asgraph.ASN) string {
	const most = 50
	var steps []string
	for _, asn := range asns[:min(most, len(asns))] {
		steps = append(steps, fmt.Sprint("AS", asn))
	}
	if len(asns) > most {
		steps = append(steps, fmt.Sprintf("(%d more)", len(asns)-most))
	}
	return strings.Join(append(steps, steps[0]), " → ")
}

// IsCyclic reports whether g has a customer cycle.
func IsCyclic(g *asgraph.Graph) bool {
	_, cyclic := OwnProvider(g)
	return cyclic
}

// Heights gives the length of the longest chain of customers below each AS. It is -1
// for an AS on or above a customer cycle, where chains have no end.
func Heights(g *asgraph.Graph) []int {
	heights := slices.Repeat([]int{-1}, g.Len())
	measured := make([]int, g.Len()) // how many of each AS's customers
	var ready []asgraph.Node
	for v := range asgraph.Node(g.Len()) {
		if len(g.Customers(v)) == 0 {
			heights[v] = 0
			ready = append(ready, v)
		}
	}
	for ; len(ready) > 0; ready = ready[1:] {
		for _, p := range g.Providers(ready[0]) {
			measured[p]++
			if measured[p] == len(g.Customers(p)) {
				heights[p] = heights[ready[0]] + 1 // the last customer measured is the highest
				ready = append(ready, p)
			}
		}
	}
	return heights
}

// OwnProvider finds an AS that is its own indirect provider.
func OwnProvider(g *asgraph.Graph) (v asgraph.Node, found bool) {
	heights := Heights(g)
	v = asgraph.Node(slices.Index(heights, -1))
	if v < 0 {
		return 0, false
	}
	// An AS with no height has a customer with none, so descending must come round.
	for passed := make([]bool, g.Len()); !passed[v]; {
		passed[v] = true
		customers := g.Customers(v)
		v = customers[slices.IndexFunc(customers, func(c asgraph.Node) bool { return heights[c] < 0 })]
	}
	return v, true
}
