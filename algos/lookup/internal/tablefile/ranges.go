package tablefile

import (
	"bytes"
	"fmt"
	"math/big"
	"net/netip"

	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/base/textio"
)

func isInteger(cell []byte) bool {
	return len(cell) > 0 && len(bytes.TrimLeft(cell, "0123456789")) == 0
}

// hasIntegerRanges reports whether lines start with two addresses that are written as numbers, as IP2Location's do.
// AS numbers and bit strings look the same, but seldom reach 1.0.0.0, and bit strings have only two digits.
func hasIntegerRanges(lines []*line) (found bool) {
	const firstRouted = 1 << 24
	for i, l := range lines {
		if len(l.cells) < 2 || !isInteger(l.cells[0]) || !isInteger(l.cells[1]) {
			if !found && (i >= textio.MostTitles || l.holdsAddress()) {
				return false
			}
			continue
		}
		first, _ := textio.Uint(l.cells[0])
		last, _ := textio.Uint(l.cells[1])
		if _, isBits := bitDigits(l.cells[0]); first > last && !found {
			return false
		} else if last >= firstRouted-1 && (!isBits || len(l.cells) > 2) {
			found = true
		}
	}
	return found
}

// parseRange gives the fewest prefixes that make up a range, whose ends are addresses or else integers.
func parseRange(firstText, lastText []byte, integers bool) ([]netip.Prefix, error) {
	parse := parseEnds
	if integers {
		parse = parseIntegerEnds
	}
	first, last, err := parse(firstText, lastText)
	if err != nil {
		return nil, err
	}
	if first.Is4() != last.Is4() || last.Less(first) {
		return nil, fmt.Errorf("%v to %v is no range of addresses", first, last)
	}
	return cover(first, last), nil
}

func parseEnds(firstText, lastText []byte) (first, last netip.Addr, err error) {
	if first, err = ParseAddr(firstText); err == nil {
		last, err = ParseAddr(lastText)
	}
	return first, last, err
}

// parseIntegerEnds takes a range within 32 bits for IPv4, and so one in ::ffff:0:0/96, where a list of IPv6 has IPv4's.
func parseIntegerEnds(firstText, lastText []byte) (first, last netip.Addr, err error) {
	const mostDigits, ipv4Size, ipv6Size = 39, 4, 16
	var ends [2]big.Int
	for i, text := range [][]byte{firstText, lastText} {
		if isInteger(text) && len(text) <= mostDigits {
			ends[i].SetString(string(text), 10)
		}
		if !isInteger(text) || len(text) > mostDigits || ends[i].BitLen() > 8*ipv6Size {
			return first, last, fmt.Errorf("%s is no address written as an integer, of at most 128 bits", textio.Quote(text))
		}
	}
	size := ipv6Size
	if max(ends[0].BitLen(), ends[1].BitLen()) <= 8*ipv4Size {
		size = ipv4Size
	}
	first, _ = netip.AddrFromSlice(ends[0].FillBytes(make([]byte, size)))
	last, _ = netip.AddrFromSlice(ends[1].FillBytes(make([]byte, size)))
	if first.Is4In6() && last.Is4In6() {
		return first.Unmap(), last.Unmap(), nil
	}
	return first, last, nil
}

// cover lists the fewest prefixes that make up a range: at each step the largest that starts there and fits.
func cover(first, last netip.Addr) (prefixes []netip.Prefix) {
	for a := first; a.IsValid() && !last.Less(a); {
		p := netip.PrefixFrom(a, a.BitLen())
		for p.Bits() > 0 {
			wider := cidr.Around(a, p.Bits()-1)
			if wider.Addr() != a || last.Less(cidr.Last(wider)) {
				break
			}
			p = wider
		}
		prefixes = append(prefixes, p)
		a = cidr.Last(p).Next()
	}
	return prefixes
}
