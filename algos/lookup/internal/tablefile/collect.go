package tablefile

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/algos/internal/chunks"
	"github.com/routebench/routebench/internal/sys/memory"
)

var prefixQuota = memory.Quota{Millions: 20, Things: "prefixes"}

// Every format's reader hands its routes to one collector, which does what all have in common. It holds them
// compactly, since a dump may have millions, sorts them if they did not come sorted, keeps one table of several, and
// picks one route for each prefix. What it had to guess or leave out becomes a warning.

// A route is one as a format's reader gives it.
type route struct {
	prefix netip.Prefix
	hop    uint32
	line   int
	// table is "" for the main one.
	table string
	// Of the routes for one prefix, that of the lowest rank counts, then of the lowest tieBreak, then the first.
	rank     uint32
	tieBreak uint8
}

// A listing is a route held compactly.
type listing struct {
	// address is an IPv4 address, or the index of an IPv6 one.
	address, hop, line, rank uint32
	table                    uint16
	// length has isIPv6 added for that family, so that it runs from 0 to 32, and from 33 on.
	length, tieBreak uint8
}

const isIPv6 = 33

// A collector gathers what a reader finds, and makes a Table of it.
type collector struct {
	Options
	remarks
	hopSet
	listings chunks.List[listing]
	ipv6     chunks.List[[2]uint64]
	tables   map[string]uint16
	// unsorted is set once a prefix has come before the last one, and repeats once it has been the same.
	unsorted, repeats bool
	quota             memory.Quota
	snapshots
	view peerView

	// These are set by the format.
	bits bool
	// isList is for plain lists. A prefix is not meant to come twice there, so a later line corrects an earlier one.
	// If the list hasMore than prefixes and hops, that may tell the lines apart, and the user must say which counts.
	// If it hasClock they may be of two snapshots, even with the same hop.
	isList, hasMore, hasClock bool
	// unreadFields are those that differ among the entries of a JSON list without hops.
	unreadFields []string
	// hasRivals is for BGP, in which each peer has a route for the same prefix. That is worth no warning.
	hasRivals bool
	// needsMain is for Linux, which uses no other table unless a rule says so.
	needsMain bool
	// sharesLines is for JSON. Two routes may be on one line, so only a stable sort keeps their order.
	sharesLines bool
	anyLeftOut  bool
}

func newCollector(name string, o Options) *collector {
	return &collector{Options: o, remarks: remarks{name: name}, tables: map[string]uint16{"": 0}, quota: prefixQuota}
}

func (c *collector) add(r route) (err error) {
	p := r.prefix.Masked()
	if c.Hop == hopNone {
		r.hop = c.plainHop(nil)
	}
	if p != r.prefix {
		c.remark("host bits", r.line, func() string { return fmt.Sprintf("%v has host bits set, and is read as %v", r.prefix, p) })
	}
	l := listing{hop: r.hop, line: uint32(r.line), rank: r.rank, length: uint8(p.Bits()), tieBreak: r.tieBreak}
	if r.table != "" {
		if l.table, err = c.tableNumber(r.table); err != nil {
			return err
		}
	}
	if b := p.Addr().As16(); p.Addr().Is4() {
		l.address = binary.BigEndian.Uint32(b[12:])
	} else {
		l.address = uint32(c.ipv6.Len())
		l.length += isIPv6
		c.ipv6.Append([2]uint64{binary.BigEndian.Uint64(b[:]), binary.BigEndian.Uint64(b[8:])})
	}
	c.noteSnapshot(l)
	if c.listings.Len() > 0 {
		last := c.listings.Last()
		order := c.compare(*last, l)
		if order == 0 && c.hasRivals && last.table == l.table && !c.isOutdated(*last) { // a dump has dozens in a row, which need not be kept
			if l.length >= isIPv6 {
				l.address = last.address
				c.ipv6.Drop()
			}
			if c.beats(l, *last) {
				*last = l
			}
			return nil
		}
		c.unsorted, c.repeats = c.unsorted || order > 0, c.repeats || order == 0
	}
	c.listings.Append(l)
	return c.quota.Add()
}

func (c *collector) tableNumber(name string) (uint16, error) {
	number, known := c.tables[name]
	if !known {
		if len(c.tables) > math.MaxUint16 {
			return 0, errors.New("more than 65,536 tables, which is the limit")
		}
		number = uint16(len(c.tables))
		c.tables[name] = number
	}
	return number, nil
}

// leaveOut notes a route that no plain lookup would use.
func (c *collector) leaveOut(line int, why string) {
	c.anyLeftOut = true
	c.remark(why, line, func() string { return "left out a route " + why })
}

func (c *collector) prefix(l listing) netip.Prefix {
	var b [16]byte
	if l.length < isIPv6 {
		binary.BigEndian.PutUint32(b[:], l.address)
		return netip.PrefixFrom(netip.AddrFrom4([4]byte(b[:])), int(l.length))
	}
	words := c.ipv6.At(int(l.address))
	binary.BigEndian.PutUint64(b[:], words[0])
	binary.BigEndian.PutUint64(b[8:], words[1])
	return netip.PrefixFrom(netip.AddrFrom16(b), int(l.length-isIPv6))
}

// compare orders prefixes: IPv4 first, by address, then by length.
func (c *collector) compare(a, b listing) int {
	switch {
	case a.length < isIPv6 && b.length < isIPv6 && a.address != b.address:
		return cmp.Compare(a.address, b.address)
	case a.length >= isIPv6 && b.length >= isIPv6:
		if x, y := c.ipv6.At(int(a.address)), c.ipv6.At(int(b.address)); x != y {
			return slices.Compare(x[:], y[:])
		}
	}
	return cmp.Compare(a.length, b.length)
}

// beats reports whether a later route for a prefix replaces an earlier one.
func (c *collector) beats(later, earlier listing) bool {
	if c.isList && later.rank == earlier.rank {
		return c.Keep != KeepFirst
	}
	return cmp.Or(cmp.Compare(later.rank, earlier.rank), cmp.Compare(later.tieBreak, earlier.tieBreak),
		cmp.Compare(later.line, earlier.line)) < 0
}
