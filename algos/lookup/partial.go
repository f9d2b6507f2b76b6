package lookup

import (
	"iter"
	"maps"
	"net/netip"
	"slices"
)

// Finder is the least that a table can be.
type Finder interface {
	// Lookup returns the hop of the longest prefix that contains a.
	Lookup(a netip.Addr) (hop Hop, ok bool)
}

// Inserter is a Finder that takes routes one by one.
type Inserter interface {
	Finder
	// Insert adds a route, or replaces its hop.
	Insert(p netip.Prefix, hop Hop)
}

// Partial is a Table that stands in for one with fewer methods. The suites and the workloads
// look behind it: they use the table that Build returns, with whichever methods of Table and
// of the optional interfaces it has, and say what they left out.
type Partial interface {
	Table
	// Build makes the table itself, from routes that each have their own prefix.
	Build(routes []Route) Finder
}

// Growing is the Factory of a table that starts empty and takes routes one by one, but
// cannot delete them, or cannot list them. Its Delete need not return anything.
func Growing[T Inserter](newTable func() T) Factory {
	return BuiltOnce(func(routes []Route) T {
		t := newTable()
		for _, r := range routes {
			t.Insert(r.Prefix, r.Hop)
		}
		return t
	})
}

// BuiltOnce is the Factory of a table that is made from all its routes at once. Each has
// its own prefix, and they may come in any order. The slice stays the caller's: build must
// not change it, append to it or keep it.
func BuiltOnce[T Finder](build func(routes []Route) T) Factory {
	return func() Table {
		return &standIn{build: func(routes []Route) Finder { return build(routes) }, routes: make(map[netip.Prefix]Hop)}
	}
}

// standIn is a whole Table for those who need one, such as the fib commands. It keeps the
// routes in a map, and builds the table itself at the first lookup after a change.
type standIn struct {
	build  func([]Route) Finder
	routes map[netip.Prefix]Hop
	built  Finder
}

func (t *standIn) Build(routes []Route) Finder { return t.build(routes) }

func (t *standIn) Insert(p netip.Prefix, hop Hop) {
	t.routes[p] = hop
	t.built = nil
}

func (t *standIn) Delete(p netip.Prefix) bool {
	_, found := t.routes[p]
	delete(t.routes, p)
	t.built = nil
	return found
}

func (t *standIn) Lookup(a netip.Addr) (Hop, bool) {
	if t.built == nil {
		routes := make([]Route, 0, len(t.routes))
		for p, hop := range t.All() {
			routes = append(routes, Route{p, hop})
		}
		t.built = t.build(routes)
	}
	return t.built.Lookup(a)
}

func (t *standIn) All() iter.Seq2[netip.Prefix, Hop] {
	return func(yield func(netip.Prefix, Hop) bool) {
		for _, p := range slices.SortedFunc(maps.Keys(t.routes), Compare) {
			if !yield(p, t.routes[p]) {
				return
			}
		}
	}
}
