package tables

import (
	"encoding/binary"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/algos/lookup"
)

// Reference is a forwarding table with a map for each family and prefix length. A lookup
// tries the lengths in use, from the longest on. The zero Table is empty.
type Reference struct {
	levels [2][]level // IPv4's and IPv6's, the longest first
	size   int
}

type level struct {
	length int
	routes map[leadingBits]lookup.Hop
}

// leadingBits are those of an address in its 16-byte form, with the rest cleared.
type leadingBits [2]uint64

func leading(a netip.Addr, length int) leadingBits {
	const ones = ^uint64(0)
	bytes := a.As16()
	length += 128 - a.BitLen()
	return leadingBits{
		binary.BigEndian.Uint64(bytes[:8]) &^ (ones >> length),
		binary.BigEndian.Uint64(bytes[8:]) &^ (ones >> max(length-64, 0)),
	}
}

func familyOf(a netip.Addr) int { return a.BitLen() / 128 }

// NewReference returns a table of some routes.
func NewReference(routes []lookup.Route) *Reference {
	t := new(Reference)
	for _, r := range routes {
		t.Insert(r)
	}
	return t
}

func (t *Reference) routesAsLongAs(p netip.Prefix) map[leadingBits]lookup.Hop {
	levels := &t.levels[familyOf(p.Addr())]
	i, found := slices.BinarySearchFunc(*levels, p.Bits(), func(l level, length int) int { return length - l.length })
	if !found {
		*levels = slices.Insert(*levels, i, level{p.Bits(), make(map[leadingBits]lookup.Hop)})
	}
	return (*levels)[i].routes
}

// Insert adds a route, or replaces its hop.
func (t *Reference) Insert(r lookup.Route) {
	routes := t.routesAsLongAs(r.Prefix)
	before := len(routes)
	routes[leading(r.Prefix.Addr(), r.Prefix.Bits())] = r.Hop
	t.size += len(routes) - before
}

// Delete removes a route, and reports whether it was there.
func (t *Reference) Delete(p netip.Prefix) bool {
	routes := t.routesAsLongAs(p)
	before := len(routes)
	delete(routes, leading(p.Addr(), p.Bits()))
	t.size += len(routes) - before
	return len(routes) < before
}

// Len is the number of routes.
func (t *Reference) Len() int { return t.size }

// Match finds the longest route that contains a. It ignores a zone.
func (t *Reference) Match(a netip.Addr) (lookup.Route, bool) {
	for _, l := range t.levels[familyOf(a)] {
		if hop, ok := l.routes[leading(a, l.length)]; ok {
			return lookup.Route{Prefix: netip.PrefixFrom(a, l.length).Masked(), Hop: hop}, true
		}
	}
	return lookup.Route{}, false
}

// Routes lists the routes: IPv4 first, by address, then by length.
func (t *Reference) Routes() []lookup.Route {
	routes := make([]lookup.Route, 0, t.size)
	for family, levels := range t.levels {
		for _, l := range levels {
			for bits, hop := range l.routes {
				var bytes [16]byte
				binary.BigEndian.PutUint64(bytes[:8], bits[0])
				binary.BigEndian.PutUint64(bytes[8:], bits[1])
				a := netip.AddrFrom16(bytes)
				if family == 0 {
					a = a.Unmap()
				}
				routes = append(routes, lookup.Route{Prefix: netip.PrefixFrom(a, l.length), Hop: hop})
			}
		}
	}
	slices.SortFunc(routes, func(a, b lookup.Route) int {
		if order := a.Prefix.Addr().Compare(b.Prefix.Addr()); order != 0 {
			return order
		}
		return a.Prefix.Bits() - b.Prefix.Bits()
	})
	return routes
}
