package tables

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/stateful"
)

type changeList = []gen.Change

// A Case is a history, and the limits that its queries must keep to.
type Case struct {
	History
	limits algos.Limits
	// effort is for the races beside a writer.
	effort stateful.Effort
}

func newTableCase(h changeList) Case {
	return Case{History: History{Changes: h}}
}

func (c Case) allows(a netip.Addr) bool { return AddressWithin(a, c.limits) }

func (c Case) with(h changeList) Case {
	c.Changes = h
	return c
}

// ParseCase reads a case that has failed, or that a user has written.
func ParseCase(text, name string) (Case, error) {
	t, err := parseHistory(text, name)
	return Case{History: t, effort: stateful.Replaying}, err
}

// listable leaves out what a program's input cannot hold: a plain list of routes cannot say that an
// IPv4-mapped prefix is IPv6. An empty file is no table, so a case that ends in one is given a route.
func (c Case) listable() Case {
	routes := slices.DeleteFunc(c.Outcome().Routes(), func(r lookup.Route) bool { return r.Prefix.Addr().Is4In6() })
	if len(routes) == 0 {
		return newTableCase(changeList{add(netip.MustParsePrefix("192.0.2.0/24"), 1)})
	}
	return c.with(slices.DeleteFunc(slices.Clone(c.Changes), func(c gen.Change) bool { return c.Prefix.Addr().Is4In6() }))
}

func add(p netip.Prefix, hop lookup.Hop) gen.Change {
	return gen.Change{Route: lookup.Route{Prefix: p, Hop: hop}}
}

func withdraw(p netip.Prefix) gen.Change {
	return gen.Change{Route: lookup.Route{Prefix: p}, Delete: true}
}

// mapped is an IPv4 address as IPv6 has it. An IPv6 address stays as it is.
func mapped(a netip.Addr) netip.Addr { return netip.AddrFrom16(a.As16()) }

// SmallHistory now and then has one family alone, or IPv4-mapped prefixes beside those that they map.
func SmallHistory(i, seed int) Case {
	h := gen.History(min(2+i/3, 6+i%20)).Example(seed)
	r := cases.NewRand(seed)
	switch twist := r.IntN(8); twist {
	case 0, 1, 2:
		keep4 := twist < 2
		alone := slices.DeleteFunc(slices.Clone(h), func(c gen.Change) bool { return c.Prefix.Addr().Is4() != keep4 })
		if len(alone) > 0 {
			h = alone
		}
	case 3:
		for i, c := range h {
			if c.Prefix.Addr().Is4() && r.IntN(2) == 0 {
				const mappedBits = 96
				h[i].Prefix = netip.PrefixFrom(mapped(c.Prefix.Addr()), mappedBits+c.Prefix.Bits())
			}
		}
	}
	return newTableCase(h)
}

// DecodeHistory takes six bytes for a change: what it does, the prefix's length, and four
// bytes of address, which IPv6 repeats four times.
func DecodeHistory(data []byte) (Case, bool) {
	const size, mostChanges = 6, 256
	const deletes, isIPv6, isMapped, hopBits = 0x80, 0x40, 0x20, 0x1f
	var h changeList
	for ; len(data) >= size && len(h) < mostChanges; data = data[size:] {
		a := netip.AddrFrom4([4]byte(data[2:]))
		if data[0]&isIPv6 != 0 {
			a = netip.AddrFrom16([16]byte(slices.Repeat(data[2:size], 4)))
		} else if data[0]&isMapped != 0 {
			a = mapped(a)
		}
		p := cidr.Around(a, int(data[1])%(a.BitLen()+1))
		if data[0]&deletes != 0 {
			h = append(h, withdraw(p))
		} else {
			h = append(h, add(p, lookup.Hop(1)<<(data[0]&hopBits)-1))
		}
	}
	return newTableCase(h), true
}

// Draw hangs each route from the longest that covers it.
func Draw(c Case) (edges []check.Edge) {
	routes := c.Outcome().Routes()
	for i, r := range routes {
		from := "table"
		for _, above := range routes[:i] {
			if above.Prefix.Overlaps(r.Prefix) {
				from = above.Prefix.String()
			}
		}
		edges = append(edges, check.Edge{From: from, To: r.Prefix.String(), Label: fmt.Sprint("hop ", r.Hop)})
	}
	return edges
}
