package lookup

import (
	"cmp"
	"encoding/binary"
	"math/bits"
	"net/netip"
)

// The address families, which index a table's two roots.
const (
	ipv4 = iota
	ipv6
	families
)

// A key is an address as 128 bits, read from the left. IPv4 fills the first 32.
type key struct{ hi, lo uint64 }

func number4(a netip.Addr) uint32 {
	b := a.As4()
	return binary.BigEndian.Uint32(b[:])
}

func address4(number uint32) netip.Addr {
	var b [4]byte
	binary.BigEndian.PutUint32(b[:], number)
	return netip.AddrFrom4(b)
}

func key6(a netip.Addr) key {
	b := a.AsSlice() // unlike As16's result it is not copied, which would stall the loads below
	return key{binary.BigEndian.Uint64(b), binary.BigEndian.Uint64(b[8:])}
}

func keyOf(a netip.Addr) (k key, family uint8, ok bool) {
	switch {
	case a.Is4():
		return key{hi: uint64(number4(a)) << 32}, ipv4, true
	case a.Is6():
		return key6(a), ipv6, true
	}
	return key{}, 0, false
}

// shifted drops the first n bits, for n from 1 to 63.
func (k key) shifted(n uint) key { return key{k.hi<<n | k.lo>>(64-n), k.lo << n} }

// take returns n bits, from position at on. Past the end they are zero.
func (k key) take(at, n uint) uint32 {
	if at >= 64 {
		return uint32(k.lo << (at - 64) >> (64 - n))
	}
	return uint32((k.hi<<at | k.lo>>(64-at)) >> (64 - n))
}

// first keeps the first n bits.
func (k key) first(n uint) key {
	const ones = ^uint64(0)
	return key{k.hi &^ (ones >> n), k.lo &^ (ones >> (max(n, 64) - 64))}
}

// common counts the leading bits that two keys share.
func (k key) common(other key) uint {
	if k.hi != other.hi {
		return uint(bits.LeadingZeros64(k.hi ^ other.hi))
	}
	return 64 + uint(bits.LeadingZeros64(k.lo^other.lo))
}

// A prefix has no bits set past its length.
type prefix struct {
	key
	length, family uint8
}

func prefixOf(p netip.Prefix) (prefix, bool) {
	k, family, _ := keyOf(p.Addr())
	return prefix{k.first(uint(p.Bits())), uint8(p.Bits()), family}, p.IsValid()
}

func (p prefix) bits() uint { return uint(p.length) }

func (p prefix) contains(k key) bool { return p.common(k) >= p.bits() }

// cut shortens p to n bits.
func (p prefix) cut(n uint) prefix { return prefix{p.first(n), uint8(n), p.family} }

// extended appends the n low bits of value. Those past the 128th are lost.
func (p prefix) extended(value uint32, n uint) prefix {
	aligned := uint64(value) << (64 - n)
	p.hi |= aligned >> p.bits()
	if p.length < 64 {
		p.lo |= aligned << (64 - p.bits())
	} else {
		p.lo |= aligned >> (p.bits() - 64)
	}
	p.length += uint8(n)
	return p
}

func (p prefix) compare(q prefix) int {
	switch {
	case p.family != q.family:
		return cmp.Compare(p.family, q.family)
	case p.hi != q.hi:
		return cmp.Compare(p.hi, q.hi)
	case p.lo != q.lo:
		return cmp.Compare(p.lo, q.lo)
	}
	return cmp.Compare(p.length, q.length)
}

func (p prefix) public() netip.Prefix {
	var b [16]byte
	binary.BigEndian.PutUint64(b[:], p.hi)
	binary.BigEndian.PutUint64(b[8:], p.lo)
	if p.family == ipv4 {
		return netip.PrefixFrom(netip.AddrFrom4([4]byte(b[:4])), int(p.length))
	}
	return netip.PrefixFrom(netip.AddrFrom16(b), int(p.length))
}

// matched is the route that a's first length bits make with a result.
func matched(a netip.Addr, length uint, r Result) (Route, bool) {
	if !r.OK {
		return Route{}, false
	}
	return Route{netip.PrefixFrom(a, int(length)).Masked(), r.Hop}, true
}

// or is r, unless r is no route.
func (r Result) or(fallback Result) Result {
	if r.OK {
		return r
	}
	return fallback
}
