package bench

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/check/outside"
	"github.com/routebench/routebench/internal/problems/tables"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

// A key has a value for each address: zero for no route, or else
//
//	bits 32 up    the length of the prefix that matches, plus one
//	bits 0 to 31  its hop
const lengthShift = 32

func keyOf(table *tables.Reference, addresses []netip.Addr) problem.Key {
	key := problem.Key{Values: make([]uint64, len(addresses))}
	key.Against = fmt.Sprintf("a map for each prefix length, on all %d addresses", len(addresses))
	inParallel((len(addresses)+tables.BatchSize-1)/tables.BatchSize, func(batch int) {
		for i := batch * tables.BatchSize; i < min((batch+1)*tables.BatchSize, len(addresses)); i++ {
			if r, ok := table.Match(addresses[i]); ok {
				key.Values[i] = uint64(r.Prefix.Bits()+1)<<lengthShift | uint64(r.Hop)
			}
		}
	})
	return key
}

// compare judges the results for some addresses, after some changes to the table.
func (f familyTable) compare(addresses []netip.Addr, results []lookup.Result, key []uint64, changes []gen.Change) error {
	for i, got := range results {
		want := tables.HopOnly(lookup.Hop(key[i]), key[i] != 0)
		if got.OK == want.OK && (!got.OK || got.Hop == want.Hop) {
			continue
		}
		a := addresses[i]
		want.Prefix = netip.PrefixFrom(a, int(key[i]>>lengthShift)-1).Masked()
		return judge.On(tables.CompareHop("it", a, tables.HopOnly(got.Hop, got.OK), want), func() string {
			return tables.History{Changes: slices.Concat(tables.Additions(f.routes), changes), Asked: []netip.Addr{a}}.Text()
		})
	}
	return nil
}

// compareTable asks in the batches that are timed.
func (f familyTable) compareTable(table lookup.Batcher, addresses []netip.Addr, key []uint64, changes []gen.Change) error {
	results := make([]lookup.Result, 0, len(addresses))
	answers := make([]lookup.Result, tables.BatchSize)
	given := make([]netip.Addr, tables.BatchSize)
	for batch := range slices.Chunk(addresses, tables.BatchSize) {
		given = given[:copy(given, batch)]
		table.LookupBatch(given, answers)
		if err := judge.Unchanged("the addresses", given, batch); err != nil {
			return err
		}
		results = append(results, answers[:len(batch)]...)
	}
	return f.compare(addresses, results, key, changes)
}

type askProgram func(outside.Dialogue, []netip.Addr, func([]lookup.Result) error) error

func (f familyTable) compareProgram(p props.Dialogue, ask askProgram, addresses []netip.Addr, key []uint64, changes []gen.Change) error {
	return ask(p, addresses, func(results []lookup.Result) error { return f.compare(addresses, results, key, changes) })
}
