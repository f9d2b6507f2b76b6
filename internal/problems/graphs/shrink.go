package graphs

import (
	"iter"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/check/cases"
)

// Shrinker asks fewer queries, drops ASes, drops links, merges ASes, and at last
// renumbers from 1. It makes no customer cycle unless cycles is set.
func Shrinker(cycles bool) func(Case) iter.Seq[Case] {
	return func(c Case) iter.Seq[Case] {
		return func(yield func(Case) bool) {
			for _, queries := range []int{0, c.Queries / 2} {
				if queries < c.Queries && !yield(Case{Graph: c.Graph, To: c.To, Queries: queries}) {
					return
				}
			}
			for g := range smallerGraphs(c) {
				to := slices.DeleteFunc(slices.Clone(c.To), func(asn asgraph.ASN) bool { _, ok := g.Node(asn); return !ok })
				if (cycles || !IsCyclic(g)) && !yield(Case{Graph: g, To: to, Queries: c.Queries}) {
					return
				}
			}
			if len(c.To) > 0 && !yield(Case{Graph: c.Graph, Queries: c.Queries}) {
				return
			}
			if !isDense(c.Graph) {
				yield(renumbered(c, fromOne))
			}
		}
	}
}

// smallerGraphs leave no AS newly without links, since a plain file reads best.
func smallerGraphs(c Case) iter.Seq[*asgraph.Graph] {
	return func(yield func(*asgraph.Graph) bool) {
		links, isolated := c.Links(), Isolated(c.Graph)
		offer := func(links []asgraph.Link, isolated []asgraph.ASN) bool {
			return len(links)+len(isolated) == 0 || yield(New(links, isolated...))
		}
		for kept := range cases.Omissions(isolated) {
			if !offer(links, kept) {
				return
			}
		}
		ases := leastConnectedFirst(c)
		for kept := range cases.Omissions(ases) {
			stays := make(map[asgraph.ASN]bool, len(kept))
			for _, asn := range kept {
				stays[asn] = true
			}
			if !offer(slices.DeleteFunc(slices.Clone(links), func(l asgraph.Link) bool { return !stays[l.A] || !stays[l.B] }), isolated) {
				return
			}
		}
		for kept := range cases.Omissions(links) {
			if !offer(kept, isolated) {
				return
			}
		}
		for _, from := range ases {
			for _, into := range ases {
				if from != into && !offer(merged(links, from, into), isolated) {
					return
				}
			}
		}
	}
}

// leastConnectedFirst lists the ASes that have links, and the case's destinations last.
// Halving then takes stubs before the hubs that hold a real graph together.
func leastConnectedFirst(c Case) (ases []asgraph.ASN) {
	nodes := SomeNodes(c.Graph, c.Len())
	destinations := Pinned(c)
	weight := func(v asgraph.Node) int {
		if slices.Contains(destinations, v) {
			return c.Len()
		}
		return len(c.Neighbors(v))
	}
	slices.SortStableFunc(nodes, func(u, v asgraph.Node) int { return weight(u) - weight(v) })
	for _, v := range nodes {
		if len(c.Neighbors(v)) > 0 {
			ases = append(ases, c.ASN(v))
		}
	}
	return ases
}

func merged(links []asgraph.Link, from, into asgraph.ASN) []asgraph.Link {
	links = slices.Clone(links)
	for i, l := range links {
		if l.A == from {
			links[i].A = into
		}
		if l.B == from {
			links[i].B = into
		}
	}
	return distinct(links)
}
