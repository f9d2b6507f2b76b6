// Live is a routebench with a table that is wrong only beside a writer, and only in a narrow window, and with its right twin.
package main

import (
	"iter"
	"maps"
	"net/netip"
	"slices"
	"sync/atomic"

	"github.com/routebench/routebench"
	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/lookup"
)

// A table is a list of routes that is copied for each change.
type table struct {
	isWrong bool
	routes  atomic.Pointer[map[netip.Prefix]lookup.Hop]
}

func newTable(isWrong bool) lookup.Factory {
	return func() lookup.Table {
		t := &table{isWrong: isWrong}
		t.routes.Store(&map[netip.Prefix]lookup.Hop{})
		return t
	}
}

func (*table) Live() {}

func (t *table) Insert(p netip.Prefix, hop lookup.Hop) {
	changed := maps.Clone(*t.routes.Load())
	changed[p] = hop
	t.routes.Store(&changed)
}

func (t *table) Delete(p netip.Prefix) bool {
	changed := maps.Clone(*t.routes.Load())
	_, found := changed[p]
	delete(changed, p)
	t.routes.Store(&changed)
	return found
}

func (t *table) Lookup(a netip.Addr) (lookup.Hop, bool) {
	routes, best := *t.routes.Load(), netip.Prefix{}
	for p := range routes {
		if p.Contains(a.WithZone("")) && p.Bits() > best.Bits() {
			best = p
		}
	}
	if t.isWrong { // the route may have gone meanwhile
		routes = *t.routes.Load()
	}
	return routes[best], best.IsValid()
}

func (t *table) All() iter.Seq2[netip.Prefix, lookup.Hop] {
	return func(yield func(netip.Prefix, lookup.Hop) bool) {
		routes := *t.routes.Load()
		for _, p := range slices.SortedFunc(maps.Keys(routes), lookup.Compare) {
			if !yield(p, routes[p]) {
				return
			}
		}
	}
}

func main() {
	few := algos.Limits{MaxSize: 64}
	routebench.Main(routebench.With(
		algos.Impl[lookup.Factory]{Name: "reread", New: newTable(true), Assumes: few},
		algos.Impl[lookup.Factory]{Name: "reread-right", New: newTable(false), Assumes: few},
	))
}
