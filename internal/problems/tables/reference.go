package tables

import (
	"cmp"
	"encoding/binary"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/algos/lookup"
)

// Reference is a forwarding table with a map for each family and prefix length. A lookup
// tries the lengths in use, from the longest on. The zero Reference is empty.
type Reference struct {
	levels [2][]level // IPv4's and IPv6's, the longest first
	size   int
}

type level struct {
	length int
	mask   leadingBits
	routes map[leadingBits]lookup.Hop
}

// leadingBits are those of an address in its 16-byte form, with the rest cleared.
type leadingBits struct{ high, low uint64 }

func bitsOf(a netip.Addr) leadingBits {
	bytes := a.As16()
	return leadingBits{binary.BigEndian.Uint64(bytes[:8]), binary.BigEndian.Uint64(bytes[8:])}
}

func maskOf(p netip.Prefix) leadingBits {
	const ones = ^uint64(0)
	length := p.Bits() + 128 - p.Addr().BitLen()
	return leadingBits{^(ones >> length), ^(ones >> max(length-64, 0))}
}

func (b leadingBits) under(mask leadingBits) leadingBits {
	return leadingBits{b.high & mask.high, b.low & mask.low}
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
		*levels = slices.Insert(*levels, i, level{p.Bits(), maskOf(p), make(map[leadingBits]lookup.Hop)})
	}
	return (*levels)[i].routes
}

// Insert adds a route, or replaces its hop.
func (t *Reference) Insert(r lookup.Route) {
	routes := t.routesAsLongAs(r.Prefix)
	before := len(routes)
	routes[bitsOf(r.Prefix.Addr()).under(maskOf(r.Prefix))] = r.Hop
	t.size += len(routes) - before
}

// Delete removes a route, and reports whether it was there.
func (t *Reference) Delete(p netip.Prefix) bool {
	routes := t.routesAsLongAs(p)
	before := len(routes)
	delete(routes, bitsOf(p.Addr()).under(maskOf(p)))
	t.size += len(routes) - before
	return len(routes) < before
}

// Len is the number of routes.
func (t *Reference) Len() int { return t.size }

// Match finds the longest route that contains a. It ignores a zone.
func (t *Reference) Match(a netip.Addr) (lookup.Route, bool) {
	bits := bitsOf(a)
	for _, l := range t.levels[familyOf(a)] {
		if hop, ok := l.routes[bits.under(l.mask)]; ok {
			return lookup.Route{Prefix: netip.PrefixFrom(a, l.length).Masked(), Hop: hop}, true
		}
	}
	return lookup.Route{}, false
}

// Routes lists the routes: IPv4 first, by address, then by length.
func (t *Reference) Routes() []lookup.Route {
	routes := make([]lookup.Route, 0, t.size)
	for family, levels := range t.levels {
		for _, e := range sorted(levels) {
			var bytes [16]byte
			binary.BigEndian.PutUint64(bytes[:8], e.high)
			binary.BigEndian.PutUint64(bytes[8:], e.low)
			a := netip.AddrFrom16(bytes)
			if family == 0 {
				a = a.Unmap()
			}
			routes = append(routes, lookup.Route{Prefix: netip.PrefixFrom(a, int(e.length)), Hop: e.hop})
		}
	}
	return routes
}

// An entry is a route in plain numbers, which sort far faster than prefixes do.
type entry struct {
	leadingBits
	length int32
	hop    lookup.Hop
}

func sorted(levels []level) (entries []entry) {
	for _, l := range levels {
		entries = slices.Grow(entries, len(l.routes))
		for bits, hop := range l.routes {
			entries = append(entries, entry{bits, int32(l.length), hop})
		}
	}
	slices.SortFunc(entries, func(a, b entry) int {
		switch {
		case a.high != b.high:
			return cmp.Compare(a.high, b.high)
		case a.low != b.low:
			return cmp.Compare(a.low, b.low)
		}
		return cmp.Compare(a.length, b.length)
	})
	return entries
}
