// Package cidr has the arithmetic on prefixes that generators and checks share. It
// is written for plainness, and shares nothing with the tables that it helps to judge.
package cidr

import (
	"math/rand/v2"
	"net/netip"
)

// withHostBits sets p's host bits from those of the bytes that next gives.
func withHostBits(p netip.Prefix, next func() byte) netip.Addr {
	b, length := p.Masked().Addr().As16(), p.Bits()+128-p.Addr().BitLen()
	for i := length / 8; i < len(b); i++ {
		b[i] |= next() >> max(length-8*i, 0)
	}
	if p.Addr().Is4() {
		return netip.AddrFrom16(b).Unmap()
	}
	return netip.AddrFrom16(b)
}

// Last is the last address in p.
func Last(p netip.Prefix) netip.Addr { return withHostBits(p, func() byte { return 0xff }) }

// Random is a uniformly chosen address in p.
func Random(r *rand.Rand, p netip.Prefix) netip.Addr {
	return withHostBits(p, func() byte { return byte(r.Uint32()) })
}

// Around is the prefix of a length that holds a. It is not valid if a is not.
func Around(a netip.Addr, length int) netip.Prefix { return netip.PrefixFrom(a, length).Masked() }

// Next is the prefix of the same length after p. It is not valid if there is none.
func Next(p netip.Prefix) netip.Prefix { return Around(Last(p).Next(), p.Bits()) }

// Edges lists p's first and last address, and their neighbours outside it.
func Edges(p netip.Prefix) []netip.Addr {
	edges, last := make([]netip.Addr, 0, 4), Last(p)
	for _, a := range []netip.Addr{p.Addr().Prev(), p.Addr(), last, last.Next()} {
		if a.IsValid() {
			edges = append(edges, a)
		}
	}
	return edges
}
