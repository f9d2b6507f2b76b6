package model

import (
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/route"
)

// shortestPaths holds the least lengths from one AS to another; 0 is no path.
type shortestPaths struct {
	valleyFree [route.Self]int // by the type of the first hop
	anyPolicy  int
}

func lower(least *int, length int) {
	if *least == 0 || length < *least {
		*least = length
	}
}

// hops lists v's neighbours by what they are to it.
func hops(g *asgraph.Graph, v asgraph.Node) [route.Self][]asgraph.Node {
	return [...][]asgraph.Node{route.Provider: g.Providers(v), route.Peer: g.Peers(v), route.Customer: g.Customers(v)}
}

// mayFollow is the valley-free rule: only a climb may be followed by anything but a descent.
func mayFollow(previous, next route.Type) bool {
	return previous == route.Provider || next == route.Customer
}

// enumeratePaths walks every simple path that ends at dest, backward. It takes
// exponential time.
func enumeratePaths(g *asgraph.Graph, dest asgraph.Node) []shortestPaths {
	found := make([]shortestPaths, g.Len())
	onPath := make([]bool, g.Len())
	var extend func(v asgraph.Node, first route.Type, length int, valleyFree bool)
	extend = func(v asgraph.Node, first route.Type, length int, valleyFree bool) {
		onPath[v] = true
		for kind, neighbors := range hops(g, v) {
			for _, u := range neighbors {
				if onPath[u] {
					continue
				}
				hop := seenFromOtherEnd(kind)
				allowed := valleyFree && mayFollow(hop, first)
				lower(&found[u].anyPolicy, length+1)
				if allowed {
					lower(&found[u].valleyFree[hop], length+1)
				}
				extend(u, hop, length+1, allowed)
			}
		}
		onPath[v] = false
	}
	extend(dest, route.Customer, 0, true)
	return found
}

func seenFromOtherEnd(kind int) route.Type { return route.Provider + route.Customer - route.Type(kind) }

// searchPaths is for graphs too large to enumerate. It searches breadth-first over
// pairs of an AS and a first hop, so it finds walks. The shortest walk overall
// is a path, and so is the shortest of the best type, and no other is ever used.
func searchPaths(g *asgraph.Graph, dest asgraph.Node) []shortestPaths {
	type state struct {
		v      asgraph.Node
		first  route.Type
		length int
	}
	found := make([]shortestPaths, g.Len())
	for queue := []state{{dest, route.Customer, 0}}; len(queue) > 0; queue = queue[1:] {
		s := queue[0]
		for kind, neighbors := range hops(g, s.v) {
			hop := seenFromOtherEnd(kind)
			for _, u := range neighbors {
				if u != dest && mayFollow(hop, s.first) && found[u].valleyFree[hop] == 0 {
					found[u].valleyFree[hop] = s.length + 1
					queue = append(queue, state{u, hop, s.length + 1})
				}
			}
		}
	}
	for queue := []asgraph.Node{dest}; len(queue) > 0; queue = queue[1:] {
		for _, u := range g.Neighbors(queue[0]) {
			if u != dest && found[u].anyPolicy == 0 {
				found[u].anyPolicy = found[queue[0]].anyPolicy + 1
				queue = append(queue, u)
			}
		}
	}
	return found
}

func pathsTo(g *asgraph.Graph, dest asgraph.Node) []shortestPaths {
	const mostToEnumerate = 14
	if g.NumLinks() <= mostToEnumerate {
		return enumeratePaths(g, dest)
	}
	return searchPaths(g, dest)
}

// Unreachable lists the ASes that have no valley-free path to dest.
func Unreachable(g *asgraph.Graph, dest asgraph.Node) (cutOff []asgraph.Node) {
	for v, paths := range pathsTo(g, dest) {
		if asgraph.Node(v) != dest && paths.valleyFree == [route.Self]int{} {
			cutOff = append(cutOff, asgraph.Node(v))
		}
	}
	return cutOff
}

// OwnProvider reports whether climbing from v can lead back to v.
func OwnProvider(g *asgraph.Graph, v asgraph.Node) bool {
	above := make(map[asgraph.Node]bool)
	for queue := []asgraph.Node{v}; len(queue) > 0; queue = queue[1:] {
		for _, p := range g.Providers(queue[0]) {
			if !above[p] {
				above[p] = true
				queue = append(queue, p)
			}
		}
	}
	return above[v]
}
