package lookup

import (
	"slices"
	"sort"
)

// Compress returns the smallest table that forwards every address as routes do, in
// the order of Compare. The hop drop means no route, both in routes and in the
// result. Of two routes for one prefix the later counts.
//
// This is ORTC (Draves, King, Venkatachary and Zill, 1999). On the way up a binary
// trie, each node gets the hops that are cheapest to inherit there: those common to
// its halves, or else all of either. On the way down, a node needs a route only if
// what it does inherit is not among them.
func Compress(routes []Route, drop Hop) []Route {
	sorted := make([]ortcRoute, 0, len(routes))
	for _, r := range routes {
		if p, ok := prefixOf(r.Prefix); ok {
			sorted = append(sorted, ortcRoute{p, r.Hop})
		}
	}
	slices.SortStableFunc(sorted, func(a, b ortcRoute) int { return a.compare(b.prefix) })
	first6 := sort.Search(len(sorted), func(i int) bool { return sorted[i].family == ipv6 })
	var o ortc
	for family, routes := range [][]ortcRoute{sorted[:first6], sorted[first6:]} {
		o.nodes, o.hops = o.nodes[:0], o.hops[:0]
		o.choose(o.gather(routes, 0, drop), prefix{family: uint8(family)}, drop)
	}
	return o.result
}

type ortcRoute struct {
	prefix
	hop Hop
}

// ortc holds the trie between the two passes. Only nodes whose halves differ are kept.
type ortc struct {
	nodes  [][2]subtree
	hops   []Hop // the sorted sets of two or more
	result []Route
}

// A subtree has count cheapest hops: first itself if there is one, or else those from
// hops[first] on. Its halves are nodes[halves-1], unless it is all of one hop.
type subtree struct{ halves, first, count uint32 }

// cheapest lists a subtree's cheapest hops, in order. A single one is put into one, which saves allocating.
func (o *ortc) cheapest(s subtree, one *[1]Hop) []Hop {
	one[0] = s.first
	if s.count == 1 {
		return one[:]
	}
	return o.hops[s.first:][:s.count]
}

// gather is the way up, for the routes that share their first depth bits.
func (o *ortc) gather(routes []ortcRoute, depth uint, inherited Hop) subtree {
	for len(routes) > 0 && routes[0].bits() == depth {
		inherited, routes = routes[0].hop, routes[1:]
	}
	if len(routes) == 0 {
		return subtree{first: inherited, count: 1}
	}
	middle := sort.Search(len(routes), func(i int) bool { return routes[i].take(depth, 1) == 1 })
	left, right := o.gather(routes[:middle], depth+1, inherited), o.gather(routes[middle:], depth+1, inherited)
	if left == right {
		return left
	}
	o.nodes = append(o.nodes, [2]subtree{left, right})
	start, a, b := len(o.hops), o.cheapest(left, new([1]Hop)), o.cheapest(right, new([1]Hop))
	for _, hop := range a {
		if _, common := slices.BinarySearch(b, hop); common {
			o.hops = append(o.hops, hop)
		}
	}
	if len(o.hops) == start {
		o.hops = append(append(o.hops, a...), b...)
		slices.Sort(o.hops[start:])
	}
	s := subtree{uint32(len(o.nodes)), uint32(start), uint32(len(o.hops) - start)}
	if s.count == 1 {
		s.first, o.hops = o.hops[start], o.hops[:start]
	}
	return s
}

// choose is the way down. It adds a route for p unless the hop that p inherits is among its cheapest.
func (o *ortc) choose(s subtree, p prefix, inherited Hop) {
	hops := o.cheapest(s, new([1]Hop))
	if _, ok := slices.BinarySearch(hops, inherited); !ok {
		inherited, o.result = hops[0], append(o.result, Route{p.public(), hops[0]})
	}
	for bit := uint32(0); bit < 2 && s.halves != 0; bit++ {
		o.choose(o.nodes[s.halves-1][bit], p.extended(bit, 1), inherited)
	}
}
