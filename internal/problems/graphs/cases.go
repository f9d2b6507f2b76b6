package graphs

import (
	"fmt"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/cases"
)

// Draw puts providers above their customers, and peers side by side.
func Draw(g *asgraph.Graph) (edges []check.Edge) {
	for _, l := range g.Links() {
		edges = append(edges, check.Edge{From: fmt.Sprint("AS", l.A), To: fmt.Sprint("AS", l.B), Level: l.Peer})
	}
	return edges
}

// FirstWithoutLinks is the number of the small case that is the empty graph. The next mostWithoutLinks have only
// ASes.
const FirstWithoutLinks, mostWithoutLinks = 100, 3

// New is asgraph.New for links that are known to be valid.
func New(links []asgraph.Link, isolated ...asgraph.ASN) *asgraph.Graph {
	g, err := asgraph.New(links, isolated...)
	if err != nil {
		panic("props: " + err.Error())
	}
	return g
}

// Small now and then has no links at all, ASes without links, or awkward numbers.
func Small(i, seed int, cycles bool) *asgraph.Graph {
	if ases := i - FirstWithoutLinks; 0 <= ases && ases <= mostWithoutLinks {
		return New(nil, []asgraph.ASN{1, 2, 3}[:ases]...)
	}
	r := cases.NewRand(seed)
	g := gen.SmallGraph(min(3+i/4, 6+i%9), cycles).Example(seed)
	if r.IntN(10) == 0 {
		g = New(g.Links(), r.Uint32N(uint32(2*g.Len()+1)), r.Uint32N(uint32(2*g.Len()+1)))
	}
	if r.IntN(4) == 0 {
		numbers := awkwardNumbers(r, g.Len())
		g = renumbered(Case{Graph: g}, func(v asgraph.Node) asgraph.ASN { return numbers[v] }).Graph
	}
	return g
}

// LinkedOnly leaves out the ASes without links, which a file cannot hold. A graph without any
// link becomes one with a single link.
func LinkedOnly(c Case) Case {
	if c.NumLinks() == 0 {
		c.Graph = New([]asgraph.Link{{A: 1, B: 2}})
	} else if len(Isolated(c.Graph)) > 0 {
		c.Graph = New(c.Links())
	}
	return c
}

// DecodeGraph takes two bytes for a link: its ends, and in one bit whether they are peers.
func DecodeGraph(data []byte, cycles bool) (Case, bool) {
	const ases, peering, mostLinks = 32, 0x80, 256
	var links []asgraph.Link
	for i := 0; i+1 < len(data) && len(links) < mostLinks; i += 2 {
		l := asgraph.Link{A: 1 + asgraph.ASN(data[i]%ases), B: 1 + asgraph.ASN(data[i+1]%ases), Peer: data[i] >= peering}
		links = append(links, l)
	}
	g := New(distinct(links))
	return Case{Graph: g}, cycles || !IsCyclic(g)
}

// distinct drops links from an AS to itself, and keeps the first link of each pair.
func distinct(links []asgraph.Link) []asgraph.Link {
	seen := make(map[[2]asgraph.ASN]bool)
	return slices.DeleteFunc(links, func(l asgraph.Link) bool {
		pair := [2]asgraph.ASN{min(l.A, l.B), max(l.A, l.B)}
		repeated := seen[pair]
		seen[pair] = true
		return repeated || l.A == l.B
	})
}
