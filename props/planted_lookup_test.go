package props_test

import (
	"cmp"
	"iter"
	"net/netip"
	"slices"
	"testing"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/props"
)

// twisted is a right table, with some methods replaced.
type twisted struct {
	*lookup.Direct
	insert func(t *lookup.Direct, p netip.Prefix, hop lookup.Hop)
	delete func(t *lookup.Direct, p netip.Prefix) bool
	lookup func(t *lookup.Direct, a netip.Addr) (lookup.Hop, bool)
	batch  func(t *lookup.Direct, addresses []netip.Addr, results []lookup.Result)
	order  func(a, b lookup.Route) int
}

func (w twisted) factory() lookup.Table {
	w.Direct = lookup.NewDirect()
	return w
}

func (w twisted) Insert(p netip.Prefix, hop lookup.Hop) {
	if w.insert == nil {
		w.insert = (*lookup.Direct).Insert
	}
	w.insert(w.Direct, p, hop)
}

func (w twisted) Delete(p netip.Prefix) bool {
	if w.delete == nil {
		return w.Direct.Delete(p)
	}
	return w.delete(w.Direct, p)
}

func (w twisted) Lookup(a netip.Addr) (lookup.Hop, bool) {
	if w.lookup == nil {
		return w.Direct.Lookup(a)
	}
	return w.lookup(w.Direct, a)
}

func (w twisted) LookupBatch(addresses []netip.Addr, results []lookup.Result) {
	if w.batch == nil {
		w.batch = (*lookup.Direct).LookupBatch
	}
	w.batch(w.Direct, addresses, results)
}

func (w twisted) All() iter.Seq2[netip.Prefix, lookup.Hop] {
	if w.order == nil {
		return w.Direct.All()
	}
	return func(yield func(netip.Prefix, lookup.Hop) bool) {
		for _, r := range slices.SortedFunc(slices.Values(routesOf(w.Direct)), w.order) {
			if !yield(r.Prefix, r.Hop) {
				return
			}
		}
	}
}

func routesOf(t lookup.Table) (routes []lookup.Route) {
	for p, hop := range t.All() {
		routes = append(routes, lookup.Route{Prefix: p, Hop: hop})
	}
	return routes
}

// neverPrunes keeps the most nodes that it ever had.
type neverPrunes struct {
	*lookup.Direct
	most int
}

func (t *neverPrunes) Delete(p netip.Prefix) bool {
	t.most = t.Size().Nodes
	return t.Direct.Delete(p)
}

func (t *neverPrunes) Size() lookup.Size {
	return lookup.Size{Nodes: max(t.most, t.Direct.Size().Nodes)}
}

// shortCodes numbers its hops in 16 bits.
type shortCodes struct {
	lookup.Table
	coded *lookup.Direct
	hops  []lookup.Hop
	codes map[lookup.Hop]uint16
}

func (t *shortCodes) Insert(p netip.Prefix, hop lookup.Hop) {
	if _, ok := t.codes[hop]; !ok {
		t.codes[hop], t.hops = uint16(len(t.hops)), append(t.hops, hop)
	}
	t.Table.Insert(p, hop)
	t.coded.Insert(p, lookup.Hop(t.codes[hop]))
}

func (t *shortCodes) Delete(p netip.Prefix) bool { return t.coded.Delete(p) && t.Table.Delete(p) }

func (t *shortCodes) Lookup(a netip.Addr) (lookup.Hop, bool) {
	if code, ok := t.coded.Lookup(a); ok {
		return t.hops[code], true
	}
	return 0, false
}

// staleCache remembers every answer, and forgets only on insertion.
type staleCache struct {
	lookup.Table
	seen map[netip.Addr]lookup.Result
}

func (t staleCache) Insert(p netip.Prefix, hop lookup.Hop) {
	clear(t.seen)
	t.Table.Insert(p, hop)
}

func (t staleCache) Lookup(a netip.Addr) (lookup.Hop, bool) {
	r, ok := t.seen[a]
	if !ok {
		r.Hop, r.OK = t.Table.Lookup(a)
		t.seen[a] = r
	}
	return r.Hop, r.OK
}

// shortestMatch reports the right hop with the shortest prefix that has it.
type shortestMatch struct{ lookup.Table }

func (t shortestMatch) Match(a netip.Addr) (lookup.Route, bool) {
	hop, ok := t.Lookup(a)
	for p, h := range t.All() {
		if ok && h == hop && p.Contains(a) {
			return lookup.Route{Prefix: p, Hop: hop}, true
		}
	}
	return lookup.Route{}, false
}

// gappyLeaves leaves out the leaves that have no route.
type gappyLeaves struct{ lookup.Table }

func (t gappyLeaves) Leaves() iter.Seq2[netip.Prefix, lookup.Result] {
	return func(yield func(netip.Prefix, lookup.Result) bool) {
		t.Table.(lookup.LeafLister).Leaves()(func(p netip.Prefix, r lookup.Result) bool { return !r.OK || yield(p, r) })
	}
}

func TestPlantedLookupBugs(t *testing.T) {
	catchAll(t, "lookup", props.LookupSuite(), []bug[lookup.Factory]{
		{"takes hop 0 for no route", twisted{lookup: func(t *lookup.Direct, a netip.Addr) (lookup.Hop, bool) {
			hop, _ := t.Lookup(a)
			return hop, hop != 0
		}}.factory, 1},
		{"cannot delete the default route", twisted{delete: func(t *lookup.Direct, p netip.Prefix) bool { return p.Bits() == 0 || t.Delete(p) }}.factory, 2},
		{"deletes what a prefix covers too", twisted{delete: func(t *lookup.Direct, p netip.Prefix) bool {
			found := t.Delete(p)
			for _, r := range routesOf(t) {
				if found && r.Prefix.Bits() > p.Bits() && p.Overlaps(r.Prefix) {
					t.Delete(r.Prefix)
				}
			}
			return found
		}}.factory, 3},
		{"keeps the old hop on replacement", twisted{insert: func(t *lookup.Direct, p netip.Prefix, hop lookup.Hop) {
			if !slices.ContainsFunc(routesOf(t), func(r lookup.Route) bool { return r.Prefix == p }) {
				t.Insert(p, hop)
			}
		}}.factory, 2},
		{"ignores the last bit of an IPv6 address", twisted{lookup: func(t *lookup.Direct, a netip.Addr) (lookup.Hop, bool) {
			return t.Lookup(netip.PrefixFrom(a, min(a.BitLen(), 127)).Masked().Addr())
		}}.factory, 1},
		{"lets the IPv6 default match IPv4", twisted{lookup: func(t *lookup.Direct, a netip.Addr) (lookup.Hop, bool) {
			if hop, ok := t.Lookup(a); ok {
				return hop, true
			}
			return t.Lookup(netip.AddrFrom16(a.As16()))
		}}.factory, 1},
		{"drops the end of a batch", twisted{batch: func(t *lookup.Direct, addresses []netip.Addr, results []lookup.Result) {
			t.LookupBatch(addresses[:len(addresses)&^3], results)
		}}.factory, 1},
		{"lists by length first", twisted{order: func(a, b lookup.Route) int {
			return cmp.Or(a.Prefix.Bits()-b.Prefix.Bits(), a.Prefix.Compare(b.Prefix))
		}}.factory, 2},
		{"never prunes", func() lookup.Table { return &neverPrunes{Direct: lookup.NewDirect()} }, 1},
		{"keeps a cached answer after a delete", func() lookup.Table { return staleCache{lookup.NewDirect(), map[netip.Addr]lookup.Result{}} }, 2},
		{"names the wrong matching prefix", func() lookup.Table { return shortestMatch{lookup.NewDirect()} }, 2},
		{"has a 2-tree that is not full", func() lookup.Table { return gappyLeaves{named(lookup.Impls(), "twotree")()} }, 1},
		{"wraps at 65,536 distinct hops", func() lookup.Table {
			return &shortCodes{Table: lookup.NewDirect(), coded: lookup.NewDirect(), codes: map[lookup.Hop]uint16{}}
		}, 0},
	})
}

func newDirect() lookup.Table { return lookup.NewDirect() }
