package model

import (
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/algos/route"
)

// Census counts pair by pair, with elected routes from BGP and the other lengths
// from the paths themselves. Nil destinations means all.
func Census(g *asgraph.Graph, destinations []asgraph.Node) census.Result {
	if destinations == nil {
		for v := range asgraph.Node(g.Len()) {
			destinations = append(destinations, v)
		}
	}
	var r census.Result
	count := func(l census.Length, length int) {
		if length == 0 {
			return
		}
		for len(r.Histograms[l]) <= length {
			r.Histograms[l] = append(r.Histograms[l], 0)
		}
		r.Histograms[l][length]++
	}
	var types [route.Self + 1]uint64
	bgp := NewBGP(g, 1)
	for _, dest := range destinations {
		paths := pathsTo(g, dest)
		for v, elected := range bgp.Routes(dest) {
			types[elected.Type]++
			if elected.Type == route.Self {
				continue
			}
			shortest := 0
			for _, length := range paths[v].valleyFree {
				if length > 0 {
					lower(&shortest, length)
				}
			}
			count(census.Elected, int(elected.Length))
			count(census.SameType, paths[v].valleyFree[elected.Type])
			count(census.ValleyFree, shortest)
			count(census.Unconstrained, paths[v].anyPolicy)
		}
	}
	r.Types = census.Types{
		Customer: types[route.Customer],
		Peer:     types[route.Peer],
		Provider: types[route.Provider],
		None:     types[route.None],
	}
	return r
}
