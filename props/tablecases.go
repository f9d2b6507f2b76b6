package props

import (
	"encoding/binary"
	"fmt"
	"iter"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/verify/casefile"
	"github.com/routebench/routebench/internal/verify/judge"
)

type history = []gen.Change

// A tableCase is a history, and the limits that its queries must keep to.
type tableCase struct {
	casefile.Table
	limits algos.Limits
}

func newTableCase(h history) tableCase { return tableCase{Table: casefile.Table{Changes: h}} }

func (c tableCase) with(h history) tableCase {
	c.Changes = h
	return c
}

// tableRules has the cases of longest-prefix match, and lacks its judges.
func tableRules(count int) Rules[lookup.Factory, tableCase] {
	return Rules[lookup.Factory, tableCase]{
		Count:    count,
		ReadOnly: true,
		Small:    smallHistory,
		Large:    tableLadders(),
		Decode:   decodeHistory,
		Within:   tableWithin,
		Smaller:  smallerHistories,
		Size:     func(c tableCase) int { return len(c.Changes) },
		Format:   func(c tableCase) string { return c.Text() },
		Parse: func(text, name string) (tableCase, error) {
			t, err := casefile.ParseTable(text, name)
			return tableCase{Table: t}, err
		},
		Draw: sketchTable,
	}
}

// listable leaves out what a program's input cannot hold: a plain list of routes cannot say that an
// IPv4-mapped prefix is IPv6. An empty file is no table, so a case that ends in one is given a route.
func (c tableCase) listable() tableCase {
	routes := slices.DeleteFunc(c.Outcome().Routes(), func(r lookup.Route) bool { return r.Prefix.Addr().Is4In6() })
	if len(routes) == 0 {
		return newTableCase(history{add(netip.MustParsePrefix("192.0.2.0/24"), 1)})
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

// smallHistory now and then has one family alone, or IPv4-mapped prefixes beside those that they map.
func smallHistory(i, seed int) tableCase {
	h := gen.History(min(2+i/3, 6+i%20)).Example(seed)
	r := newRand(seed)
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

// tableWithin drops the changes that the limits rule out, and folds the hops into their range.
func tableWithin(c tableCase, limits algos.Limits) (tableCase, bool) {
	c.limits = limits
	if limits == (algos.Limits{}) {
		return c, true
	}
	var kept history
	additions := 0
	for _, change := range c.Changes {
		if !judge.PrefixWithin(change.Prefix, limits) {
			continue
		}
		if limits.MaxHop > 0 && change.Hop > limits.MaxHop {
			change.Hop = limits.MaxHop - (change.Hop-limits.MaxHop-1)%limits.MaxHop
		}
		if !change.Delete {
			additions++
		}
		kept = append(kept, change)
	}
	return c.with(kept), len(kept) > 0 && judge.SizeBeyond(additions, "routes", limits) == ""
}

// decodeHistory takes six bytes for a change: what it does, the prefix's length, and four
// bytes of address, which IPv6 repeats four times.
func decodeHistory(data []byte) (tableCase, bool) {
	const size, mostChanges = 6, 256
	const deletes, isIPv6, isMapped, hopBits = 0x80, 0x40, 0x20, 0x1f
	var h history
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

// smallerHistories forgets the way to the table, drops changes, and then simplifies hops and prefixes.
func smallerHistories(c tableCase) iter.Seq[tableCase] {
	return func(yield func(tableCase) bool) {
		h := c.Changes
		offer := func(candidate history) bool {
			return len(candidate) == 0 || slices.Equal(candidate, h) || yield(c.with(candidate))
		}
		if !offer(casefile.Additions(c.Outcome().Routes())) {
			return
		}
		undeleted := slices.Clone(h) // as the second of two tables has it
		for i, change := range h {
			if change.Delete {
				undeleted[i] = add(change.Prefix, 0)
			}
		}
		if !offer(undeleted) {
			return
		}
		for kept := range omissions(h) {
			if !offer(kept) {
				return
			}
		}
		if len(c.Asked) > 0 && !yield(newTableCase(h)) {
			return
		}
		for i, change := range h {
			plain := slices.Clone(h)
			plain[i].Hop = min(change.Hop, lookup.Hop(i+1))
			if !offer(plain) {
				return
			}
			p := change.Prefix
			for _, length := range []int{0, p.Bits() / 2, max(p.Bits()-1, 0)} {
				if !offer(replaced(h, p, cidr.Around(p.Addr(), length))) {
					return
				}
			}
		}
	}
}

func replaced(h history, old, p netip.Prefix) history {
	h = slices.Clone(h)
	for i := range h {
		if h[i].Prefix == old {
			h[i].Prefix = p
		}
	}
	return h
}

// probesOf lists the addresses at and beside a prefix's ends, and one inside that depends on the prefix alone.
func probesOf(p netip.Prefix) []netip.Addr {
	bytes := p.Addr().As16()
	seed := binary.BigEndian.Uint64(bytes[:]) ^ binary.BigEndian.Uint64(bytes[8:]) + uint64(p.Bits())
	return append(cidr.Edges(p), cidr.Random(newRand(int(seed>>1)), p))
}

// probes lists about most addresses, or fewer, in no order. There are the case's own, those around
// its prefixes, and some of those in other forms: IPv4 mapped into IPv6, the reverse, and with a zone.
func (c tableCase) probes(most int) []netip.Addr {
	const perPrefix, mostInOtherForms = 5, 200
	var probes []netip.Addr
	r := newRand(len(c.Changes))
	for _, change := range c.Changes {
		switch {
		case perPrefix*len(c.Changes) <= most:
			probes = append(probes, probesOf(change.Prefix)...)
		case r.IntN(len(c.Changes)) < most:
			probes = append(probes, pick(r, cidr.Edges(change.Prefix)...))
		}
	}
	probes = append(probes, netip.IPv4Unspecified(), netip.IPv6Unspecified())
	shuffle(r, probes)
	for i, a := range probes[:min(len(probes), mostInOtherForms)] {
		if a.Is4In6() {
			probes = append(probes, a.Unmap())
		} else if i%2 == 0 {
			probes = append(probes, mapped(a).WithZone(pick(r, "eth0", "")))
		}
	}
	return slices.DeleteFunc(slices.Concat(c.Asked, probes), func(a netip.Addr) bool { return !judge.AddressWithin(a, c.limits) })
}

// sketchTable hangs each route from the longest that covers it.
func sketchTable(c tableCase) (edges []Edge) {
	routes := c.Outcome().Routes()
	for i, r := range routes {
		from := "table"
		for _, above := range routes[:i] {
			if above.Prefix.Overlaps(r.Prefix) {
				from = above.Prefix.String()
			}
		}
		edges = append(edges, Edge{From: from, To: r.Prefix.String(), Label: fmt.Sprint("hop ", r.Hop)})
	}
	return edges
}
