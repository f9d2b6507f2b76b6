package tables

import (
	"encoding/binary"
	"iter"
	"math"
	"math/rand/v2"
	"net/netip"
	"slices"
	"sort"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/check/cases"
)

// A Cycle is changes for a writer to make, and what they do to the answers for some addresses.
type Cycle struct {
	Changes []gen.Change
	// repeats is set if they end with the table as it began.
	repeats   bool
	timelines []*timeline
	// touched has, for each change, some timelines that it or a later one touches.
	touched   [][]*timeline
	unusedHop lookup.Hop
}

// A timeline has an address's answer at the start, and from each count of changes on at which that becomes another.
type timeline struct {
	address netip.Addr
	from    []int
	answers []Match
}

// newCycle makes a case's changes three times: as they are, then with a hop of its own for each, so that a wrong answer is
// seldom right by chance, and then with every bit of that flipped. At last it deletes what is left.
func newCycle(c Case, deletes bool) *Cycle {
	const longest = 1 << 14
	changes := slices.Clone(c.Changes[:min(len(c.Changes), longest)])
	changes = slices.DeleteFunc(changes, func(change gen.Change) bool { return change.Delete && !deletes })
	once := changes
	for _, flip := range []lookup.Hop{0, math.MaxUint32} {
		changes = append(changes, withHopsOfTheirOwn(c, once, flip)...)
		if len(once) > shortHistory && flip == 0 { // where so many hops would only test a table's largest form
			changes = changes[:len(once)+shortHistory]
			once = once[:shortHistory]
		}
	}
	if deletes {
		left := History{Changes: changes}.Outcome().Routes()
		cases.Shuffle(cases.NewRand(len(left)), left)
		for _, r := range left {
			changes = append(changes, withdraw(r.Prefix))
		}
	}
	if len(changes) == 0 {
		changes = append(changes, add(c.Changes[0].Prefix, 0))
	}
	cycle := NewCycle(nil, changes, c.allows)
	cycle.repeats = deletes
	return cycle
}

func withHopsOfTheirOwn(c Case, changes []gen.Change, flip lookup.Hop) (others []gen.Change) {
	for _, change := range changes {
		if change.Hop = hopOfItsOwn(change.Route) ^ flip; c.limits.MaxHop > 0 {
			change.Hop = lookup.Hop(uint64(change.Hop) % (uint64(c.limits.MaxHop) + 1))
		}
		others = append(others, change)
	}
	return others
}

func hopOfItsOwn(r lookup.Route) lookup.Hop {
	const goldenRatio = 0x9e3779b97f4a7c15 // which scatters neighbouring numbers
	b, hash := r.Prefix.Addr().As16(), uint64(r.Hop)<<8|uint64(r.Prefix.Bits())
	for _, word := range []uint64{binary.BigEndian.Uint64(b[:]), binary.BigEndian.Uint64(b[8:]), 1} {
		hash = (hash ^ hash>>32 ^ word) * goldenRatio
	}
	return lookup.Hop(hash >> 32)
}

// NewCycle follows some addresses at and beside the prefixes that change, from a table of some routes on.
func NewCycle(routes []lookup.Route, changes []gen.Change, allowed func(netip.Addr) bool) *Cycle {
	const mostPrefixes = 32
	c, random := &Cycle{Changes: changes, touched: make([][]*timeline, len(changes))}, cases.NewRand(len(changes))
	addresses, sampled := []netip.Addr(nil), make(map[netip.Prefix]bool)
	for i := 0; i < len(changes) && len(sampled) < mostPrefixes; i++ {
		p := changes[i].Prefix
		if len(changes) > shortHistory {
			p = changes[random.IntN(len(changes))].Prefix
		}
		if !sampled[p] {
			sampled[p], addresses = true, append(addresses, cidr.Edges(p)...)
		}
	}
	slices.SortFunc(addresses, netip.Addr.Compare)
	addresses = slices.DeleteFunc(slices.Compact(addresses), func(a netip.Addr) bool { return !allowed(a) })
	if len(addresses) == 0 {
		addresses = append(addresses, changes[0].Prefix.Addr())
	}
	// inside gives the range of those in a prefix.
	inside := func(p netip.Prefix) (first, end int) {
		first, _ = slices.BinarySearchFunc(addresses, p.Addr(), netip.Addr.Compare)
		for end = first; end < len(addresses) && p.Contains(addresses[end]); {
			end++
		}
		return first, end
	}
	table, used := new(Reference), make(map[lookup.Hop]bool)
	for _, r := range routes {
		if first, end := inside(r.Prefix); first < end {
			table.Insert(r)
			used[r.Hop] = true
		}
	}
	for _, a := range addresses {
		c.timelines = append(c.timelines, &timeline{a, []int{0}, []Match{WithPrefix(table.Match(a))}})
	}
	for i, change := range changes {
		first, end := inside(change.Prefix)
		if first == end {
			continue
		}
		if c.touched[i], used[change.Hop] = c.timelines[first:end], true; change.Delete {
			table.Delete(change.Prefix)
		} else {
			table.Insert(change.Route)
		}
		for _, t := range c.touched[i] {
			if now := WithPrefix(table.Match(t.address)); now != t.answers[len(t.answers)-1] {
				t.from, t.answers = append(t.from, i+1), append(t.answers, now)
			}
		}
	}
	for i, next := len(changes)-1, c.timelines; i >= 0; i-- {
		if c.touched[i] == nil {
			c.touched[i] = next
		}
		next = c.touched[i]
	}
	for c.unusedHop = staleHop; used[c.unusedHop]; {
		c.unusedHop++
	}
	return c
}

// near mostly picks an address that a change touches, and sometimes any.
func (c *Cycle) near(change int, r *rand.Rand) *timeline {
	among := c.touched[change%len(c.Changes)]
	if r.IntN(4) == 0 {
		among = c.timelines
	}
	return among[r.IntN(len(among))]
}

// between yields an address's answers in the states from one count of changes to another.
func (c *Cycle) between(t *timeline, from, to int) iter.Seq[Match] {
	return func(yield func(Match) bool) {
		if c.repeats {
			from, to = from%len(c.Changes), from%len(c.Changes)+min(to-from, len(c.Changes))
		}
		for i := sort.SearchInts(t.from, from+1) - 1; t.from[i] <= to && yield(t.answers[i]); {
			if i++; i == len(t.from) && !c.repeats {
				return
			} else if i == len(t.from) {
				i, to = 0, to-len(c.Changes)
			}
		}
	}
}

func (c *Cycle) allows(t *timeline, from, to int, got Match) bool {
	for want := range c.between(t, from, to) {
		if got.OK == want.OK && (!got.OK || got.Hop == want.Hop && (!got.Prefix.IsValid() || got.Prefix == want.Prefix)) {
			return true
		}
	}
	return false
}
