package main

import (
	"iter"
	"net/netip"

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
