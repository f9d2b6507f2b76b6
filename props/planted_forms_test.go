package props_test

import (
	"iter"
	"net/netip"
	"slices"
	"testing"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/props"
)

// The bugs here hide from tame tables: they need a documented form, a full or deep
// structure, size, or a long life.

// forgetful is a right table that answers as if some of its routes were not there.
type forgetful struct {
	lookup.Table
	answering *lookup.Direct
	forgets   func(p netip.Prefix) bool
}

// forgetting makes a table whose forgets hears of each insertion.
func forgetting(newForgets func() func(netip.Prefix) bool) lookup.Factory {
	return func() lookup.Table { return forgetful{lookup.NewDirect(), lookup.NewDirect(), newForgets()} }
}

func (t forgetful) Insert(p netip.Prefix, hop lookup.Hop) {
	t.Table.Insert(p, hop)
	if !t.forgets(p) {
		t.answering.Insert(p, hop)
	}
}

func (t forgetful) Delete(p netip.Prefix) bool {
	t.answering.Delete(p)
	return t.Table.Delete(p)
}

func (t forgetful) Lookup(a netip.Addr) (lookup.Hop, bool) { return t.answering.Lookup(a) }

// roomFor forgets a prefix once its group has had so many distinct members.
func roomFor[G, M comparable](room int, place func(netip.Prefix) (group G, member M, counted bool)) lookup.Factory {
	return forgetting(func() func(netip.Prefix) bool {
		groups := make(map[G]map[M]bool)
		return func(p netip.Prefix) bool {
			group, member, counted := place(p)
			if !counted || groups[group][member] {
				return false
			}
			if groups[group] == nil {
				groups[group] = make(map[M]bool)
			}
			if len(groups[group]) == room {
				return true
			}
			groups[group][member] = true
			return false
		}
	})
}

func cut(p netip.Prefix, length int) netip.Prefix { return netip.PrefixFrom(p.Addr(), length).Masked() }

// shallow keeps a stack of so many matches on its way down.
func shallow(depth int) lookup.Factory {
	return func() lookup.Table { return shallowTable{lookup.NewDirect(), make(map[netip.Prefix]lookup.Hop), depth} }
}

type shallowTable struct {
	lookup.Table
	routes map[netip.Prefix]lookup.Hop
	depth  int
}

func (t shallowTable) Insert(p netip.Prefix, hop lookup.Hop) {
	t.routes[p] = hop
	t.Table.Insert(p, hop)
}
func (t shallowTable) Delete(p netip.Prefix) bool { delete(t.routes, p); return t.Table.Delete(p) }

func (t shallowTable) Lookup(a netip.Addr) (hop lookup.Hop, ok bool) {
	if len(t.routes) <= t.depth {
		return t.Table.Lookup(a)
	}
	for length, matches := 0, 0; length <= a.BitLen() && matches < t.depth; length++ {
		if h, found := t.routes[netip.PrefixFrom(a, length).Masked()]; found {
			hop, ok, matches = h, true, matches+1
		}
	}
	return hop, ok
}

// deaf does not hear a stop at one place of its listing.
type deaf struct {
	lookup.Table
	at func(place int, p netip.Prefix) bool
}

func (t deaf) All() iter.Seq2[netip.Prefix, lookup.Hop] {
	return func(yield func(netip.Prefix, lookup.Hop) bool) {
		place := 0
		for p, hop := range t.Table.All() {
			if place++; !yield(p, hop) && !t.at(place, p) {
				return
			}
		}
	}
}

// sharedCache remembers the last answer of any table.
type sharedCache struct {
	lookup.Table
	last map[netip.Addr]lookup.Result
}

func (t sharedCache) Insert(p netip.Prefix, hop lookup.Hop) { clear(t.last); t.Table.Insert(p, hop) }
func (t sharedCache) Delete(p netip.Prefix) bool            { clear(t.last); return t.Table.Delete(p) }

func (t sharedCache) Lookup(a netip.Addr) (lookup.Hop, bool) {
	r, ok := t.last[a]
	if !ok {
		r.Hop, r.OK = t.Table.Lookup(a)
		t.last[a] = r
	}
	return r.Hop, r.OK
}

func batching(batch func(t *lookup.Direct, addresses []netip.Addr, results []lookup.Result)) lookup.Factory {
	return twisted{batch: batch}.factory
}

func TestPlantedLookupForms(t *testing.T) {
	cache := make(map[netip.Addr]lookup.Result)
	catchAll(t, "lookup", props.LookupSuite(), []bug[lookup.Factory]{
		{"unmaps addresses", twisted{lookup: func(t *lookup.Direct, a netip.Addr) (lookup.Hop, bool) { return t.Lookup(a.Unmap()) }}.factory, 2},
		{"ignores mapped prefixes", forgetting(func() func(netip.Prefix) bool { return func(p netip.Prefix) bool { return p.Addr().Is4In6() } }), 1},
		{"finds nothing for an address with a zone", twisted{lookup: func(t *lookup.Direct, a netip.Addr) (lookup.Hop, bool) {
			hop, ok := t.Lookup(a)
			return hop, ok && a.Zone() == ""
		}}.factory, 1},
		{"skips zones in a batch", batching(func(t *lookup.Direct, addresses []netip.Addr, results []lookup.Result) {
			t.LookupBatch(addresses, results)
			for i, a := range addresses {
				results[i].OK = results[i].OK && a.Zone() == ""
			}
		}), 1},
		{"clears all of a longer results slice", batching(func(t *lookup.Direct, addresses []netip.Addr, results []lookup.Result) {
			clear(results)
			t.LookupBatch(addresses, results)
		}), 1},
		{"sorts a batch in place", batching(func(t *lookup.Direct, addresses []netip.Addr, results []lookup.Result) {
			t.LookupBatch(addresses, results)
			slices.SortFunc(addresses, netip.Addr.Compare)
		}), 1},
		{"takes a batch to have IPv4 first", batching(func(t *lookup.Direct, addresses []netip.Addr, results []lookup.Result) {
			t.LookupBatch(addresses, results)
			for i, past := 0, false; i < len(addresses); i++ {
				past = past || addresses[i].Is6()
				results[i].OK = results[i].OK && (!past || addresses[i].Is6())
			}
		}), 2},
		{"answers 4,096 addresses of a batch", batching(func(t *lookup.Direct, addresses []netip.Addr, results []lookup.Result) {
			t.LookupBatch(addresses[:min(len(addresses), 4096)], results)
		}), 0},
		{"lists on after a stop at the third route", func() lookup.Table {
			return deaf{lookup.NewDirect(), func(place int, _ netip.Prefix) bool { return place == 3 }}
		}, 4},
		{"lists IPv6 after a stop in IPv4", func() lookup.Table {
			return deaf{lookup.NewDirect(), func(place int, p netip.Prefix) bool { return place > 1 && p.Addr().Is4() }}
		}, 3},
		{"keeps 32 nested matches", shallow(32), 0},
		{"keeps 128 nested matches", shallow(128), 0},
		{"counts a node's children in 8 bits", roomFor(255, func(p netip.Prefix) (netip.Prefix, netip.Prefix, bool) {
			node := (p.Bits() - 1) / 8 * 8
			return cut(p, node-8), cut(p, node), node > 8
		}), 0},
		{"counts a node's routes in 8 bits", roomFor(255, func(p netip.Prefix) (netip.Prefix, netip.Prefix, bool) {
			return cut(p, (p.Bits()-1)/8*8), p, p.Addr().Is6()
		}), 0},
		{"has 32,768 groups for long IPv4 prefixes", roomFor(1<<15, func(p netip.Prefix) (bool, netip.Prefix, bool) {
			return true, cut(p, 24), p.Addr().Is4() && p.Bits() > 24
		}), 0},
		{"drops one route in 2,000 once it is large", forgetting(func() func(netip.Prefix) bool {
			inserted := 0
			return func(netip.Prefix) bool { inserted++; return inserted > 20_000 && inserted%2000 == 0 }
		}), 0},
		{"tires after 300 replacements", forgetting(func() func(netip.Prefix) bool {
			seen, replaced := make(map[netip.Prefix]bool), 0
			return func(p netip.Prefix) bool {
				if seen[p] {
					replaced++
				}
				seen[p] = true
				return replaced == 300
			}
		}), 0},
		{"shares a cache among all tables", func() lookup.Table { return sharedCache{lookup.NewDirect(), cache} }, 1},
	})
}
