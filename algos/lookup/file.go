package lookup

import (
	"bytes"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"unsafe"

	"github.com/routebench/routebench/internal/base/textio"
)

// Drop is the name of the hop that means no route.
const Drop = "drop"

// File is a table as a file has it, with names for hops.
type File struct {
	// Routes has each prefix once, in the order of Compare. Its hops index Hops.
	Routes []Route
	// Hops has the names, among them "" if some route has no hop.
	Hops []string
	// Bits is set if the prefixes are bit strings. They are held as IPv6 prefixes.
	Bits bool
}

// HopNamed returns the hop of a name, which it adds to Hops if need be.
func (f *File) HopNamed(name string) Hop {
	if !slices.Contains(f.Hops, name) {
		f.Hops = append(f.Hops, name)
	}
	return Hop(slices.Index(f.Hops, name))
}

// ParsePrefix reads a prefix in the file's notation, and clears its host bits.
func (f *File) ParsePrefix(text string) (netip.Prefix, error) {
	parse := parseCIDR
	if f.Bits {
		parse = parseBits
	}
	p, err := parse([]byte(text))
	return p.Masked(), err
}

// ParseAddr reads an address in the file's notation. It unmaps IPv4 from IPv6, and
// drops a zone. A bit string must be long enough to decide its match among Routes.
func (f *File) ParseAddr(text string) (netip.Addr, error) {
	if !f.Bits {
		a, err := parseAddr([]byte(text))
		return a.Unmap(), err
	}
	p, err := parseBits([]byte(text))
	if err != nil {
		return netip.Addr{}, err
	}
	i, found := slices.BinarySearchFunc(f.Routes, p, func(r Route, p netip.Prefix) int { return Compare(r.Prefix, p) })
	if found {
		i++
	}
	if i < len(f.Routes) && p.Contains(f.Routes[i].Prefix.Addr()) {
		return netip.Addr{}, fmt.Errorf("the address %s is too short to decide the match: the table has the longer prefix %s", text, f.FormatPrefix(f.Routes[i].Prefix))
	}
	return p.Addr(), nil
}

// FormatPrefix writes a prefix in the file's notation.
func (f *File) FormatPrefix(public netip.Prefix) string {
	p, ok := prefixOf(public)
	switch {
	case !f.Bits || !ok:
		return public.String()
	case p.length == 0:
		return "*"
	}
	digits := make([]byte, p.length)
	for i := range digits {
		digits[i] = '0' + byte(p.take(uint(i), 1))
	}
	return string(digits)
}

// FormatRoute writes a route as a line that Read takes, without the line break.
func (f *File) FormatRoute(r Route) string {
	name := f.Hops[r.Hop]
	if name == "" {
		return f.FormatPrefix(r.Prefix)
	}
	if strings.ContainsAny(name, " \t") || strings.Trim(name, `"#;,|`) != name {
		name = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return f.FormatPrefix(r.Prefix) + " " + name
}

func parseAddr(text []byte) (netip.Addr, error) {
	// No copy is needed, since ParseAddr keeps the text only in its error, which is dropped.
	a, err := netip.ParseAddr(unsafe.String(unsafe.SliceData(text), len(text)))
	if err != nil {
		return a, fmt.Errorf("%s is not an IP address", textio.Quote(text))
	}
	return a.WithZone(""), nil
}

// parseCIDR keeps host bits. Without a length it gives a host route.
func parseCIDR(text []byte) (netip.Prefix, error) {
	address, length, hasLength := bytes.Cut(text, []byte("/"))
	a, err := parseAddr(address)
	switch {
	case err != nil:
		return netip.Prefix{}, fmt.Errorf("%s is not a prefix, such as 10.0.0.0/8 or 2001:db8::/32", textio.Quote(text))
	case hasLength:
		return withLength(a, length)
	}
	return netip.PrefixFrom(a.Unmap(), a.Unmap().BitLen()), nil
}

func withLength(a netip.Addr, text []byte) (netip.Prefix, error) {
	const mappedBits = 96
	length, ok := textio.Uint(text)
	if !ok || length > uint64(a.BitLen()) {
		return netip.Prefix{}, fmt.Errorf("the prefix length of %v must be from 0 to %d, not %s", a, a.BitLen(), textio.Quote(text))
	}
	if a.Is4In6() && length >= mappedBits { // as addresses are unmapped, so are prefixes
		a, length = a.Unmap(), length-mappedBits
	}
	return netip.PrefixFrom(a, int(length)), nil
}

func bitDigits(text []byte) (digits []byte, ok bool) {
	if bytes.EqualFold(text, []byte("e")) || string(text) == "ε" {
		return nil, true
	}
	digits = bytes.TrimSuffix(text, []byte("*"))
	return digits, len(text) > 0 && len(bytes.TrimLeft(digits, "01")) == 0
}

func parseBits(text []byte) (netip.Prefix, error) {
	digits, ok := bitDigits(text)
	if !ok {
		return netip.Prefix{}, fmt.Errorf("%s is not a bit string, such as 0110 or *", textio.Quote(text))
	}
	if len(digits) > 128 {
		return netip.Prefix{}, errors.New("the bit string is longer than 128 bits, which is the limit")
	}
	p := prefix{family: ipv6}
	for _, digit := range digits {
		p = p.extended(uint32(digit-'0'), 1)
	}
	return p.public(), nil
}
