package tables

import (
	"iter"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/judge"
)

// JudgeIteration requires that a listing can be stopped anywhere, and begun again.
func (t *UnderTest) JudgeIteration() error {
	lister, ok := t.current().(Lister)
	if !ok {
		return nil
	}
	return stopsAnywhere("All", lister.All(), t.Right.Len())
}

// stopsAnywhere stops a sequence of n items after each of them, or after some if it is long.
func stopsAnywhere[V any](method string, items iter.Seq2[netip.Prefix, V], n int) error {
	const mostSteps = 4000
	for stop := 1; stop <= n; stop += 1 + n*n/(2*mostSteps) {
		calls := 0
		items(func(netip.Prefix, V) bool {
			calls++
			return calls < stop
		})
		if calls > stop {
			return judge.Wrong("%s goes on after it is told to stop at item %d", method, stop)
		}
		if calls < stop {
			return judge.Wrong("when the sequence from %s is gone through again, it ends after %d of its %d items", method, calls, n)
		}
	}
	return nil
}

// JudgeLeaves requires a full tree: its leaves tile both families, each with the hop of its addresses.
func (t *UnderTest) JudgeLeaves() error {
	tree, ok := t.current().(lookup.LeafLister)
	if !ok {
		return nil
	}
	next, leaves := netip.IPv4Unspecified(), 0
	for leaf, got := range tree.Leaves() {
		if leaf.Addr() != next {
			return judge.Differs(leaf.String(), next.String(),
				"the tree is not full: the leaf %v comes where one should start at %v", leaf, next)
		}
		last := cidr.Last(leaf)
		// All of a small tree's leaves are looked at, and every few of a large one's.
		const every = 17
		leaves++
		if leaves <= MostForLaws || leaves%every == 0 {
			for _, a := range []netip.Addr{leaf.Addr(), last} {
				if err := CompareHop("the leaf", a, HopOnly(got.Hop, got.OK), WithPrefix(t.Right.Match(a))); err != nil {
					return err
				}
			}
		}
		next = last.Next()
		if !next.IsValid() && leaf.Addr().Is4() {
			next = netip.IPv6Unspecified()
		}
	}
	if next.IsValid() {
		return judge.Wrong("the tree is not full: no leaf starts at %v", next)
	}
	return stopsAnywhere("Leaves", tree.Leaves(), leaves)
}

// JudgeSideBySide takes two tables through different changes in turn, with no lookup until the
// end. The second gets other hops, and keeps what the first deletes.
func JudgeSideBySide(newTable lookup.Factory, c Case, probes []netip.Addr) error {
	first, second := NewUnderTest(newTable), NewUnderTest(newTable)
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
	for _, t := range []*UnderTest{first, second, first} {
		if err == nil { // the listing goes first, since it too must notice changes by itself
			err = t.compareListing()
		}
		if err == nil {
			err = t.compareLookups(probes)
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
func JudgeOrder(newTable lookup.Factory, right *Reference, probes []netip.Addr) error {
	routes, risingNodes := right.Routes(), 0
	for _, order := range []string{"rising", "falling", "shuffled"} {
		switch order {
		case "falling":
			slices.Reverse(routes)
		case "shuffled":
			cases.Shuffle(cases.NewRand(len(routes)), routes)
		}
		given := slices.Clone(routes)
		t := UnderTest{table: Build(newTable, given), Right: *right}
		if err := judge.Unchanged("the routes", given, routes); err != nil {
			return judge.When(err, "with the routes inserted in %s order", order)
		}
		if err := t.compareSingles(probes, t.matches(probes)); err != nil {
			return judge.When(err, "with the routes inserted in %s order", order)
		}
		nodes := nodesOf(t.table)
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
