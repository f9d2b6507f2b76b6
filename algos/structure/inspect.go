// Package structure describes an AS graph's shape, and mends a graph on which
// routing would not settle or would not reach everyone.
package structure

import (
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/connect"
	"github.com/routebench/routebench/algos/cycle"
)

// Summary is a graph's shape. Components and Bridges ignore policy. Tier1 lists the ASes
// without providers, and Tiers counts the ASes at each least distance below those.
// CustomerCycle is nil, or has ASes of which each is a provider of the next.
type Summary struct {
	ASes          int           `json:"ases"`
	Links         int           `json:"links"`
	PeerLinks     int           `json:"peer_links"`
	Components    int           `json:"components"`
	Bridges       int           `json:"bridges"`
	CustomerCycle []asgraph.ASN `json:"customer_cycle"`
	Tier1         []asgraph.ASN `json:"tier1"`
	Tiers         []int         `json:"tiers"`
	Connected     bool          `json:"commercially_connected"`
	// Gap is a pair of ASes that cannot reach each other, unless Connected.
	Gap []asgraph.ASN `json:"-"`
}

// Inspect summarises g in linear time, given implementations of that cost, such
// as cycle.Kahn and connect.Tier1.
func Inspect(g *asgraph.Graph, findCycle cycle.Finder, findGap connect.Checker) Summary {
	tier1 := tier1s(g)
	s := Summary{ASes: g.Len(), Links: g.NumLinks(), Tier1: numbers(g, tier1), Tiers: tiers(g, tier1), Connected: true}
	for v := range asgraph.Node(g.Len()) {
		s.PeerLinks += len(g.Peers(v))
	}
	s.PeerLinks /= 2
	s.Components, s.Bridges = componentsAndBridges(g)
	if found := findCycle(g); found != nil {
		s.CustomerCycle = numbers(g, found)
	}
	if gap := findGap(g); gap != nil {
		s.Connected, s.Gap = false, numbers(g, []asgraph.Node{gap.From, gap.To})
	}
	return s
}

func numbers(g *asgraph.Graph, nodes []asgraph.Node) []asgraph.ASN {
	asns := make([]asgraph.ASN, len(nodes))
	for i, v := range nodes {
		asns[i] = g.ASN(v)
	}
	return asns
}

func tier1s(g *asgraph.Graph) []asgraph.Node {
	var found []asgraph.Node
	for v := range asgraph.Node(g.Len()) {
		if len(g.Providers(v)) == 0 {
			found = append(found, v)
		}
	}
	return found
}

// tiers counts the ASes of each tier. Those below nothing but a cycle have none.
func tiers(g *asgraph.Graph, tier1 []asgraph.Node) []int {
	counts := []int{}
	placed := make([]bool, g.Len())
	queue := append(make([]asgraph.Node, 0, g.Len()), tier1...)
	for done := 0; done < len(queue); {
		tier := queue[done:]
		counts = append(counts, len(tier))
		done = len(queue)
		for _, v := range tier {
			for _, c := range g.Customers(v) {
				if !placed[c] {
					placed[c] = true
					queue = append(queue, c)
				}
			}
		}
	}
	return counts
}

// componentsAndBridges ignores policy. A link of the depth-first tree is a bridge
// when nothing below it links back above it (Tarjan, 1974).
func componentsAndBridges(g *asgraph.Graph) (components, bridges int) {
	type frame struct{ v, parent, tried, low int32 }
	order := make([]int32, g.Len()) // 0 until visited
	visited := int32(0)
	var stack []frame
	for root := range asgraph.Node(g.Len()) {
		if order[root] != 0 {
			continue
		}
		components++
		visited++
		order[root] = visited
		stack = append(stack, frame{v: root, parent: -1, low: visited})
	descend:
		for len(stack) > 0 {
			f := &stack[len(stack)-1]
			for i, u := range g.Neighbors(f.v)[f.tried:] {
				if order[u] == 0 {
					f.tried += int32(i) + 1
					visited++
					order[u] = visited
					stack = append(stack, frame{v: u, parent: f.v, low: visited})
					continue descend
				}
				if u != f.parent {
					f.low = min(f.low, order[u])
				}
			}
			stack = stack[:len(stack)-1]
			if len(stack) > 0 {
				if f.low == order[f.v] {
					bridges++
				}
				above := &stack[len(stack)-1]
				above.low = min(above.low, f.low)
			}
		}
	}
	return components, bridges
}
