package tables

import (
	"encoding/binary"
	"net/netip"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
)

// Steered is for the searches that change a generator's numbers. A prefix is its length and its place among all of that
// length, so that neighbouring numbers give neighbouring routes.
func Steered() *rapid.Generator[Case] {
	const isIPv6, deletes = 1, 2
	kinds, lengths, places, hops := rapid.UintRange(0, isIPv6|deletes), rapid.UintRange(0, 128), rapid.Uint64(), rapid.Uint32()
	change := rapid.Custom(func(t *rapid.T) gen.Change {
		kind, bits, place, hop := kinds.Draw(t, "kind"), int(lengths.Draw(t, "length")), places.Draw(t, "place"), hops.Draw(t, "hop")
		var b [16]byte
		if kind&isIPv6 == 0 {
			bits %= 32 + 1
		}
		if bits <= 64 {
			binary.BigEndian.PutUint64(b[:], place<<(64-bits))
		} else {
			binary.BigEndian.PutUint64(b[:], place>>(bits-64))
			binary.BigEndian.PutUint64(b[8:], place<<(128-bits))
		}
		a := netip.AddrFrom16(b)
		if kind&isIPv6 == 0 {
			a = netip.AddrFrom4([4]byte(b[:]))
		}
		if kind&deletes != 0 {
			return withdraw(netip.PrefixFrom(a, bits))
		}
		return add(netip.PrefixFrom(a, bits), hop)
	})
	return rapid.Map(rapid.SliceOf(change), newTableCase)
}

// Operate takes a new table through a case's changes, and then looks up the first address of each. A table that cannot
// make them is built once.
func Operate(newTable lookup.Factory, c Case) {
	table := Build(newTable, nil)
	if inserter, ok := table.(lookup.Inserter); ok && Deletion(table) != nil {
		deletion := Deletion(table)
		for _, change := range c.Changes {
			if change.Delete {
				deletion(change.Prefix, true)
			} else {
				inserter.Insert(change.Prefix, change.Hop)
			}
		}
	} else {
		table = Build(newTable, c.Outcome().Routes())
	}
	for _, change := range c.Changes {
		table.Lookup(change.Prefix.Addr())
	}
}
