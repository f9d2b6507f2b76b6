package tables

import (
	"iter"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/base/cidr"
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

// readWhileListing reads the table from inside the loop over a listing. Both the listing and the reads must be right.
func (t *UnderTest) readWhileListing(probes []netip.Addr) (err error) {
	if t.Right.Len() > MostForLaws {
		return nil
	}
	if lister, ok := t.current().(Lister); ok {
		err = readInside(t, "All", lister.All, t.Right.Len(), probes)
	}
	if tree, ok := t.current().(lookup.LeafLister); ok && err == nil && t.Right.Len() <= shortHistory {
		const leavesPerRoute = 128
		err = readInside(t, "Leaves", tree.Leaves, leavesPerRoute*(t.Right.Len()+1), probes)
	}
	return err
}

// readInside goes through a listing of at most so many items. At each it makes a lookup, and at the first and the third
// every kind of read, another listing too. It must give what it gives when it is left in peace.
func readInside[V comparable](t *UnderTest, method string, list func() iter.Seq2[netip.Prefix, V], most int, probes []netip.Addr) error {
	type item struct {
		prefix netip.Prefix
		value  V
	}
	collect := func(meanwhile func(i int) error) (items []item, err error) {
		for prefix, value := range list() {
			if err = meanwhile(len(items)); err != nil || len(items) > most {
				break
			}
			items = append(items, item{prefix, value})
		}
		return items, err
	}
	inPeace := func(int) error { return nil }
	const fewProbes, lookupsInside = 8, 200
	probes = probes[:min(len(probes), fewProbes)]
	want := t.matches(probes)
	var nested [][]item
	got, err := collect(func(i int) error {
		if i == 0 || i == 2 {
			if err := t.compareLookups(probes); err != nil {
				return err
			}
			nodesOf(t.table)
			inner, _ := collect(inPeace)
			nested = append(nested, inner)
		}
		if i > lookupsInside || len(probes) == 0 {
			return nil
		}
		return t.compareSingles(probes[i%len(probes):][:1], want[i%len(probes):])
	})
	if err != nil {
		return judge.When(err, "inside a loop over %s", method)
	}
	alone, _ := collect(inPeace)
	for _, items := range append(nested, got) {
		if !slices.Equal(items, alone) {
			return judge.Wrong("%s lists something else when its loop looks up addresses, or lists the table again", method)
		}
	}
	return nil
}
