package tablefile

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"net/netip"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/textio"
)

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
	// Unread are the fields that could have been the hop, if the routes have none.
	Unread []string
}

func (c *collector) finish() (*Table, error) {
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
	kept, err := c.keepOneEach(table)
	if err != nil {
		return nil, err
	}
	routes := func(yield func(netip.Prefix, uint32) bool) {
		for i := range kept {
			if l := c.listings.At(i); !yield(c.prefix(l), l.hop) {
				return
			}
		}
	}
	c.warnAll(c.Warn)
	return &Table{Routes: routes, Count: kept, Hops: c.hopNames(routes), Bits: c.bits, Unread: c.unreadFields, View: &View{peerView: c.view, isMRT: c.unit != ""}}, nil
}

// keepOneEach moves one route for each prefix of a table to the front of the sorted listings, and counts them.
func (c *collector) keepOneEach(table uint16) (kept int, err error) {
	if !c.unsorted && !c.repeats && len(c.tables) == 1 && c.parts == nil {
		return c.listings.Len(), nil
	}
	var tie []listing // two best routes for the last prefix, between which nothing decides
	for i := range c.listings.Len() {
		l := c.listings.At(i)
		if l.table != table || c.isOutdated(l) {
			continue
		}
		if kept == 0 || c.compare(c.listings.At(kept-1), l) != 0 {
			if tie != nil {
				break
			}
			c.listings.Set(kept, l)
			kept++
			continue
		}
		best := c.listings.At(kept - 1)
		if l.rank < best.rank {
			tie = nil
		} else if l.rank == best.rank && (l.hop != best.hop && c.hasMore || c.hasClock) && c.Keep == "" {
			tie = []listing{best, l}
		}
		c.listings.Set(kept-1, c.choose(best, l))
	}
	if tie != nil {
		return 0, c.errorAt(int(tie[1].line), fmt.Errorf("%v is on line %d too, and what else is listed with it may say which counts; "+
			"pick the rows with --where, or one of each prefix with --keep first or --keep last", c.prefix(tie[1]), tie[0].line))
	}
	return kept, nil
}

// choose picks between two routes for one prefix, and warns if that changes the hop.
func (c *collector) choose(earlier, later listing) listing {
	if earlier.hop != later.hop && !c.hasRivals {
		c.remark("twice", int(later.line), func() string {
			winner, what := "the first wins", c.prefix(later).String()
			switch {
			case earlier.rank != later.rank:
				winner = "the lower metric wins"
			case c.isList && c.Keep != KeepFirst:
				winner = "the last wins"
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
	if textio.IndexOfName(present, wanted) < 0 && is(wanted, "default") && !c.needsMain {
		wanted = mainTable
	}
	if c.Table == "" && len(present) == 1 && !c.needsMain {
		wanted = present[0]
	}
	i := textio.IndexOfName(present, wanted)
	if i < 0 && wanted == mainTable && c.isList { // as routers call it
		i = max(textio.IndexOfName(present, "default"), textio.IndexOfName(present, "global"))
	}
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
