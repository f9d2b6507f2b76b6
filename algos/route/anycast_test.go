package route_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/route"
)

func randomGraph(t *testing.T, r *rand.Rand) *asgraph.Graph {
	n := 2 + r.IntN(14)
	var links []asgraph.Link
	var ases []asgraph.ASN
	for _, i := range r.Perm(n) {
		for _, above := range ases {
			if r.IntN(4) == 0 {
				links = append(links, asgraph.Link{A: above, B: asgraph.ASN(1 + i), Peer: r.IntN(3) == 0})
			}
		}
		ases = append(ases, asgraph.ASN(1+i))
	}
	g, err := asgraph.New(links, ases...)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// bestOffers passes whole paths until nothing changes, and gives each AS's path and its equally good neighbours.
func bestOffers(g *asgraph.Graph, origins []route.Origin) (paths, ties [][]asgraph.Node, types []route.Type) {
	paths, ties, types = make([][]asgraph.Node, g.Len()), make([][]asgraph.Node, g.Len()), make([]route.Type, g.Len())
	for _, o := range origins {
		paths[o.Node], types[o.Node] = slices.Repeat([]asgraph.Node{o.Node}, 1+int(o.Prepend)), route.Self
	}
	for range 4 * g.Len() {
		for v := range asgraph.Node(g.Len()) {
			if types[v] == route.Self {
				continue
			}
			paths[v], ties[v], types[v] = nil, nil, route.None
			for i, neighbours := range [][]asgraph.Node{g.Customers(v), g.Peers(v), g.Providers(v)} {
				kind := []route.Type{route.Customer, route.Peer, route.Provider}[i]
				for _, u := range slices.Sorted(slices.Values(neighbours)) {
					switch {
					case types[u] == route.None, types[u] < route.Customer && kind != route.Provider, slices.Contains(paths[u], v), kind < types[v]:
					case paths[v] == nil || 1+len(paths[u]) < len(paths[v]):
						paths[v], ties[v], types[v] = append([]asgraph.Node{v}, paths[u]...), []asgraph.Node{u}, kind
					case 1+len(paths[u]) == len(paths[v]):
						ties[v] = append(ties[v], u)
					}
				}
			}
		}
	}
	return paths, ties, types
}

func TestAnycastIsWhatPassingPathsSettlesOn(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		g := randomGraph(t, r)
		var origins []route.Origin
		for _, v := range r.Perm(g.Len())[:1+r.IntN(min(g.Len(), 3))] {
			origins = append(origins, route.Origin{Node: asgraph.Node(v), Prepend: []uint8{0, 0, 1, 2, 255}[r.IntN(5)]})
		}
		routes := route.Anycast(g, origins)
		paths, ties, types := bestOffers(g, origins)
		for v := range asgraph.Node(g.Len()) {
			want := route.Route{Type: types[v]}
			if len(ties[v]) > 0 {
				want.Length, want.NextHop = int32(len(paths[v])-1), paths[v][1]
			}
			if got := route.Ties(g, routes, origins, v); routes[v] != want || !slices.Equal(got, ties[v]) {
				t.Fatalf("on %v to %v, node %d has %v and ties %v, not %v and %v", g.Links(), origins, v, routes[v], got, want, ties[v])
			}
		}
	}
}
