package model

import (
	"fmt"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/connect"
	"github.com/routebench/routebench/algos/route"
)

func inRange(g *asgraph.Graph, nodes ...asgraph.Node) error {
	for _, v := range nodes {
		if v < 0 || int(v) >= g.Len() {
			return fmt.Errorf("node %d is not in the graph", v)
		}
	}
	return nil
}

// ValidateCycle says why cycle, unless it is empty, is no customer cycle of g.
func ValidateCycle(g *asgraph.Graph, cycle []asgraph.Node) error {
	if err := inRange(g, cycle...); err != nil {
		return err
	}
	seen := make(map[asgraph.Node]bool)
	for i, v := range cycle {
		if next := cycle[(i+1)%len(cycle)]; !slices.Contains(g.Customers(v), next) {
			return fmt.Errorf("in its cycle, AS%d is not a provider of AS%d", g.ASN(v), g.ASN(next))
		}
		if seen[v] {
			return fmt.Errorf("its cycle has AS%d twice", g.ASN(v))
		}
		seen[v] = true
	}
	return nil
}

// ValidateGap says why gap, unless it is nil, is no gap in g.
func ValidateGap(g *asgraph.Graph, gap *connect.Gap) error {
	if gap == nil {
		return nil
	}
	if err := inRange(g, gap.From, gap.To); err != nil {
		return err
	}
	if !slices.Contains(Unreachable(g, gap.To), gap.From) {
		return fmt.Errorf("it says that AS%d cannot reach AS%d, but it can", g.ASN(gap.From), g.ASN(gap.To))
	}
	return nil
}

// ValidateRoutes says why following next hops does not give each AS a real,
// loop-free and valley-free path of its route's type and length.
func ValidateRoutes(g *asgraph.Graph, routes []route.Route) error {
	for v, r := range routes {
		if r.Type == route.None || r.Type == route.Self {
			continue
		}
		asn := g.ASN(asgraph.Node(v))
		if r.Type > route.Self || !slices.Contains(hops(g, asgraph.Node(v))[r.Type], r.NextHop) {
			return fmt.Errorf("the next hop of AS%d is not its %v", asn, r.Type)
		}
		next := routes[r.NextHop]
		if next.Type == route.None || !mayFollow(r.Type, min(next.Type, route.Customer)) {
			return fmt.Errorf("AS%d routes through AS%d, which announces nothing to it", asn, g.ASN(r.NextHop))
		}
		if next.Length != r.Length-1 { // falling lengths also rule out loops
			return fmt.Errorf("AS%d routes through AS%d, whose route is not one link shorter", asn, g.ASN(r.NextHop))
		}
	}
	return nil
}
