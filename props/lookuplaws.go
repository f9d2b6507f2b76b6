package props

import (
	"net/netip"
	"slices"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/cidr"
	"github.com/routebench/routebench/props/model"
)

// judgeLeaves requires a full tree: its leaves tile both families, each with the hop of its addresses.
func judgeLeaves(table lookup.Table, scan *model.Table) *Failure {
	tree, ok := table.(lookup.LeafLister)
	if !ok {
		return nil
	}
	next, seen := netip.IPv4Unspecified(), 0
	for leaf, got := range tree.Leaves() {
		if leaf.Addr() != next {
			return wrong(leaf.String(), next.String(), "the tree is not full: the leaf %v comes where one should start at %v", leaf, next)
		}
		for _, a := range []netip.Addr{leaf.Addr(), cidr.Last(leaf)} {
			if seen++; seen > 4*mostProbed {
				break
			}
			if want, ok := scan.Match(a); ok != got.OK || ok && want.Hop != got.Hop {
				return wrong("", "", "the leaf %v has %s, but a scan for %v finds %s", leaf, describeMatch(lookup.Route{Hop: got.Hop}, got.OK), a, describeMatch(want, ok))
			}
		}
		if next = cidr.Last(leaf).Next(); !next.IsValid() && leaf.Addr().Is4() {
			next = netip.IPv6Unspecified()
		}
	}
	if next.IsValid() {
		return wrong("", "", "the tree is not full: no leaf starts at %v", next)
	}
	return nil
}

func nodesOf(table lookup.Table) int {
	if sizer, ok := table.(lookup.Sizer); ok {
		return sizer.Size().Nodes
	}
	return 0
}

// judgeOrder requires that the order of insertion changes neither answers nor size.
func judgeOrder(newTable lookup.Factory, table lookup.Table, routes []lookup.Route, probes []netip.Addr) *Failure {
	forward, backward := newTable(), newTable()
	for i, r := range slices.Backward(routes) {
		backward.Insert(r.Prefix, r.Hop)
		forward.Insert(routes[len(routes)-1-i].Prefix, routes[len(routes)-1-i].Hop)
	}
	for _, a := range probes {
		want, routed := table.Lookup(a) // which the scan has confirmed
		for i, other := range []lookup.Table{forward, backward} {
			if got, ok := other.Lookup(a); ok != routed || ok && got != want {
				return wrong("", "", "with the routes inserted in %s order, Lookup of %v gives %s instead of %s",
					[...]string{"rising", "falling"}[i], a, describeMatch(lookup.Route{Hop: got}, ok), describeMatch(lookup.Route{Hop: want}, routed))
			}
		}
	}
	if a, b := nodesOf(forward), nodesOf(backward); a != b {
		return wrong("", "", "the same routes take %d nodes when inserted in rising order, and %d in falling order", a, b)
	}
	return nil
}

// judgeEmptied requires that deleting every route leaves a table like an empty one.
func judgeEmptied(empty, table lookup.Table, routes []lookup.Route, probes []netip.Addr) *Failure {
	for _, r := range routes {
		if !table.Delete(r.Prefix) {
			return wrong("false", "true", "as all routes are deleted in turn, Delete does not find %v", r.Prefix)
		}
	}
	failure := compareLookups(table, new(model.Table), probes)
	if got, want := nodesOf(table), nodesOf(empty); failure == nil && got != want {
		failure = wrong("", "", "it has %d nodes, but an empty table has %d", got, want)
	}
	if failure != nil {
		failure.Difference = "once all routes are deleted, " + failure.Difference
	}
	return failure
}
