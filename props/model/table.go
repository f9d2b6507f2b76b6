package model

import (
	"net/netip"
	"slices"

	"github.com/routebench/routebench/algos/lookup"
)

// Table is a forwarding table as a plain list, in no order.
type Table struct {
	routes []lookup.Route
	index  map[netip.Prefix]int
}

// Insert adds a route, or replaces its hop.
func (t *Table) Insert(r lookup.Route) {
	if i, ok := t.index[r.Prefix]; ok {
		t.routes[i] = r
		return
	}
	if t.index == nil {
		t.index = make(map[netip.Prefix]int)
	}
	t.index[r.Prefix] = len(t.routes)
	t.routes = append(t.routes, r)
}

// Delete removes a route, and reports whether it was there.
func (t *Table) Delete(p netip.Prefix) bool {
	i, ok := t.index[p]
	if last := len(t.routes) - 1; ok {
		t.index[t.routes[last].Prefix], t.routes[i] = i, t.routes[last]
		t.routes = t.routes[:last]
		delete(t.index, p)
	}
	return ok
}

// Match is Scan on the table's routes.
func (t *Table) Match(a netip.Addr) (lookup.Route, bool) { return Scan(t.routes, a) }

// Routes lists the routes: IPv4 first, by address, then by length.
func (t *Table) Routes() []lookup.Route {
	return slices.SortedFunc(slices.Values(t.routes), func(a, b lookup.Route) int {
		if a.Prefix.Addr() == b.Prefix.Addr() {
			return a.Prefix.Bits() - b.Prefix.Bits()
		}
		return a.Prefix.Addr().Compare(b.Prefix.Addr())
	})
}

// Scan tries every route for the longest that contains a.
func Scan(routes []lookup.Route, a netip.Addr) (best lookup.Route, ok bool) {
	for _, r := range routes {
		if r.Prefix.Contains(a) && (!ok || r.Prefix.Bits() > best.Prefix.Bits()) {
			best, ok = r, true
		}
	}
	return best, ok
}
