package graphs

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/judge"
)

// awkwardNumbers picks n AS numbers around the ends of integer types. Many are equal in their low bits.
func awkwardNumbers(r *rand.Rand, n int) (numbers []asgraph.ASN) {
	for len(numbers) < n {
		asn := cases.Pick[asgraph.ASN](r, 0, 0, 1<<8, 1<<15, 1<<16, 1<<17, 1<<24, 1<<31) + r.Uint32N(4) - 1
		if !slices.Contains(numbers, asn) {
			numbers = append(numbers, asn)
		}
	}
	return numbers
}

// renumbered gives each node another AS number. No two may get the same.
func renumbered(c Case, number func(asgraph.Node) asgraph.ASN) Case {
	links := make([]asgraph.Link, 0, c.NumLinks())
	var isolated, to []asgraph.ASN
	for v := range asgraph.Node(c.Len()) {
		for _, u := range c.Customers(v) {
			links = append(links, asgraph.Link{A: number(v), B: number(u)})
		}
		for _, u := range c.Peers(v) {
			if v < u {
				links = append(links, asgraph.Link{A: number(v), B: number(u), Peer: true})
			}
		}
		if len(c.Neighbors(v)) == 0 {
			isolated = append(isolated, number(v))
		}
	}
	for _, v := range Pinned(c) {
		to = append(to, number(v))
	}
	return Case{Graph: New(links, isolated...), To: to, Queries: c.Queries}
}

func fromOne(v asgraph.Node) asgraph.ASN { return asgraph.ASN(v + 1) }

func isDense(g *asgraph.Graph) bool {
	return g.Len() == 0 || g.ASN(0) == 1 && int(g.ASN(asgraph.Node(g.Len()-1))) == g.Len()
}

// MostMirrored bounds the graphs that are judged a second time under other numbers.
const MostMirrored = 1000

// Mirrored numbers the ASes from 1 in the opposite order. Node v becomes node Len()-1-v.
func Mirrored(c Case) Case {
	return renumbered(c, func(v asgraph.Node) asgraph.ASN { return asgraph.ASN(c.Len() - int(v)) })
}

// OnceMirrored is how a message says that the failure is on the Mirrored case.
const OnceMirrored = "once the ASes are numbered from 1 in the opposite order"

// Numbers lists nodes by AS number, even those that are out of range.
func Numbers(g *asgraph.Graph, nodes ...asgraph.Node) string {
	return judge.Listed(len(nodes), " ", func(i int) string {
		if v := nodes[i]; v < 0 || int(v) >= g.Len() {
			return fmt.Sprint("node#", v)
		}
		return fmt.Sprint(g.ASN(nodes[i]))
	})
}
