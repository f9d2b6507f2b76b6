package model

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/routebench/routebench/algos/qos"
)

// Routes enumerates every route to d within the request's limits, from the cheapest on.
func (m *Market) Routes(r qos.Request, d qos.AS) (routes []qos.Tree) {
	var walk func(entry, at qos.AS, sofar qos.Tree, used []float64)
	walk = func(entry, at qos.AS, sofar qos.Tree, used []float64) {
		if at == d {
			routes = append(routes, sofar)
			return
		}
		for _, exit := range m.onward[at] {
			if slices.ContainsFunc(sofar.Links, func(l qos.Link) bool { return l.Parent == exit }) {
				continue
			}
			for _, element := range m.choices(entry, at, exit) {
				if sums, exceeded := m.spend(used, element, r.Limits); exceeded < 0 {
					links := append(slices.Clip(sofar.Links), qos.Link{Parent: at, Child: exit, Element: element})
					walk(at, exit, qos.Tree{Links: links, Cost: sofar.Cost + m.element(element).Cost}, sums)
				}
			}
		}
	}
	walk(qos.Anyone, r.From, qos.Tree{}, nil)
	slices.SortStableFunc(routes, func(a, b qos.Tree) int { return cmp.Compare(a.Cost, b.Cost) })
	return routes
}

// CheapestTree tries every choice of one route to each destination. Its cost is +Inf if none is a tree.
func (m *Market) CheapestTree(r qos.Request) qos.Tree {
	routes, best := make([][]qos.Tree, len(r.To)), qos.Tree{Cost: math.Inf(1)}
	for i, d := range r.To {
		routes[i] = m.Routes(r, d)
	}
	var choose func(next int, sofar qos.Tree)
	choose = func(next int, sofar qos.Tree) {
		if sofar.Cost >= best.Cost {
			return
		}
		if next == len(routes) {
			best = sofar
			return
		}
		for _, route := range routes[next] {
			if merged, ok := m.merge(sofar, route); ok {
				choose(next+1, merged)
			}
		}
	}
	choose(0, qos.Tree{})
	return best
}

func (m *Market) merge(tree, route qos.Tree) (merged qos.Tree, ok bool) {
	tree.Links = slices.Clip(tree.Links)
	for _, l := range route.Links {
		if i := slices.IndexFunc(tree.Links, func(old qos.Link) bool { return old.Child == l.Child }); i < 0 {
			tree.Links, tree.Cost = append(tree.Links, l), tree.Cost+m.element(l.Element).Cost
		} else if tree.Links[i] != l {
			return tree, false
		}
	}
	return tree, true
}

// Bounds gives the cost of the cheapest walk to d from every pair of entry and transit,
// by improving each until nothing changes. An entry of Anyone is a start.
func (m *Market) Bounds(d qos.AS) map[[2]qos.AS]float64 {
	bounds := make(map[[2]qos.AS]float64)
	for v := range qos.AS(len(m.Names)) {
		bounds[[2]qos.AS{qos.Anyone, v}] = math.Inf(1)
		for _, w := range m.onward[v] {
			bounds[[2]qos.AS{v, w}] = math.Inf(1)
		}
	}
	pairs := slices.Collect(maps.Keys(bounds))
	for changed := true; changed; {
		changed = false
		for _, pair := range pairs {
			least := bounds[pair]
			if pair[1] == d {
				least = 0
			}
			for _, exit := range m.onward[pair[1]] {
				for _, element := range m.choices(pair[0], pair[1], exit) {
					least = min(least, m.element(element).Cost+bounds[[2]qos.AS{pair[1], exit}])
				}
			}
			if least < bounds[pair] {
				bounds[pair], changed = least, true
			}
		}
	}
	return bounds
}
