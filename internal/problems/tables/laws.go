package tables

import (
	"net/netip"
	"slices"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/judge"
)

// JudgeSideBySide takes two tables through different changes in turn, with no lookup until the
// end. The second gets other hops, and keeps what the first deletes.
func (t *UnderTest) JudgeSideBySide(c Case, probes []netip.Addr) error {
	first, second := t.another(), t.another()
	var err error
	for i := 0; i < len(c.Changes) && err == nil; i++ {
		change, otherHop := c.Changes[i], c.Changes[i].Hop/2
		if change.Delete {
			otherHop = 0 // a file does not keep a deletion's hop
		}
		if err = first.apply(change); err == nil {
			err = second.apply(add(change.Prefix, otherHop))
		}
	}
	// The listing goes first, since it too must notice changes by itself. The second table's first lookup comes inside it.
	for _, step := range []func() error{
		first.compareListing, func() error { return first.compareLookups(probes) },
		func() error { return second.readWhileListing(probes) }, func() error { return second.Compare(probes) },
		func() error { return first.Compare(probes) },
	} {
		if err == nil {
			err = step()
		}
	}
	return judge.When(err, "with two tables changed in turn and no lookup until the end")
}

func nodesOf(table lookup.Finder) int {
	if sizer, ok := table.(lookup.Sizer); ok {
		return sizer.Size().Nodes
	}
	return 0
}

// JudgeOrder requires that the order of insertion changes neither answers nor size.
func (t *UnderTest) JudgeOrder(probes []netip.Addr) error {
	routes, risingNodes := t.Right.Routes(), 0
	other, want := *t, t.matches(probes)
	for _, order := range []string{"rising", "falling", "shuffled"} {
		switch order {
		case "falling":
			slices.Reverse(routes)
		case "shuffled":
			cases.Shuffle(cases.NewRand(len(routes)), routes)
		}
		other.build(routes)
		if err := other.compareSingles(probes, want); err != nil {
			return judge.When(err, "with the routes inserted in %s order", order)
		}
		nodes := nodesOf(other.table)
		if order == "rising" {
			risingNodes = nodes
		} else if nodes != risingNodes {
			return judge.Wrong("the same routes take %d nodes when inserted in rising order, and %d in %s order", risingNodes, nodes, order)
		}
	}
	return nil
}

// JudgeEmptied requires that deleting every route leaves a table like an empty one.
func (t *UnderTest) JudgeEmptied(probes []netip.Addr) error {
	if Deletion(t.current()) == nil {
		return nil
	}
	for _, r := range t.Right.Routes() {
		if err := t.apply(withdraw(r.Prefix)); err != nil {
			return judge.When(err, "as all routes are deleted in turn, for %v", r.Prefix)
		}
	}
	err := t.Compare(probes)
	if got, want := nodesOf(t.table), nodesOf(Build(t.newTable, nil)); err == nil && got != want {
		err = judge.Wrong("it has %d nodes, but an empty table has %d", got, want)
	}
	return judge.When(err, "once all routes are deleted")
}
