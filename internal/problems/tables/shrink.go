package tables

import (
	"iter"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/stateful"
)

// SmallerHistories forgets the way to the table, drops changes, and then simplifies hops and prefixes.
func SmallerHistories(c Case) iter.Seq[Case] {
	return func(yield func(Case) bool) {
		h := c.Changes
		c.effort = stateful.Shrinking
		offer := func(candidate changeList) bool {
			return len(candidate) == 0 || slices.Equal(candidate, h) || yield(c.with(candidate))
		}
		if !offer(Additions(c.Outcome().Routes())) {
			return
		}
		undeleted := slices.Clone(h) // as the second of two tables has it
		for i, change := range h {
			if change.Delete {
				undeleted[i] = add(change.Prefix, 0)
			}
		}
		if !offer(undeleted) {
			return
		}
		for kept := range cases.Omissions(h) {
			if !offer(kept) {
				return
			}
		}
		if unasked := c; len(c.Asked) > 0 {
			if unasked.Asked = nil; !yield(unasked) {
				return
			}
		}
		for i, change := range h {
			plain := slices.Clone(h)
			plain[i].Hop = min(change.Hop, lookup.Hop(i+1))
			if !offer(plain) {
				return
			}
			p := change.Prefix
			for _, length := range []int{0, p.Bits() / 2, max(p.Bits()-1, 0)} {
				if !offer(replaced(h, p, cidr.Around(p.Addr(), length))) {
					return
				}
			}
		}
	}
}

func replaced(h changeList, old, p netip.Prefix) changeList {
	h = slices.Clone(h)
	for i := range h {
		if h[i].Prefix == old {
			h[i].Prefix = p
		}
	}
	return h
}
