package tablefile

import (
	"bytes"
	"fmt"
	"math/bits"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/base/textio"
)

// A layout says what follows a bare address in a list. One line cannot always tell: "10.0.0.0 24" may be a /24, or a
// host with the hop 24. So all the first lines decide.
type layout string

const (
	undecided        layout = ""
	alone            layout = "a host's address"
	withLength       layout = "an address and a length"
	withNetmask      layout = "an address and a netmask"
	withLengthOrMask layout = "an address and its length or netmask"
	withLast         layout = "the first and the last address of a range"
)

// isMask is true of the netmasks that could not be a gateway.
func isMask(cell []byte) bool {
	if !bytes.HasPrefix(cell, []byte("255.")) {
		return false
	}
	_, err := withMask(netip.IPv4Unspecified(), cell)
	return err == nil
}

func isWildcard(cell []byte) bool {
	return bytes.HasPrefix(cell, []byte("0.")) && bytes.HasSuffix(cell, []byte(".255")) && isAddr(string(cell))
}

// evidence counts the rows that start with a bare address, and those of them that each reading fits.
type evidence struct {
	rows int
	// lengths can be read so. networks then have no host bits, and tooShort are shorter than any that is given out.
	lengths, networks, tooShort int
	// masks has the lengths of IPv6 too, which has none. surelyMasks are neither a gateway nor the end of a range.
	masks, surelyMasks int
	// ranges end no lower than they start. blocks also start and end where some prefix does.
	ranges, blocks int
	ends           []netip.Addr
	// more is set if further cells follow, and amongPrefixes if other rows have a length.
	more, amongPrefixes bool
}

func (e *evidence) weigh(a netip.Addr, second []byte) {
	const shortestNetwork, smallestBlock = 8, 3 // bits
	count := func(n *int, holds bool) {
		if holds {
			*n++
		}
	}
	e.rows++
	p, err := withBits(a, second)
	count(&e.lengths, err == nil)
	count(&e.networks, err == nil && p == p.Masked())
	count(&e.tooShort, err == nil && p.Bits() < shortestNetwork)
	masked, maskErr := withMask(a, second)
	isNetmask := maskErr == nil && (isMask(second) || masked == masked.Masked())
	count(&e.masks, isNetmask || a.Is6() && err == nil)
	count(&e.surelyMasks, isNetmask && (!a.IsUnspecified() || !masked.IsSingleIP()))
	if last, err := ParseAddr(second); err == nil && last.Is4() == a.Is4() && !last.Less(a) {
		e.ranges, e.ends = e.ranges+1, append(e.ends, last)
		block := a.BitLen() - smallestBlock
		count(&e.blocks, len(cover(a, last)) == 1 || cidr.Around(a, block).Addr() == a && cidr.Last(cidr.Around(last, block)) == last)
	}
}

// decideLayout takes the reading that the first rows bear out. Where they bear out two, the user must name one.
func (l *list) decideLayout() layout {
	var e evidence
	for _, row := range l.sheet.First {
		if a, err := ParseAddr(row.Cell(l.prefixAt)); err == nil {
			e.weigh(a, row.Cell(l.prefixAt+1))
			e.more = e.more || len(row.Cells) > l.prefixAt+2
		} else {
			e.amongPrefixes = e.amongPrefixes || IsPrefix(row.Cell(l.prefixAt))
		}
	}
	most := func(n int) bool { return n > 0 && 2*n >= e.rows } // the others are damaged, and get their own errors
	slices.SortFunc(e.ends, netip.Addr.Compare)
	sharesGateway := len(slices.Compact(e.ends)) < e.ranges
	switch {
	case e.surelyMasks > 0 && (e.masks == e.rows || most(e.masks) && (sharesGateway || e.blocks < e.rows)):
		return withNetmask
	case e.amongPrefixes && !e.more:
		return alone
	case most(e.lengths) && e.networks == e.lengths:
		return withLength
	case most(e.blocks), e.ranges == e.rows && e.rows > 1 && e.more && !sharesGateway:
		return withLast
	case most(e.lengths) && (e.networks > 0 || e.tooShort == 0 && e.lengths == e.rows) && !l.sheet.HasHeader():
		l.askLayout(withLength, "pfx2as")
	case most(e.ranges) && !sharesGateway:
		l.askLayout(withLast, "range")
	}
	return alone
}

// isExtent reports whether a cell fits an address as the length of its network, or as the number of its addresses.
func isExtent(address, cell []byte) bool {
	const smallestNetwork = 4
	a, err := ParseAddr(address)
	n, ok := textio.Uint(cell)
	startsNetwork := func(length int) bool { return length < a.BitLen() && cidr.Around(a, length).Addr() == a }
	return err == nil && ok && (n < uint64(a.BitLen()) && startsNetwork(int(n)) ||
		n >= smallestNetwork && bits.OnesCount64(n) == 1 && startsNetwork(a.BitLen()-bits.TrailingZeros64(n)))
}

// mayHoldExtents reports whether a column that is not read would make networks of the hosts in all the first rows.
func (l *list) mayHoldExtents(column int) bool {
	return len(l.sheet.First) > 0 && !slices.ContainsFunc(l.sheet.First, func(row textio.Row) bool { return !isExtent(row.Cell(l.prefixAt), row.Cell(column)) })
}

func (l *list) askLayout(other layout, format string) {
	l.sheet.Refuse(fmt.Sprintf("it is ambiguous whether each row has %s, or %s; use --input-format prefix for the first, or --input-format %s",
		alone, other, format))
}
