package tables

import (
	"cmp"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/check/stateful"
)

// An UnderTest is a table under test, beside a reference that goes through the same changes.
type UnderTest struct {
	newTable lookup.Factory
	// table is nil after a change that it cannot make. It is then built anew when it is needed.
	table lookup.Finder
	Right Reference

	// These are the memory of the slices that it is given.
	routes    judge.Buffer[lookup.Route]
	addresses judge.Buffer[netip.Addr]
	packed4   judge.Buffer[uint32]
	packed6   judge.Buffer[[2]uint64]
	// fault is what it did to the routes that it was last built from.
	fault error
}

func (t *UnderTest) apply(c gen.Change) error {
	if !c.Delete {
		t.Right.Insert(c.Route)
		if inserter, ok := t.table.(lookup.Inserter); ok {
			inserter.Insert(c.Prefix, c.Hop)
		} else {
			t.table = nil
		}
		return nil
	}
	want := t.Right.Delete(c.Prefix)
	if deletion := Deletion(t.table); deletion == nil {
		t.table = nil
	} else if got := deletion(c.Prefix, want); got != want {
		return judge.Differs(strconv.FormatBool(got), strconv.FormatBool(want), "Delete returns %v, but should return %v", got, want)
	}
	return nil
}

func (t *UnderTest) current() lookup.Finder {
	if t.table == nil {
		routes := t.Right.Routes()
		cases.Shuffle(cases.NewRand(len(routes)), routes)
		t.build(routes)
	}
	return t.table
}

func (t *UnderTest) build(routes []lookup.Route) {
	t.table = Build(t.newTable, t.routes.Lend(routes))
	t.fault = cmp.Or(t.fault, t.routes.TakeBack())
}

// Follow makes a case's changes, and compares with the reference along the way. To compare everything after every
// change would take quadratic time. So only a short history gets that. A long one is compared in full at the end, on
// a sample at a few checkpoints, and in between just around the prefix that has changed. A table that must be built
// anew for each comparison gets fewer.
func (t *UnderTest) Follow(c Case, probes []netip.Addr) error {
	n, updatesInPlace := len(c.Changes), WhyNoUpdates(t.table) == ""
	for i, change := range c.Changes {
		err := t.apply(change)
		if rebuilder, ok := t.table.(lookup.Rebuilder); ok && n <= shortHistory && i%2 == 1 {
			rebuilder.Rebuild() // which a lookup must otherwise do by itself
		}
		switch {
		case err != nil:
		case n <= shortHistory || i == n-1:
			err = t.Compare(probes)
		case i%(n/Checkpoints) == 0 && (updatesInPlace || i < n/2):
			err = t.compareLookups(probes[:min(len(probes), probesAtCheckpoint)])
		case updatesInPlace && (i%(1+n/MostForLaws/4) == 0 || n-i <= MostForLaws/4), t.Right.Len() <= shortHistory && i < MostForLaws:
			near := slices.DeleteFunc(probesOf(change.Prefix), func(a netip.Addr) bool { return !AddressWithin(a, c.limits) })
			err = t.compareSingles(near, t.matches(near))
		}
		if err != nil {
			return judge.When(err, "after change %d (%s)", i+1, ChangeText(change))
		}
	}
	return nil
}

// NewUnderTest starts with both tables empty.
func NewUnderTest(newTable lookup.Factory, caller judge.Caller) *UnderTest {
	const what = "the addresses"
	filler := lookup.Route{Prefix: netip.MustParsePrefix("203.0.113.77/32"), Hop: staleHop}
	return &UnderTest{
		newTable: newTable, table: Build(newTable, nil),
		routes:    judge.Buffer[lookup.Route]{Caller: caller, What: "the routes", Filler: filler},
		addresses: judge.Buffer[netip.Addr]{Caller: caller, What: what, Filler: filler.Prefix.Addr()},
		packed4:   judge.Buffer[uint32]{Caller: caller, What: what, Filler: staleHop},
		packed6:   judge.Buffer[[2]uint64]{Caller: caller, What: what, Filler: [2]uint64{1, 1}},
	}
}

// another starts a second table, for the same caller.
func (t *UnderTest) another() *UnderTest { return NewUnderTest(t.newTable, t.routes.Caller) }

// How closely a history is followed depends on its length.
const (
	// After each change of a short one, all is compared.
	shortHistory = 100
	// A longer one is compared at a few checkpoints, and between them around the prefix just changed.
	Checkpoints, probesAtCheckpoint = 8, 500
	ProbesAtEnd                     = 40_000
	// MostForLaws bounds the histories that are gone through again in other ways.
	MostForLaws = 1000
)

// LackingMethods names the methods that a table does without, and that therefore go unchecked.
func LackingMethods(newTable lookup.Factory) string {
	t := Build(newTable, nil)
	var lacking []string
	if _, ok := t.(lookup.Inserter); !ok {
		lacking = append(lacking, "Insert")
	}
	if Deletion(t) == nil {
		lacking = append(lacking, "Delete")
	}
	if _, ok := t.(Lister); !ok {
		lacking = append(lacking, "All")
	}
	if IsLive(t) && !stateful.CanOverlap() {
		lacking = append(lacking, "a second core, on which lookups could overlap with changes")
	}
	return strings.Join(lacking, ", ")
}
