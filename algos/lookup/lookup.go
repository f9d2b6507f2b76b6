// Package lookup is longest-prefix match: forwarding tables for IPv4 and IPv6, their
// compression, and the files that they come in.
//
// As in net/netip, an IPv4-mapped address is an IPv6 address, and matches no IPv4
// prefix. Unmap it first if it should. Zones are ignored.
package lookup

import (
	"cmp"
	"iter"
	"net/netip"

	"github.com/routebench/routebench/algos"
)

// Hop is a next hop. Every value is allowed, zero too.
type Hop = uint32

// Route is one entry of a table.
type Route struct {
	Prefix netip.Prefix
	Hop    Hop
}

// Table maps prefixes of both families to next hops.
//
// The tables in this package ignore a prefix's host bits, and do nothing with an
// invalid prefix or address. The suite asks neither of yours. For a table that lacks
// some of these methods, see Growing and BuiltOnce.
type Table interface {
	// Insert adds a route, or replaces its hop.
	Insert(p netip.Prefix, hop Hop)
	// Delete removes a route, and reports whether it was there.
	Delete(p netip.Prefix) bool
	// Lookup returns the hop of the longest prefix that contains a.
	Lookup(a netip.Addr) (hop Hop, ok bool)
	// All lists the routes in the order of Compare. The table must not change meanwhile, but
	// the loop may read it: it may look up addresses in any way, and list the table again.
	All() iter.Seq2[netip.Prefix, Hop]
}

// Factory makes an empty Table.
type Factory func() Table

// Compare orders prefixes: IPv4 first, by address, then by length.
func Compare(p, q netip.Prefix) int {
	return cmp.Or(p.Addr().Compare(q.Addr()), cmp.Compare(p.Bits(), q.Bits()))
}

// Result is the outcome of a lookup. The zero Result is no route.
type Result struct {
	Hop Hop
	OK  bool
}

// Batcher is a Table that looks up many addresses faster than one by one.
type Batcher interface {
	// LookupBatch sets results[i] for addresses[i]. results is at least as long, and
	// the rest of it stays as it is, up to its capacity. So do the addresses. The caller
	// may reuse both once it returns.
	LookupBatch(addresses []netip.Addr, results []Result)
}

// Packed is a Table that looks up many addresses given as plain numbers. Each method sets
// hops[i] for addresses[i], to none if there is no route. hops is at least as long, and
// the rest of it stays as it is, up to its capacity. So do the addresses. The caller
// may reuse both once a method returns.
type Packed interface {
	// LookupPacked4 takes 10.0.0.1 as 0x0a000001.
	LookupPacked4(addresses []uint32, hops []Hop, none Hop)
	// LookupPacked6 takes 2001:db8::1 as {0x20010db800000000, 1}.
	LookupPacked6(addresses [][2]uint64, hops []Hop, none Hop)
}

// Live is a Table whose lookups may run on any number of goroutines beside one that changes it. The lookups are Lookup,
// and those of Matcher, Batcher and Packed. Every other method belongs to the writer.
//
// Each answer for an address is the right one in some state of the table, from the last change that had finished when the
// call began to the last that had begun when it returned. So a hop that is replaced is never missing, and a route that is
// deleted falls straight to the one that covers it. No more is promised: two calls may see one change in opposite order,
// and a batch need not see one state.
type Live interface {
	Live()
}

// Matcher is a Table that can say which prefix matched.
type Matcher interface {
	Match(a netip.Addr) (r Route, ok bool)
}

// Rebuilder is a Table whose lookup structure cannot be updated, only built anew.
// It is left out of the update workload.
type Rebuilder interface {
	// Rebuild brings the structure up to date, as the first lookup after a change also must.
	Rebuild()
}

// Sizer is a Table that reports its size.
type Sizer interface {
	Size() Size
}

// Size describes a table's structure.
type Size struct {
	// Nodes counts those in use. It does not depend on the order of insertion, and
	// returns to the empty table's count when all is deleted.
	Nodes int
	// LookupBytes is the memory that lookups read, without what only updates need.
	LookupBytes int
}

// LeafLister is a Table that divides each family's addresses among disjoint leaves.
type LeafLister interface {
	// Leaves lists them in the order of Compare, IPv4's and IPv6's. As with All, the loop may read the table.
	Leaves() iter.Seq2[netip.Prefix, Result]
}

// Impls lists the implementations.
func Impls() []algos.Impl[Factory] {
	byLength, byRoutes := algos.Constant("O(W)"), algos.Linear("O(NW)")
	return []algos.Impl[Factory]{
		{
			Name:   "direct",
			About:  "a flat 24-bit first level over a trie of 8-bit strides; live",
			Time:   algos.Constant("O(1)"),
			Memory: byRoutes,
			New:    func() Table { return NewDirect() },
		},
		{
			Name:   "poptrie",
			About:  "64-way bitmap nodes indexed by popcount",
			Time:   byLength,
			Memory: byRoutes,
			New:    func() Table { return NewPoptrie() },
		},
		{
			Name:   "lctrie",
			About:  "path and level compression; rebuilt, not updated",
			Time:   algos.Constant("O(log log N)"),
			Memory: algos.Linear("O(N)"),
			New:    newLCTrie,
		},
		{Name: "twobit", About: "two bits per node", Time: byLength, Memory: byRoutes, New: newTwoBit},
		{Name: "twotree", About: "a full binary tree with hops pushed to its leaves", Time: byLength, Memory: byRoutes, New: newTwoTree},
		{Name: "binary", About: "one bit per node", Time: byLength, Memory: byRoutes, New: func() Table { return newBinary() }},
	}
}
