package tables

import (
	"fmt"
	"net/netip"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/check/judge"
)

// Match is the outcome of a lookup. Its prefix is not valid where only the hop is known.
type Match struct {
	lookup.Route
	OK bool
}

// HopOnly is a Match whose prefix is not known.
func HopOnly(hop lookup.Hop, ok bool) Match { return Match{lookup.Route{Hop: hop}, ok} }

// WithPrefix is a Match whose prefix is known.
func WithPrefix(r lookup.Route, ok bool) Match { return Match{r, ok} }

func (m Match) String() string {
	switch {
	case !m.OK:
		return "no route"
	case m.Prefix.IsValid():
		return fmt.Sprintf("hop %d of %v", m.Hop, m.Prefix)
	}
	return fmt.Sprint("hop ", m.Hop)
}

// CompareHop compares the hop that a method found for an address.
func CompareHop(method string, a netip.Addr, got, want Match) error {
	if got.OK == want.OK && (!got.OK || got.Hop == want.Hop) {
		return nil
	}
	return judge.Differs(got.String(), want.String(), "for %v %s gives %v, but a scan finds %v", a, method, got, want)
}

// comparePrefix compares the prefix too.
func comparePrefix(method string, a netip.Addr, got, want Match) error {
	if got.OK && want.OK && got.Prefix != want.Prefix {
		return judge.Differs(got.String(), want.String(), "for %v %s gives %v, but a scan finds %v", a, method, got, want)
	}
	return CompareHop(method, a, got, want)
}

// compareRoutes compares the routes that a table lists.
func compareRoutes(got, want []lookup.Route) error {
	line := func(routes []lookup.Route, i int) string {
		if i >= len(routes) {
			return "missing"
		}
		return fmt.Sprintf("%v %d", routes[i].Prefix, routes[i].Hop)
	}
	list := func(routes []lookup.Route) string {
		return judge.Listed(len(routes), "\n", func(i int) string { return line(routes, i) })
	}
	for i := range max(len(got), len(want)) {
		if i >= min(len(got), len(want)) || got[i] != want[i] {
			return judge.Differs(list(got), list(want), "route %d of the listing is %s, but should be %s", i+1, line(got, i), line(want, i))
		}
	}
	return nil
}
