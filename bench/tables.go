package bench

import (
	"cmp"
	"io"
	"net/netip"
	"slices"
	"sort"
	"sync"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/cidr"
	"github.com/routebench/routebench/internal/harness"
)

// A familyTable is the routes of one address family, and the addresses to ask for.
type familyTable struct {
	name            string
	routes          []lookup.Route
	inside, uniform func() []netip.Addr
}

// loadTables reads the input's file, or else generates a table, and splits it by family.
func loadTables(in harness.Input) (tables []familyTable, err error) {
	label, names, routes := "internet", []string{"ipv4", "ipv6"}, []lookup.Route(nil)
	if in.Path == "" {
		routes = gen.Table(cmp.Or(in.Size, 50_000), in.Seed)
	} else {
		f, err := harness.Read(in, func(r io.Reader, name string) (*lookup.File, error) {
			return lookup.Read(r, name, lookup.ReadOptions{Format: in.Format, Partial: in.Partial, Warn: in.Warn})
		})
		if err != nil {
			return nil, err
		}
		if label, routes = in.Label(), f.Routes; f.Bits {
			names[1] = "bits"
		}
		// A list of bare prefixes would flatter the structures that merge equal neighbours.
		for i, r := 0, newRand(in); i < len(routes) && slices.Equal(f.Hops, []string{""}); i++ {
			routes[i].Hop = r.Uint32N(gen.TableHops)
		}
	}
	first6 := sort.Search(len(routes), func(i int) bool { return routes[i].Prefix.Addr().Is6() })
	for family, part := range [][]lookup.Route{routes[:first6], routes[first6:]} {
		if len(part) > 0 {
			tables = append(tables, newFamilyTable(in, nameInput(label, len(routes))+"/family="+names[family], part, len(routes)))
		}
	}
	return tables, nil
}

func newFamilyTable(in harness.Input, name string, routes []lookup.Route, wholeSize int) familyTable {
	count := 1 << 16
	if wholeSize > 200_000 {
		count = 1 << 20
	}
	addresses := func(prefixes []lookup.Route) func() []netip.Addr {
		return sync.OnceValue(func() []netip.Addr {
			r, list, seen := newRand(in), make([]netip.Addr, 0, count), make(map[[16]byte]bool, count)
			for repeats := 0; len(list) < count; {
				a := cidr.Random(r, prefixes[r.IntN(len(prefixes))].Prefix)
				if seen[a.As16()] && repeats < count { // a tiny table has too few addresses
					repeats++
					continue
				}
				seen[a.As16()], list = true, append(list, a)
			}
			return list
		})
	}
	t := familyTable{name: name, routes: routes, inside: addresses(routes)}
	// Uniform IPv6 addresses miss every table at its first node, which shows nothing.
	if a := routes[0].Prefix.Addr(); a.Is4() {
		t.uniform = addresses([]lookup.Route{{Prefix: cidr.Around(a, 0)}})
	}
	return t
}

func (f familyTable) build(newTable lookup.Factory) lookup.Table {
	t := newTable()
	for _, r := range f.routes {
		t.Insert(r.Prefix, r.Hop)
	}
	if r, ok := t.(lookup.Rebuilder); ok {
		r.Rebuild()
	}
	return t
}
