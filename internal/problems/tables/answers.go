package tables

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/judge"
)

func (t *UnderTest) matches(addresses []netip.Addr) []Match {
	matches := make([]Match, len(addresses))
	for i, a := range addresses {
		matches[i] = WithPrefix(t.Right.Match(a))
	}
	return matches
}

// Compare requires the reference's answers for some addresses, and its routes.
func (t *UnderTest) Compare(addresses []netip.Addr) error {
	if err := t.compareLookups(addresses); err != nil {
		return err
	}
	return t.compareListing()
}

// compareLookups asks in every way that the table has. Which way goes first varies, since
// each must notice a change by itself.
func (t *UnderTest) compareLookups(addresses []netip.Addr) error {
	want := t.matches(addresses)
	ways := []func([]netip.Addr, []Match) error{t.compareSingles, t.compareBatch, t.comparePacked, t.compareMatches}
	for i := range ways {
		if err := ways[(i+t.Right.Len()+len(ways)-1)%len(ways)](addresses, want); err != nil {
			return err
		}
	}
	return nil
}

func (t *UnderTest) compareSingles(addresses []netip.Addr, want []Match) error {
	table := t.current()
	if t.fault != nil {
		return t.fault
	}
	for i, a := range addresses {
		if err := CompareHop("Lookup", a, HopOnly(table.Lookup(a)), want[i]); err != nil {
			return err
		}
	}
	return nil
}

func (t *UnderTest) compareMatches(addresses []netip.Addr, want []Match) error {
	matcher, ok := t.current().(lookup.Matcher)
	for i := 0; ok && i < len(addresses); i++ {
		if err := comparePrefix("Match", addresses[i], WithPrefix(matcher.Match(addresses[i])), want[i]); err != nil {
			return err
		}
	}
	return nil
}

// Results start out as stale or as zero, and must all be overwritten. Behind them lie spare ones, which must not be.
// Those are within the slice's length, or else only within its capacity.
const (
	staleHop     lookup.Hop = 0xdeadbeef
	spareResults int        = 19
)

// compareBatch asks twice from the same memory, the second time with the addresses in reverse.
func (t *UnderTest) compareBatch(addresses []netip.Addr, want []Match) error {
	batcher, ok := t.current().(lookup.Batcher)
	if !ok {
		return nil
	}
	batcher.LookupBatch(nil, nil)
	for i, stale := range []lookup.Result{{}, {Hop: staleHop, OK: true}} {
		if i > 0 {
			addresses, want = reversed(addresses), reversed(want)
		}
		results := slices.Repeat([]lookup.Result{stale}, len(addresses)+spareResults)
		batcher.LookupBatch(t.addresses.Lend(addresses), results[:len(addresses)+(i+len(addresses))%2*spareResults])
		if err := cmp.Or(t.addresses.TakeBack(), spareUntouched("LookupBatch", results[len(addresses):], stale)); err != nil {
			return err
		}
		for i, a := range addresses {
			if err := CompareHop("LookupBatch", a, HopOnly(results[i].Hop, results[i].OK), want[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

func reversed[T any](items []T) []T {
	items = slices.Clone(items)
	slices.Reverse(items)
	return items
}

func spareUntouched[T comparable](method string, spare []T, stale T) error {
	if slices.ContainsFunc(spare, func(result T) bool { return result != stale }) {
		return judge.Wrong("%s writes past the result of the last address", method)
	}
	return nil
}

func (t *UnderTest) comparePacked(addresses []netip.Addr, want []Match) error {
	packed, ok := t.current().(lookup.Packed)
	if !ok {
		return nil
	}
	if err := t.comparePackedOver(staleHop, packed, addresses, want); err != nil {
		return err
	}
	return t.comparePackedOver(0, packed, reversed(addresses), reversed(want))
}

func (t *UnderTest) comparePackedOver(stale lookup.Hop, packed lookup.Packed, addresses []netip.Addr, want []Match) error {
	numbers := Pack(addresses)
	none := cases.Pick[lookup.Hop](cases.NewRand(t.Right.Len()), 0, 1<<32-1, 12345)
	hops4, err4 := askPacked("LookupPacked4", packed.LookupPacked4, &t.packed4, numbers.IPv4, none, stale)
	hops6, err6 := askPacked("LookupPacked6", packed.LookupPacked6, &t.packed6, numbers.IPv6, none, stale)
	err := cmp.Or(err4, err6)
	for i := 0; i < len(addresses) && err == nil; i++ {
		method, hops := "LookupPacked6", &hops6
		if addresses[i].Is4() {
			method, hops = "LookupPacked4", &hops4
		}
		hop := (*hops)[0]
		*hops = (*hops)[1:]
		err = CompareHop(method, addresses[i], HopOnly(hop, hop != none || want[i].OK && want[i].Hop == none), want[i])
	}
	return err
}

func askPacked[A comparable](method string, call func([]A, []lookup.Hop, lookup.Hop), buffer *judge.Buffer[A],
	addresses []A, none, stale lookup.Hop) ([]lookup.Hop, error) {
	if len(addresses) == 0 {
		return nil, nil // a table of one family need not have this method work
	}
	given, hops := buffer.Lend(addresses), slices.Repeat([]lookup.Hop{stale}, len(addresses)+spareResults)
	call(given[:0], hops[:0], none)
	call(given, hops[:len(addresses)+len(addresses)%2*spareResults], none)
	return hops, cmp.Or(buffer.TakeBack(), spareUntouched(method, hops[len(addresses):], stale))
}

func (t *UnderTest) compareListing() error {
	lister, ok := t.current().(Lister)
	if !ok {
		return nil
	}
	got := make([]lookup.Route, 0, t.Right.Len()+1)
	for p, hop := range lister.All() {
		got = append(got, lookup.Route{Prefix: p, Hop: hop})
		if len(got) > t.Right.Len() {
			break
		}
	}
	return compareRoutes(got, t.Right.Routes())
}
