package props

import (
	"cmp"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/verify/ability"
	"github.com/routebench/routebench/internal/verify/judge"
	"github.com/routebench/routebench/internal/verify/outside"
	"github.com/routebench/routebench/internal/verify/reference"
)

// Lookup checks a lookup.Factory.
func Lookup(t T, newTable lookup.Factory) {
	t.Helper()
	Test(t, LookupSuite(), algos.Impl[lookup.Factory]{New: newTable})
}

// LookupSuite takes a table through a history of changes. Along the way it must list
// its routes, and answer at and beside the ends of every prefix, as a linear scan does.
// So must its Batcher, Packed, Matcher, Sizer and LeafLister, where it has them.
func LookupSuite() Suite[lookup.Factory] {
	rules := tableRules(700)
	rules.Judge, rules.Lacks, rules.ForProgram = judgeTable, lackingMethods, tableProgram
	return NewSuite(rules)
}

func lackingMethods(newTable lookup.Factory) string {
	t := ability.Build(newTable, nil)
	var lacking []string
	if _, ok := t.(lookup.Inserter); !ok {
		lacking = append(lacking, "Insert")
	}
	if ability.Deletion(t) == nil {
		lacking = append(lacking, "Delete")
	}
	if _, ok := t.(ability.Lister); !ok {
		lacking = append(lacking, "All")
	}
	return strings.Join(lacking, ", ")
}

// A twin is a table under test, beside a reference that goes through the same changes.
type twin struct {
	newTable lookup.Factory
	// table is nil after a change that it cannot make. It is then built anew when it is needed.
	table lookup.Finder
	right reference.Table
}

func newTwin(newTable lookup.Factory) *twin {
	return &twin{newTable: newTable, table: ability.Build(newTable, nil)}
}

func (t *twin) apply(c gen.Change) error {
	if !c.Delete {
		t.right.Insert(c.Route)
		if inserter, ok := t.table.(lookup.Inserter); ok {
			inserter.Insert(c.Prefix, c.Hop)
		} else {
			t.table = nil
		}
		return nil
	}
	want := t.right.Delete(c.Prefix)
	if deletion := ability.Deletion(t.table); deletion == nil {
		t.table = nil
	} else if got := deletion(c.Prefix, want); got != want {
		return judge.Differs(strconv.FormatBool(got), strconv.FormatBool(want), "Delete returns %v, but should return %v", got, want)
	}
	return nil
}

func (t *twin) current() lookup.Finder {
	if t.table == nil {
		routes := t.right.Routes()
		shuffle(newRand(len(routes)), routes)
		t.table = ability.Build(t.newTable, routes)
	}
	return t.table
}

// How closely a history is followed depends on its length.
const (
	// After each change of a short one, all is compared.
	shortHistory = 100
	// A longer one is compared at a few checkpoints, and between them around the prefix just changed.
	checkpoints, probesAtCheckpoint = 8, 500
	probesAtEnd                     = 40_000
	// mostForLaws bounds the histories that are gone through again in other ways.
	mostForLaws = 1000
)

func judgeTable(newTable lookup.Factory, c tableCase) error {
	t, probes := newTwin(newTable), c.probes(probesAtEnd)
	if err := cmp.Or(t.compareLookups(probes[:min(len(probes), checkpoints)]), t.compareListing()); err != nil {
		return judge.When(err, "while it is empty")
	}
	if err := t.follow(c, probes); err != nil {
		return err
	}
	probes = probes[:min(len(probes), mostForLaws)]
	if err := cmp.Or(t.judgeIteration(), t.judgeLeaves()); err != nil {
		return err
	}
	if len(c.Changes) <= mostForLaws {
		if err := judgeSideBySide(newTable, c, probes); err != nil {
			return err
		}
		if err := judgeOrder(newTable, &t.right, probes); err != nil {
			return err
		}
	}
	return t.judgeEmptied(probes)
}

// follow makes the changes, and compares along the way.
func (t *twin) follow(c tableCase, probes []netip.Addr) error {
	n, updatesInPlace := len(c.Changes), ability.WhyNoUpdates(t.table) == ""
	for i, change := range c.Changes {
		err := t.apply(change)
		if rebuilder, ok := t.table.(lookup.Rebuilder); ok && n <= shortHistory && i%2 == 1 {
			rebuilder.Rebuild() // which a lookup must otherwise do by itself
		}
		switch {
		case err != nil:
		case n <= shortHistory || i == n-1:
			err = cmp.Or(t.compareLookups(probes), t.compareListing())
		case i%(n/checkpoints) == 0 && (updatesInPlace || i < n/2):
			err = t.compareLookups(probes[:min(len(probes), probesAtCheckpoint)])
		case updatesInPlace && (i%(1+n/mostForLaws/4) == 0 || n-i <= mostForLaws/4), t.right.Len() <= shortHistory && i < mostForLaws:
			near := slices.DeleteFunc(probesOf(change.Prefix), func(a netip.Addr) bool { return !judge.AddressWithin(a, c.limits) })
			err = t.compareSingles(near, t.matches(near))
		}
		if err != nil {
			return judge.When(err, "after change %d (%s)", i+1, outside.ChangeText(change))
		}
	}
	return nil
}
