package bench

import (
	"errors"
	"io"
	"math/rand/v2"
	"net/netip"
	"os"
	"slices"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/problems/tables"
	"github.com/routebench/routebench/problem"
)

// The changes that are timed form a cycle, after which the table is whole again: as it was built.

// Generated changes withdraw a group of routes and announce them again, group after group.
const updateGroup, mostUpdated = 256, 1 << 17

func generatedChanges(in problem.Input, routes []lookup.Route) []gen.Change {
	picked := sample(newRand(in), len(routes), mostUpdated)
	changes := make([]gen.Change, 0, 2*len(picked))
	for group := range slices.Chunk(picked, updateGroup) {
		for _, withdraw := range []bool{true, false} {
			for _, i := range group {
				changes = append(changes, gen.Change{Route: routes[i], Delete: withdraw})
			}
		}
	}
	return changes
}

func updatesInput(in problem.Input) problem.Input {
	return problem.Input{Path: in.Options[updatesOption], Name: in.Options[updatesOption]}
}

// readUpdates reads --updates, if that is given.
func readUpdates(in problem.Input, f *lookup.File) ([]gen.Change, error) {
	stream := updatesInput(in)
	if stream.Path == "" {
		return nil, nil
	}
	if info, err := os.Stat(stream.Path); stream.Path == "-" || err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("--updates must name a plain file here, since it may be read more than once")
	}
	return problem.Read(stream, func(r io.Reader, name string) (changes []gen.Change, _ error) {
		err := f.ReadUpdates(r, name, readOptions(in), func(r lookup.Route, deleted bool) {
			changes = append(changes, gen.Change{Route: r, Delete: deleted})
		})
		return changes, err
	})
}

// undone gives some changes, and then one for each prefix that they leave otherwise than in some sorted routes.
func undone(changes []gen.Change, routes []lookup.Route) []gen.Change {
	seen, cycle := make(map[netip.Prefix]bool), slices.Clip(changes)
	for _, last := range slices.Backward(changes) {
		if seen[last.Prefix] {
			continue
		}
		seen[last.Prefix] = true
		i, had := slices.BinarySearchFunc(routes, last.Prefix, func(r lookup.Route, p netip.Prefix) int { return lookup.Compare(r.Prefix, p) })
		if had && (last.Delete || last.Hop != routes[i].Hop) {
			cycle = append(cycle, gen.Change{Route: routes[i]})
		} else if !had && !last.Delete {
			cycle = append(cycle, gen.Change{Route: lookup.Route{Prefix: last.Prefix}, Delete: true})
		}
	}
	return cycle
}

func (f familyTable) historyText() string {
	return tables.History{Changes: slices.Concat(tables.Additions(f.routes), f.changes())}.Text()
}

// changesBeyond says how the table or what is added to it breaks some limits, or returns "".
func (f familyTable) changesBeyond(limits algos.Limits) string {
	how := tables.Beyond(f.routes, limits)
	for i := 0; how == "" && f.updatesLabel != "" && i < len(f.changes()); i++ {
		how = tables.Beyond([]lookup.Route{f.changes()[i].Route}, limits)
	}
	return how
}

// A replay takes a table round the cycle.
type replay struct {
	changes  []gen.Change
	inserter lookup.Inserter
	deletion func(netip.Prefix, bool) bool
	// next is shared by all replays on a table.
	next *int
	// The table is whole at each multiple of wholeEvery.
	wholeEvery int
	// missed is the first route that should have been there to delete. Real changes also delete some that are not.
	missed    error
	generated bool
}

// replayOn starts at random where it can, since a slow table gets through only a few changes in one process.
func (f familyTable) replayOn(t lookup.Finder, next *int) *replay {
	r := &replay{changes: f.changes(), inserter: t.(lookup.Inserter), deletion: tables.Deletion(t), next: next, wholeEvery: len(f.changes())}
	if r.generated = f.updatesLabel == ""; r.generated {
		r.wholeEvery = 2 * updateGroup
	}
	if *next == 0 {
		*next = r.wholeEvery * rand.IntN(max(len(r.changes)/r.wholeEvery, 1))
	}
	return r
}

func (r *replay) advance(n int) {
	next := *r.next
	for range n {
		if c := &r.changes[next]; !c.Delete {
			r.inserter.Insert(c.Prefix, c.Hop)
		} else if !r.deletion(c.Prefix, true) && r.generated && r.missed == nil {
			r.missed = judge.Wrong("Delete does not find %v", c.Prefix)
		}
		if next++; next == len(r.changes) {
			next = 0
		}
	}
	*r.next = next
}

// untilWhole gives the first changes: at least so many if there are, and enough to leave the table whole.
func (r *replay) untilWhole(least int) []gen.Change {
	return r.changes[:min(len(r.changes), (least+r.wholeEvery-1)/r.wholeEvery*r.wholeEvery)]
}

// makeWhole goes on until the table is, and puts the replay back at the start.
func (r *replay) makeWhole() {
	for *r.next%r.wholeEvery != 0 {
		r.advance(1)
	}
	*r.next = 0
}
