package main

import (
	"iter"
	"net/netip"
	"sync/atomic"

	"github.com/gaissmai/bart"

	"github.com/routebench/routebench/algos/lookup"
)

// Insert and Lookup are bart's own methods, promoted.
type (
	bartFast  struct{ bart.Fast[lookup.Hop] }
	bartTable struct{ bart.Table[lookup.Hop] }
)

func newBartFast() lookup.Table  { return new(bartFast) }
func newBartTable() lookup.Table { return new(bartTable) }

func (t *bartFast) All() iter.Seq2[netip.Prefix, lookup.Hop]  { return t.AllSorted() }
func (t *bartTable) All() iter.Seq2[netip.Prefix, lookup.Hop] { return t.AllSorted() }

func (t *bartFast) Delete(p netip.Prefix) bool {
	before := t.Size()
	t.Fast.Delete(p)
	return t.Size() < before
}

func (t *bartTable) Delete(p netip.Prefix) bool {
	before := t.Size()
	t.Table.Delete(p)
	return t.Size() < before
}

// bartPersist is live by copying: a change makes a new table that shares what it has not touched.
type bartPersist struct {
	current atomic.Pointer[bart.Table[lookup.Hop]]
}

func newBartPersist() lookup.Table {
	t := new(bartPersist)
	t.current.Store(new(bart.Table[lookup.Hop]))
	return t
}

func (*bartPersist) Live() {}

// Build loads a table in place, as one does before it has readers.
func (*bartPersist) Build(routes []lookup.Route) lookup.Finder {
	loaded, t := new(bart.Table[lookup.Hop]), new(bartPersist)
	for _, r := range routes {
		loaded.Insert(r.Prefix, r.Hop)
	}
	t.current.Store(loaded)
	return t
}

func (t *bartPersist) Lookup(a netip.Addr) (lookup.Hop, bool) { return t.current.Load().Lookup(a) }

func (t *bartPersist) All() iter.Seq2[netip.Prefix, lookup.Hop] { return t.current.Load().AllSorted() }

func (t *bartPersist) Insert(p netip.Prefix, hop lookup.Hop) {
	t.current.Store(t.current.Load().InsertPersist(p, hop))
}

func (t *bartPersist) Delete(p netip.Prefix) bool {
	before := t.current.Load()
	t.current.Store(before.DeletePersist(p))
	return t.current.Load().Size() < before.Size()
}
