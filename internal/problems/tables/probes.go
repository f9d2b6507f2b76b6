package tables

import (
	"encoding/binary"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/check/cases"
)

// probesOf lists the addresses at and beside a prefix's ends, and one inside that depends on the prefix alone.
func probesOf(p netip.Prefix) []netip.Addr {
	bytes := p.Addr().As16()
	seed := binary.BigEndian.Uint64(bytes[:]) ^ binary.BigEndian.Uint64(bytes[8:]) + uint64(p.Bits())
	return append(cidr.Edges(p), cidr.Random(cases.NewRand(int(seed>>1)), p))
}

// Probes lists about most addresses, or fewer, in no order. There are the case's own, those around
// its prefixes, and some of those in other forms: IPv4 mapped into IPv6, the reverse, and with a zone.
func (c Case) Probes(most int) []netip.Addr {
	const perPrefix, mostInOtherForms = 5, 200
	probes := make([]netip.Addr, 0, min(perPrefix*len(c.Changes), most)+mostInOtherForms)
	r := cases.NewRand(len(c.Changes))
	for _, change := range c.Changes {
		switch {
		case perPrefix*len(c.Changes) <= most:
			probes = append(probes, probesOf(change.Prefix)...)
		case r.IntN(len(c.Changes)) < most:
			probes = append(probes, cases.Pick(r, cidr.Edges(change.Prefix)...))
		}
	}
	probes = append(probes, netip.IPv4Unspecified(), netip.IPv6Unspecified())
	cases.Shuffle(r, probes)
	for i, a := range probes[:min(len(probes), mostInOtherForms)] {
		if a.Is4In6() {
			probes = append(probes, a.Unmap())
		} else if i%2 == 0 {
			probes = append(probes, mapped(a).WithZone(cases.Pick(r, "eth0", "")))
		}
	}
	return slices.DeleteFunc(slices.Concat(c.Asked, probes), func(a netip.Addr) bool { return !AddressWithin(a, c.limits) })
}
