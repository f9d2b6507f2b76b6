package judge

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/verify/reference"
)

// SizeBeyond says how a size breaks the limits, or returns "".
func SizeBeyond(size int, of string, limits algos.Limits) string {
	if limits.MaxSize > 0 && size > int(limits.MaxSize) {
		return fmt.Sprintf("the input has %d %s", size, of)
	}
	return ""
}

// GraphBeyond says how a graph breaks the limits, or returns "".
func GraphBeyond(g *asgraph.Graph, limits algos.Limits) string {
	if g.Len() == 0 {
		return ""
	}
	lowest, highest := g.ASN(0), g.ASN(asgraph.Node(g.Len()-1))
	switch {
	case limits.MaxASN > 0 && (lowest == 0 || highest > limits.MaxASN), limits.DenseASNs && (lowest != 1 || int(highest) != g.Len()):
		return fmt.Sprintf("the graph's %d ASes are numbered from %d to %d", g.Len(), lowest, highest)
	case limits.MaxDepth > 0 && depth(g) > int(limits.MaxDepth):
		return fmt.Sprintf("the graph's chains of providers have up to %d links", depth(g))
	}
	return SizeBeyond(g.Len(), "ASes", limits)
}

// depth bounds the links in a chain of providers. Such a chain may pass all ASes on or above cycles.
func depth(g *asgraph.Graph) int {
	heights := reference.Heights(g)
	links := slices.Max(heights)
	for _, height := range heights {
		if height < 0 {
			links++
		}
	}
	return links
}

// AddressWithin reports whether the limits allow an address.
func AddressWithin(a netip.Addr, limits algos.Limits) bool {
	ruledOut := limits.IPv4Only && a.Is6() || limits.IPv6Only && a.Is4() || limits.NoMapped && a.Is4In6() || limits.NoZones && a.Zone() != ""
	return !ruledOut
}

// PrefixWithin reports whether the limits allow a prefix.
func PrefixWithin(p netip.Prefix, limits algos.Limits) bool {
	return AddressWithin(p.Addr(), limits) && (p.Bits() > 0 || !limits.NoDefaultRoute)
}

// TableBeyond says how a table breaks the limits, or returns "".
func TableBeyond(routes []lookup.Route, limits algos.Limits) string {
	for _, r := range routes {
		if !PrefixWithin(r.Prefix, limits) {
			return fmt.Sprint("the table has ", r.Prefix)
		}
		if limits.MaxHop > 0 && r.Hop > limits.MaxHop {
			return fmt.Sprint("the table has the hop ", r.Hop)
		}
	}
	return SizeBeyond(len(routes), "routes", limits)
}
