package tablefile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"net/netip"
	"unsafe"

	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/base/textio"
)

// mappedBits is the length of ::ffff:0:0/96, in which IPv6 holds IPv4's addresses.
const mappedBits = 96

// ParseAddr drops a zone.
func ParseAddr(text []byte) (netip.Addr, error) {
	// No copy is needed, since ParseAddr keeps the text only in its error, which is dropped.
	a, err := netip.ParseAddr(unsafe.String(unsafe.SliceData(text), len(text)))
	if err != nil {
		return a, fmt.Errorf("%s is not an IP address", textio.Quote(text))
	}
	return a.WithZone(""), nil
}

func isAddr(word string) bool {
	_, err := netip.ParseAddr(word)
	return err == nil
}

// ParsePrefix keeps host bits, and the family in which the prefix is written. Without a length it
// gives a host route. The address may be in brackets, and the length may be a netmask.
func ParsePrefix(text []byte) (netip.Prefix, error) {
	address, length, hasLength := bytes.Cut(text, []byte("/"))
	if len(address) > 2 && address[0] == '[' && address[len(address)-1] == ']' {
		address = address[1 : len(address)-1]
	}
	a, err := ParseAddr(address)
	switch {
	case err != nil:
		return netip.Prefix{}, fmt.Errorf("%s is not a prefix, such as 10.0.0.0/8 or 2001:db8::/32", textio.Quote(text))
	case !hasLength:
		return netip.PrefixFrom(a, a.BitLen()), nil
	case len(length) > len("128.0"):
		return withMask(a, length)
	}
	return withBits(a, length)
}

// IsPrefix reports whether a cell is an address with a length.
func IsPrefix(cell []byte) bool {
	if bytes.IndexByte(cell, '/') < 0 || bytes.IndexByte(cell, '%') >= 0 { // which starts a device such as Serial6/0
		return false
	}
	_, err := ParsePrefix(cell)
	return err == nil
}

// AsListed gives a prefix the meaning that it has in a plain list, where it was written as
// text. One inside ::ffff:0:0/96 means IPv4 there, unless it is in brackets.
func AsListed(p netip.Prefix, text []byte) netip.Prefix {
	if p.Addr().Is4In6() && p.Bits() > mappedBits && text[0] != '[' {
		return netip.PrefixFrom(p.Addr().Unmap(), p.Bits()-mappedBits)
	}
	return p
}

// AppendListed writes a prefix so that a plain list keeps its meaning.
func AppendListed(text []byte, p netip.Prefix) []byte {
	if p.Addr().Is4In6() && p.Bits() > mappedBits {
		return fmt.Appendf(text, "[%v]/%d", p.Addr(), p.Bits())
	}
	return p.AppendTo(text)
}

func withBits(a netip.Addr, text []byte) (netip.Prefix, error) {
	length, ok := textio.Uint(text)
	if !ok {
		length, ok = textio.Uint(bytes.TrimSuffix(text, []byte(".0"))) // as a data frame saves it
	}
	if !ok || length > uint64(a.BitLen()) {
		return netip.Prefix{}, fmt.Errorf("the prefix length of %v must be from 0 to %d, not %s", a, a.BitLen(), textio.Quote(text))
	}
	return netip.PrefixFrom(a, int(length)), nil
}

func withMask(a netip.Addr, text []byte) (netip.Prefix, error) {
	mask, err := ParseAddr(text)
	if err == nil && a.Is4() && mask.Is4() {
		word := binary.BigEndian.Uint32(mask.AsSlice())
		if length := bits.OnesCount32(word); bits.LeadingZeros32(^word) == length {
			return netip.PrefixFrom(a, length), nil
		}
	}
	return netip.Prefix{}, fmt.Errorf("%s is not a netmask for %v, such as 255.255.255.0", textio.Quote(text), a)
}

// everything is the default route of a's family. It is not valid if a is not.
func everything(a netip.Addr) netip.Prefix { return cidr.Around(a, 0) }

func bitDigits(text []byte) (digits []byte, ok bool) {
	if bytes.EqualFold(text, []byte("e")) || string(text) == "ε" {
		return nil, true
	}
	digits = bytes.TrimSuffix(text, []byte("*"))
	return digits, len(text) > 0 && len(bytes.TrimLeft(digits, "01")) == 0
}

// ParseBits holds a bit string as an IPv6 prefix.
func ParseBits(text []byte) (netip.Prefix, error) {
	digits, ok := bitDigits(text)
	if !ok {
		return netip.Prefix{}, fmt.Errorf("%s is not a bit string, such as 0110 or *", textio.Quote(text))
	}
	var address [16]byte
	if len(digits) > 8*len(address) {
		return netip.Prefix{}, errors.New("the bit string is longer than 128 bits, which is the limit")
	}
	for i, digit := range digits {
		address[i/8] |= (digit - '0') << (7 - i%8)
	}
	return netip.PrefixFrom(netip.AddrFrom16(address), len(digits)), nil
}
