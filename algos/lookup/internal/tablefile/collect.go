package tablefile

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"maps"
	"math"
	"net/netip"
	"slices"
	"strings"

	"github.com/routebench/routebench/algos/internal/chunks"
	"github.com/routebench/routebench/internal/base/memory"
)

const maxPrefixes = 20_000_000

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
	unsorted bool
	watch    memory.Watch
	// unkept is the last prefix that there was no memory for.
	unkept netip.Prefix
	snapshots
	view peerView

	// These are set by the format.
	bits bool
	// lastWins is for plain lists. A prefix is not meant to come twice there, so a later line corrects an earlier
	// one.
	lastWins bool
	// hasRivals is for BGP, in which each peer has a route for the same prefix. That is worth no warning.
	hasRivals bool
	// needsMain is for Linux, which uses no other table unless a rule says so.
	needsMain bool
	// sharesLines is for JSON. Two routes may be on one line, so only a stable sort keeps their order.
	sharesLines bool
	anyLeftOut  bool
}

func newCollector(name string, o Options) *collector {
	return &collector{Options: o, remarks: remarks{name: name}, tables: map[string]uint16{"": 0}}
}

func (c *collector) add(r route) error {
	p := r.prefix.Masked()
	if c.watch.Count == maxPrefixes {
		return errors.New("more than 20 million prefixes, which is the limit")
	}
	if c.watch.IsShort() {
		c.onlyCount(p)
		return nil
	}
	if p != r.prefix {
		c.remark("host bits", r.line, func() string { return fmt.Sprintf("%v has host bits set, and is read as %v", r.prefix, p) })
	}
	l := listing{hop: r.hop, line: uint32(r.line), rank: r.rank, length: uint8(p.Bits()), tieBreak: r.tieBreak}
	if r.table != "" {
		if _, known := c.tables[r.table]; !known {
			if len(c.tables) > math.MaxUint16 {
				return errors.New("more than 65,536 tables, which is the limit")
			}
			c.tables[r.table] = uint16(len(c.tables))
		}
		l.table = c.tables[r.table]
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
		c.unsorted = c.unsorted || order > 0
	}
	c.listings.Append(l)
	c.watch.Add()
	return nil
}

// onlyCount is add where memory is short.
func (c *collector) onlyCount(p netip.Prefix) {
	const mostHops = 1000
	if c.listings.Len() > 0 || c.hops.Len() > mostHops {
		c.forget()
	}
	if p != c.unkept || !c.hasRivals {
		c.watch.Add()
	}
	c.unkept, c.anyLeftOut = p, true
}

func (c *collector) forget() {
	c.listings, c.ipv6, c.hopSet, c.unsorted = chunks.List[listing]{}, chunks.List[[2]uint64]{}, hopSet{}, false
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
	if c.lastWins {
		return true
	}
	return cmp.Or(cmp.Compare(later.rank, earlier.rank), cmp.Compare(later.tieBreak, earlier.tieBreak),
		cmp.Compare(later.line, earlier.line)) < 0
}

// Table is what a file says.
type Table struct {
	// Routes yields each prefix once, in order, with an index into Hops. There are Count of them.
	Routes iter.Seq2[netip.Prefix, uint32]
	Count  int
	// Hops has the names. Two hops that differ only in what a name does not show have the same one.
	Hops []string
	// Bits is set if the prefixes are bit strings. They are held as IPv6 prefixes.
	Bits bool
	// View is what updates to it need to know.
	View *View
}

func (c *collector) finish() (*Table, error) {
	if err := c.watch.Err(); err != nil {
		return nil, fmt.Errorf("%s: %w", c.name, err)
	}
	if err := c.view.missing(c.Peer); err != nil && c.listings.Len() == 0 {
		return nil, fmt.Errorf("%s: %w", c.name, err)
	}
	table, err := c.pickTable()
	if err != nil {
		return nil, err
	}
	if c.unsorted {
		sort := slices.SortFunc[[]listing]
		if c.sharesLines {
			sort = slices.SortStableFunc
		}
		c.listings.Sort(sort, func(a, b listing) int { return cmp.Or(c.compare(a, b), cmp.Compare(a.line, b.line)) })
	}
	kept := 0
	for i := range c.listings.Len() {
		l := c.listings.At(i)
		switch {
		case l.table != table, c.isOutdated(l):
		case kept == 0 || c.compare(c.listings.At(kept-1), l) != 0:
			c.listings.Set(kept, l)
			kept++
		default:
			c.listings.Set(kept-1, c.choose(c.listings.At(kept-1), l))
		}
	}
	routes := func(yield func(netip.Prefix, uint32) bool) {
		for i := range kept {
			if l := c.listings.At(i); !yield(c.prefix(l), l.hop) {
				return
			}
		}
	}
	c.warnAll(c.Warn)
	return &Table{Routes: routes, Count: kept, Hops: c.hopNames(routes), Bits: c.bits, View: &View{c.view}}, nil
}

// choose picks between two routes for one prefix, and warns if that changes the hop.
func (c *collector) choose(earlier, later listing) listing {
	if earlier.hop != later.hop && !c.hasRivals {
		c.remark("twice", int(later.line), func() string {
			winner, what := "the first wins", c.prefix(later).String()
			switch {
			case c.lastWins:
				winner = "the last wins"
			case earlier.rank != later.rank:
				winner = "the lower metric wins"
			case earlier.tieBreak != later.tieBreak:
				winner = "the higher preference wins"
			}
			if c.bits {
				what = "a prefix"
			}
			return fmt.Sprintf("%s is listed twice with different hops, here and on line %d; %s", what, earlier.line, winner)
		})
	}
	if c.beats(later, earlier) {
		return later
	}
	return earlier
}

// mainTable is what users call the table that a route has no name for.
const mainTable = "main"

// pickTable takes the one asked for, or else the main one, or else the only one.
func (c *collector) pickTable() (uint16, error) {
	first := make(map[string]int) // the first line of each table that has a route
	names := make([]string, len(c.tables))
	for name, table := range c.tables {
		names[table] = cmp.Or(name, mainTable)
	}
	for i, last := 0, -1; i < c.listings.Len(); i++ {
		if l := c.listings.At(i); int(l.table) != last {
			last = int(l.table)
			first[names[last]] = cmp.Or(first[names[last]], int(l.line), 1)
		}
	}
	present := slices.Sorted(maps.Keys(first))
	wanted := cmp.Or(c.Table, mainTable)
	if _, known := c.tables[wanted]; !known && is(wanted, "default") && !c.needsMain { // as routers call it
		wanted = mainTable
	}
	if c.Table == "" && len(present) == 1 && !c.needsMain {
		wanted = present[0]
	}
	i := slices.IndexFunc(present, func(name string) bool { return strings.EqualFold(name, wanted) })
	switch {
	case len(present) == 0:
		c.warnAll(c.Warn)
		return 0, fmt.Errorf("%s: no prefixes: every route was left out", c.name)
	case i < 0:
		return 0, fmt.Errorf("%s: no route is in the table %s; --table picks among %s", c.name, quote(wanted), someOf(present))
	}
	wanted = present[i]
	if others := slices.Delete(present, i, i+1); len(others) > 0 {
		c.remark("tables", first[others[0]], func() string {
			return fmt.Sprintf("only the table %s is used; --table picks another of %s", wanted, someOf(others))
		})
	}
	return uint16(slices.Index(names, wanted)), nil
}

func someOf(names []string) string {
	const most = 12
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
