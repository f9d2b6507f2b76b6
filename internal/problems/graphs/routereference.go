package graphs

import (
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/route"
)

// ReferenceRoutes gives each AS's elected route to dest. It settles one type of route after
// another, from the most preferred on, and within a type one length after another.
func ReferenceRoutes(g *asgraph.Graph, dest asgraph.Node) []route.Route {
	routes := make([]route.Route, g.Len())
	routes[dest].Type = route.Self
	byLength := [][]asgraph.Node{{dest}}

	// spread has every AS whose route is at least of the type exported announce it to some neighbours.
	spread := func(exported route.Type, neighbors func(asgraph.Node) []asgraph.Node, learned route.Type) {
		for length := 0; len(byLength[length]) > 0; length++ {
			if length+1 == len(byLength) {
				byLength = append(byLength, nil)
			}
			for _, v := range byLength[length] {
				if routes[v].Type < exported {
					continue
				}
				offer := route.Route{Type: learned, Length: int32(length + 1), NextHop: v}
				for _, u := range neighbors(v) {
					switch held := routes[u]; {
					case held.Type == route.None:
						routes[u] = offer
						byLength[length+1] = append(byLength[length+1], u)
					case held.Type == offer.Type && held.Length == offer.Length && v < held.NextHop:
						routes[u] = offer
					}
				}
			}
		}
	}
	spread(route.Customer, g.Providers, route.Customer)
	spread(route.Customer, g.Peers, route.Peer)
	spread(route.Provider, g.Customers, route.Provider)
	return routes
}
