package bench

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"net/netip"
	"slices"
	"sort"
	"sync"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/problems/tables"
	"github.com/routebench/routebench/internal/sys/handover"
	"github.com/routebench/routebench/problem"
)

const updatesOption, updateRateOption = "updates", "update-rate"

var tableOptions = []problem.Option{
	{Name: "partial", Usage: "use what is whole of an MRT dump that is cut off or damaged", Switch: true},
	{Name: "table", Usage: "the routing table or VRF to use", NeedsFile: true},
	{Name: "hop", Usage: "take as the hop a BGP route's origin, or this column of a list", Choices: []string{"origin", "none"}, NeedsFile: true},
	where,
	{Name: "keep", Usage: "which of a list's routes for one prefix counts: first or last", Choices: []string{"first", "last"}, NeedsFile: true},
	{Name: "peer", Usage: "use the view of the BGP peer with this address"},
	{Name: updatesOption, Usage: "time the changes in this file, in place of generated ones"},
	{Name: updateRateOption, Usage: "the changes a second in op=live, or 0 for no limit (default 100000)"},
}

var where = problem.Option{Name: "where", Usage: "use only the rows that meet this condition, such as status=up", NeedsFile: true}

func conditions(in problem.Input) []string {
	if condition := in.Options[where.Name]; condition != "" {
		return []string{condition}
	}
	return nil
}

func readOptions(in problem.Input) lookup.ReadOptions {
	return lookup.ReadOptions{
		Format:  in.Format,
		Partial: in.Options["partial"] == "true",
		Table:   in.Options["table"],
		Hop:     in.Options["hop"],
		Peer:    in.Options["peer"],
		Where:   conditions(in),
		Keep:    in.Options["keep"],
		Warn:    in.Warn,
	}
}

// A familyTable is the routes of one address family, and the addresses to ask for.
type familyTable struct {
	name            string
	routes          []lookup.Route
	inside, uniform *addressList
	// changes gives the cycle that is timed, and is nil if there is none. updatesLabel names it, if it is real.
	changes      func() []gen.Change
	updatesLabel string
	// text is the table as a program's input.
	text func() string
	// jobs makes each workload's job from a table that is built, by the workload's name.
	jobs map[string]func(builtTable) *problem.Job
}

// An addressList is made when it is first needed, and so are its answers.
type addressList struct {
	// pattern is its word in a workload's name, and about says what that means.
	pattern, about string
	get            func() []netip.Addr
	key            func() problem.Key
}

// A tableInput has the routes of both families, in order, and the changes of --updates.
type tableInput struct {
	routes  []lookup.Route
	updates []gen.Change
	// isBits is set if the file has strings of bits for its prefixes.
	isBits bool
}

// readTable reads the input's file, or else generates a table.
func readTable(in problem.Input) (t tableInput, err error) {
	f := new(lookup.File)
	if in.Path == "" {
		f.Routes = gen.Table(cmp.Or(in.Size, 50_000), in.Seed)
		for hop := range gen.TableHops {
			f.HopNamed(fmt.Sprint(hop))
		}
	} else {
		f, err = problem.Read(in, func(r io.Reader, name string) (*lookup.File, error) { return lookup.Read(r, name, readOptions(in)) })
		if err != nil {
			return t, err
		}
	}
	t.routes, t.isBits = f.Routes, f.Bits
	isBare := slices.Equal(f.Hops, []string{""})
	if t.updates, err = readUpdates(in, f); err != nil {
		return t, err
	}
	if err := f.UnusedOption(readOptions(in)); err != nil {
		return t, err
	}
	// A list of bare prefixes would flatter the structures that merge equal neighbours.
	if r := newRand(in); isBare {
		for i := range t.routes {
			t.routes[i].Hop = r.Uint32N(gen.TableHops)
		}
		for i := 0; i < len(t.updates) && len(f.Hops) == 1; i++ {
			t.updates[i].Hop = r.Uint32N(gen.TableHops)
		}
	}
	return t, nil
}

// loadTables splits the input by family.
func loadTables(in problem.Input) (families []familyTable, err error) {
	whole, err := handover.Get(handoverKey(in, "table"), tableCodec, func() (tableInput, error) { return readTable(in) })
	if err != nil {
		return nil, err
	}
	routes, updates := whole.routes, whole.updates
	label, updatesLabel, names := "internet", "", []string{"ipv4", "ipv6"}
	if in.Path != "" {
		label = in.Label()
	}
	if stream := updatesInput(in); stream.Path != "" {
		updatesLabel = "/updates=" + stream.Label()
	}
	if whole.isBits {
		names[1] = "bits"
	}
	if in.Whole {
		return []familyTable{newFamilyTable(in, in.Named(label, len(routes)), routes, 0)}, nil
	}
	first6 := sort.Search(len(routes), func(i int) bool { return routes[i].Prefix.Addr().Is6() })
	for family, part := range [][]lookup.Route{routes[:first6], routes[first6:]} {
		own := slices.DeleteFunc(slices.Clone(updates), func(c gen.Change) bool { return c.Prefix.Addr().Is4() != (family == 0) })
		if updatesLabel != "" && (len(part) == 0) != (len(own) == 0) {
			in.Warn(fmt.Sprintf("no changes of %s are timed, since the table has %d such routes and --updates %d", names[family], len(part), len(own)))
		}
		if len(part) == 0 {
			continue
		}
		t := newFamilyTable(in, in.Named(label, len(part))+"/family="+names[family], part, len(routes))
		if t.updatesLabel = updatesLabel; updatesLabel == "" {
			t.changes = sync.OnceValue(func() []gen.Change { return generatedChanges(in, part) })
		} else if len(own) > 0 {
			t.changes = sync.OnceValue(func() []gen.Change { return undone(own, part) })
		}
		families = append(families, t)
	}
	return families, nil
}

func newFamilyTable(in problem.Input, name string, routes []lookup.Route, wholeSize int) familyTable {
	count := 1 << 16
	if wholeSize > 200_000 {
		count = 1 << 20
	}
	plain := sync.OnceValue(func() *tables.Reference { return tables.NewReference(routes) })
	addresses := func(pattern, about string, prefixes []lookup.Route) *addressList {
		get := sync.OnceValue(func() []netip.Addr {
			list, _ := handover.Get(handoverKey(in, name+"/"+pattern), addressCodec, func() ([]netip.Addr, error) {
				return drawAddresses(newRand(in), prefixes, count), nil
			})
			return list
		})
		return &addressList{pattern, about, get, sync.OnceValue(func() problem.Key { return keyOf(plain(), get()) })}
	}
	t := familyTable{
		name:   name,
		routes: routes,
		inside: addresses("inside", "drawn inside a random prefix of the table", routes),
		jobs:   make(map[string]func(builtTable) *problem.Job),
	}
	t.text = sync.OnceValue(func() string { return tables.Text(routes) })
	// Uniform IPv6 addresses miss every table at its first node, which shows nothing.
	if a := routes[0].Prefix.Addr(); a.Is4() {
		t.uniform = addresses("uniform", "drawn uniformly from all", []lookup.Route{{Prefix: cidr.Around(a, 0)}})
	}
	return t
}

// drawAddresses picks each inside a random prefix. They all differ, unless the table is tiny and has too few.
// Repeats are sought in a loop of their own, whose cache misses overlap.
func drawAddresses(r *rand.Rand, prefixes []lookup.Route, count int) []netip.Addr {
	list := make([]netip.Addr, 0, count)
	seen := make(addressSet, 2*count)
	for repeats := 0; len(list) < count; {
		drawn := list[len(list):min(count, len(list)+tables.BatchSize)]
		for i := range drawn {
			drawn[i] = cidr.Random(r, prefixes[r.IntN(len(prefixes))].Prefix)
		}
		for _, a := range drawn {
			if seen.add(a, list) || repeats >= count {
				list = append(list, a)
			} else {
				repeats++
			}
		}
	}
	return list
}

// An addressSet indexes a list by linear probing, in a quarter of a map's time. A slot has a place in the list plus one, or zero.
type addressSet []uint32

// add reports whether a is new to the list, and if so expects it to be appended.
func (s addressSet) add(a netip.Addr, list []netip.Addr) (isNew bool) {
	var hash digest
	bytes := a.As16()
	hash.add(binary.BigEndian.Uint64(bytes[:8]), binary.BigEndian.Uint64(bytes[8:]))
	slot := int(uint64(hash) >> 32 * uint64(len(s)) >> 32)
	for ; s[slot] != 0; slot = (slot + 1) % len(s) {
		if list[s[slot]-1] == a {
			return false
		}
	}
	s[slot] = uint32(len(list) + 1)
	return true
}
