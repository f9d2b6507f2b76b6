package tablefile

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"
)

// A layout says what follows a bare address in a list. One line cannot always tell:
// "10.0.0.0 24" may be a /24, or a host with the hop 24. So all the first lines decide.
type layout string

const (
	undecided   layout = ""
	withHop     layout = "a host's address and its hop"
	withLength  layout = "an address and a length"
	withNetmask layout = "an address and a netmask"
	withLast    layout = "the first and the last address of a range"
)

func isLength(a netip.Addr, cell []byte) bool {
	_, err := withBits(a, cell)
	return err == nil
}

// isMask is true of the netmasks that could not be a gateway.
func isMask(cell []byte) bool {
	_, err := withMask(netip.IPv4Unspecified(), cell)
	return err == nil && bytes.HasPrefix(cell, []byte("255."))
}

func isWildcard(cell []byte) bool {
	return bytes.HasPrefix(cell, []byte("0.")) && bytes.HasSuffix(cell, []byte(".255")) && isAddr(string(cell))
}

// A bareLine starts with an address that has no length.
type bareLine struct {
	address netip.Addr
	// second is the next cell, and more is set if others follow.
	second []byte
	more   bool
}

// evidence says which readings fit all of some bare lines.
type evidence struct {
	lengths, netmasks, ranges bool // whether every line can be read so
	aligned                   bool // and then has no host bits, or is a range of one prefix
	more                      bool
}

// decideLayout tries each reading on all the first lines, and takes the one that fits them all. Where two fit, it
// prefers the one that leaves no host bits set, and warns that it has guessed.
func (l *list) decideLayout() {
	var lines []bareLine
	amongPrefixes := l.listings.Len() > 0
	for _, cells := range l.rowsFromHere() {
		if a, err := ParseAddr(cells[0]); err == nil {
			lines = append(lines, bareLine{a, append(slices.Clip(cells), nil)[1], len(cells) > 2})
		} else {
			amongPrefixes = amongPrefixes || bytes.Contains(cells[0], []byte("/"))
		}
	}
	if len(lines) == 0 { // the address was in brackets
		l.layout = withHop
		return
	}
	e := weigh(lines)
	sure, other := true, withHop
	switch first := lines[0]; {
	case e.netmasks, isMask(first.second) && !e.ranges:
		l.layout = withNetmask
	case first.more && !isAddr(string(first.second)) && (isLength(first.address, first.second) || len(l.header) == 0):
		l.layout = withLength
	case e.lengths && e.aligned && !amongPrefixes:
		l.layout, sure = withLength, false
	case e.ranges && (e.more || !amongPrefixes && (e.aligned || len(lines) > 1 || l.delimiter == ',')):
		l.layout, sure = withLast, e.aligned || e.more && len(lines) > 1
	case e.ranges:
		l.layout, sure, other = withHop, amongPrefixes, withLast
	default:
		l.layout, sure, other = withHop, amongPrefixes || !e.lengths, withLength
	}
	if !sure {
		names := map[layout]string{withHop: "prefix", withLength: "pfx2as", withLast: "range"}
		l.remark("layout", l.number, func() string {
			return fmt.Sprintf("each line is taken to start with %s; for %s, use --input-format %s", l.layout, other, names[other])
		})
	}
}

// weigh finds which readings fit all of some lines. It starts with all, and each line strikes out those that it cannot bear.
func weigh(lines []bareLine) evidence {
	e := evidence{lengths: true, netmasks: true, ranges: true, aligned: true}
	var ranges [][2]netip.Addr
	anyMask := false
	for _, l := range lines {
		e.more = e.more || l.more
		p, lengthErr := withBits(l.address, l.second)
		masked, maskErr := withMask(l.address, l.second)
		last, lastErr := ParseAddr(l.second)
		e.lengths = e.lengths && lengthErr == nil
		e.netmasks = e.netmasks &&
			(maskErr == nil && (isMask(l.second) || masked == masked.Masked()) || l.address.Is6() && lengthErr == nil)
		e.ranges = e.ranges && lastErr == nil && last.Is4() == l.address.Is4() && !last.Less(l.address)
		e.aligned = e.aligned && (lengthErr == nil && p == p.Masked() || e.ranges && len(cover(l.address, last)) == 1)
		// From 0.0.0.0 to 255.255.255.255 is everything, and hardly one host.
		anyMask = anyMask || maskErr == nil && (!l.address.IsUnspecified() || !masked.IsSingleIP())
		ranges = append(ranges, [2]netip.Addr{l.address, last})
	}
	e.netmasks = e.netmasks && anyMask
	// Hosts with one gateway, read as ranges, would all end at the same address.
	slices.SortFunc(ranges, func(a, b [2]netip.Addr) int { return a[0].Compare(b[0]) })
	for i := 1; i < len(ranges) && !e.more && !e.aligned; i++ {
		e.ranges = e.ranges && ranges[i-1][1].Less(ranges[i][0])
	}
	return e
}
