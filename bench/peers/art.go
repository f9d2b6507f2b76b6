package main

import (
	"iter"
	"maps"
	"net/netip"
	"slices"

	"tailscale.com/net/art"

	"github.com/routebench/routebench/algos/lookup"
)

// artTable keeps a map too, since art can neither list nor say whether a prefix is
// there. The map counts toward its memory and its updates, but not its lookups.
type artTable struct {
	table  art.Table[lookup.Hop]
	routes map[netip.Prefix]lookup.Hop
}

func newART() lookup.Table { return &artTable{routes: make(map[netip.Prefix]lookup.Hop)} }

func (t *artTable) Insert(p netip.Prefix, hop lookup.Hop) {
	t.routes[p] = hop
	t.table.Insert(p, hop)
}

func (t *artTable) Delete(p netip.Prefix) bool {
	_, found := t.routes[p]
	delete(t.routes, p)
	t.table.Delete(p)
	return found
}

func (t *artTable) Lookup(a netip.Addr) (lookup.Hop, bool) { return t.table.Get(a) }

func (t *artTable) All() iter.Seq2[netip.Prefix, lookup.Hop] { return inOrder(t.routes) }

func inOrder(routes map[netip.Prefix]lookup.Hop) iter.Seq2[netip.Prefix, lookup.Hop] {
	return func(yield func(netip.Prefix, lookup.Hop) bool) {
		for _, p := range slices.SortedFunc(maps.Keys(routes), lookup.Compare) {
			if !yield(p, routes[p]) {
				return
			}
		}
	}
}
