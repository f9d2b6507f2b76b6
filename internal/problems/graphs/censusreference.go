package graphs

import (
	"fmt"
	"math"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/algos/route"
)

const noPath = math.MaxInt32

// ReferenceCensus counts the pairs toward some destinations, or toward all for nil, with a few
// searches for each. Stubs with the same providers and peers mirror each other, so the
// first of them is counted for all.
func ReferenceCensus(g *asgraph.Graph, destinations []asgraph.Node) census.Result {
	if destinations == nil {
		for v := range asgraph.Node(g.Len()) {
			destinations = append(destinations, v)
		}
	}
	firstAlike := make(map[string]asgraph.Node)
	weights := make(map[asgraph.Node]uint64)
	for _, dest := range destinations {
		if len(g.Customers(dest)) == 0 {
			neighbors := fmt.Sprint(g.Providers(dest), g.Peers(dest))
			if first, ok := firstAlike[neighbors]; ok {
				dest = first
			}
			firstAlike[neighbors] = dest
		}
		weights[dest]++
	}
	var total census.Result
	for dest, weight := range weights {
		countToward(&total, g, dest, weight)
	}
	return total
}

// OnlyLengths leaves a census with the histograms that a list of lengths asks for.
func OnlyLengths(r census.Result, lengths []census.Length) census.Result {
	for l := range r.Histograms {
		if len(lengths) > 0 && !slices.Contains(lengths, census.Length(l)) {
			r.Histograms[l] = nil
		}
	}
	return r
}

func countToward(total *census.Result, g *asgraph.Graph, dest asgraph.Node, weight uint64) {
	count := func(l census.Length, length int32) {
		if length == noPath {
			return
		}
		for len(total.Histograms[l]) <= int(length) {
			total.Histograms[l] = append(total.Histograms[l], 0)
		}
		total.Histograms[l][length] += weight
	}
	routes := ReferenceRoutes(g, dest)
	valleyFree := valleyFreeLengths(g, routes)
	unconstrained := slices.Repeat([]int32{noPath}, g.Len())
	unconstrained[dest] = 0
	shorten(unconstrained, g.Neighbors)

	for v := range asgraph.Node(g.Len()) {
		// Customer and peer routes are the shortest of their type. A provider's route
		// need not be, since the provider may prefer a longer one.
		elected, sameType := routes[v].Length, routes[v].Length
		switch routes[v].Type {
		case route.Self:
			continue
		case route.Customer:
			total.Types.Customer += weight
		case route.Peer:
			total.Types.Peer += weight
		case route.Provider:
			total.Types.Provider += weight
			for _, p := range g.Providers(v) {
				sameType = min(sameType-1, valleyFree[p]) + 1
			}
		case route.None:
			total.Types.None += weight
			elected, sameType = noPath, noPath
		}
		count(census.Elected, elected)
		count(census.SameType, sameType)
		count(census.ValleyFree, valleyFree[v])
		count(census.Unconstrained, unconstrained[v])
	}
}

// valleyFreeLengths starts from the descents, which are the customer routes. It puts at
// most one peer link before each, and then any climb.
func valleyFreeLengths(g *asgraph.Graph, routes []route.Route) []int32 {
	lengths := slices.Repeat([]int32{noPath}, g.Len())
	for v, r := range routes {
		if r.Type < route.Customer {
			continue
		}
		lengths[v] = min(lengths[v], r.Length)
		for _, peer := range g.Peers(asgraph.Node(v)) {
			lengths[peer] = min(lengths[peer], r.Length+1)
		}
	}
	shorten(lengths, g.Customers)
	return lengths
}

// shorten offers each AS's length, plus one, to some of its neighbours, shortest first.
func shorten(lengths []int32, neighbors func(asgraph.Node) []asgraph.Node) {
	var byLength [][]asgraph.Node
	file := func(v asgraph.Node) {
		for len(byLength) <= int(lengths[v]) {
			byLength = append(byLength, nil)
		}
		byLength[lengths[v]] = append(byLength[lengths[v]], v)
	}
	for v, length := range lengths {
		if length != noPath {
			file(asgraph.Node(v))
		}
	}
	for length := int32(0); int(length) < len(byLength); length++ {
		for _, v := range byLength[length] {
			for _, u := range neighbors(v) {
				if length+1 < lengths[u] {
					lengths[u] = length + 1
					file(u)
				}
			}
		}
	}
}
