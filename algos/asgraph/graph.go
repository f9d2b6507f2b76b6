// Package asgraph is the graph of autonomous systems (ASes) and their business
// relationships, with readers and writers for its common file formats.
package asgraph

import (
	"fmt"
	"slices"
)

// ASN is an AS number.
type ASN = uint32

// Node is an AS's index in a Graph. Nodes run from 0 in order of AS number, so
// the lower node is also the lower-numbered AS.
type Node = int32

// Link joins two ASes. A is B's provider, unless they are peers.
type Link struct {
	A, B ASN
	Peer bool
}

// String describes the link in words.
func (l Link) String() string {
	if l.Peer {
		return fmt.Sprintf("AS%d peers with AS%d", l.A, l.B)
	}
	return fmt.Sprintf("AS%d is a provider of AS%d", l.A, l.B)
}

// role is what a neighbour is to an AS, in the order of the adjacency array.
type role uint8

const (
	customer role = iota
	peer
	provider
	roles
)

func (r role) opposite() role { return provider - r }

// Graph is an AS graph in adjacency arrays. It never changes, so it is safe for
// concurrent use. The slices that its methods return are in ascending order,
// and must not be written to. The zero Graph is empty.
type Graph struct {
	asns      []ASN
	starts    []int32 // node v's neighbours of role r begin at starts[roles*v+r]
	neighbors []Node
}

// Len is the number of ASes.
func (g *Graph) Len() int { return len(g.asns) }

// NumLinks is the number of links.
func (g *Graph) NumLinks() int { return len(g.neighbors) / 2 }

// ASN is the number of AS v.
func (g *Graph) ASN(v Node) ASN { return g.asns[v] }

// Node finds an AS by its number.
func (g *Graph) Node(asn ASN) (Node, bool) {
	i, ok := slices.BinarySearch(g.asns, asn)
	return Node(i), ok
}

// Customers are the ASes that buy transit from v.
func (g *Graph) Customers(v Node) []Node { return g.span(v, customer, peer) }

// Peers are the ASes that peer with v.
func (g *Graph) Peers(v Node) []Node { return g.span(v, peer, provider) }

// Providers are the ASes that sell transit to v.
func (g *Graph) Providers(v Node) []Node { return g.span(v, provider, roles) }

// Neighbors are v's customers, then its peers, then its providers.
func (g *Graph) Neighbors(v Node) []Node { return g.span(v, customer, roles) }

func (g *Graph) span(v Node, from, to role) []Node {
	i := int(roles) * int(v)
	return g.neighbors[g.starts[i+int(from)]:g.starts[i+int(to)]]
}

// Links lists each link once.
func (g *Graph) Links() []Link {
	links := make([]Link, 0, g.NumLinks())
	for v := range Node(g.Len()) {
		for _, c := range g.Customers(v) {
			links = append(links, Link{A: g.asns[v], B: g.asns[c]})
		}
		for _, p := range g.Peers(v) {
			if v < p {
				links = append(links, Link{A: g.asns[v], B: g.asns[p], Peer: true})
			}
		}
	}
	return links
}

// Without returns the graph that is left when some ASes and links fail. An AS
// that merely loses all its links stays. It is an error to name what is not there.
func (g *Graph) Without(ases []ASN, links [][2]ASN) (*Graph, error) {
	failedAS := make(map[ASN]bool)
	for _, asn := range ases {
		if _, ok := g.Node(asn); !ok {
			return nil, fmt.Errorf("AS%d is not in the graph", asn)
		}
		failedAS[asn] = true
	}
	failedLink := make(map[[2]ASN]bool)
	for _, ends := range links {
		a, hasA := g.Node(ends[0])
		b, hasB := g.Node(ends[1])
		if !hasA || !hasB || !slices.Contains(g.Neighbors(a), b) {
			return nil, fmt.Errorf("the link between AS%d and AS%d is not in the graph", ends[0], ends[1])
		}
		failedLink[ends], failedLink[[2]ASN{ends[1], ends[0]}] = true, true
	}
	left := slices.DeleteFunc(g.Links(), func(l Link) bool {
		return failedAS[l.A] || failedAS[l.B] || failedLink[[2]ASN{l.A, l.B}]
	})
	return New(left, slices.DeleteFunc(slices.Clone(g.asns), func(asn ASN) bool { return failedAS[asn] })...)
}
