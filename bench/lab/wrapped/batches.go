package main

import (
	"math"
	"net/netip"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/problems/tables"
)

// batches look addresses up by the calls that a workload asks for.
type batches struct {
	// answer looks up the ith address, and repeat the next n.
	answer func(i int) (lookup.Hop, bool)
	repeat func(n int)
}

// newBatches gives nil if the kind of call has no batches, or none of mixed families.
func newBatches(kind string, t lookup.Table, addresses []netip.Addr) *batches {
	switch {
	case len(addresses) == 0:
		return nil
	case kind == "batch":
		batcher, results := tables.AsBatcher(t), make([]lookup.Result, tables.BatchSize)
		call := func(batch []netip.Addr) { batcher.LookupBatch(batch, results) }
		return batchesOf(addresses, call, func() (lookup.Hop, bool) { return results[0].Hop, results[0].OK })
	case kind != "packed":
		return nil
	}
	switch packed, numbers := tables.AsPacked(t), tables.Pack(addresses); len(addresses) {
	case len(numbers.IPv4):
		return packedBatches(numbers.IPv4, packed.LookupPacked4)
	case len(numbers.IPv6):
		return packedBatches(numbers.IPv6, packed.LookupPacked6)
	}
	return nil
}

func packedBatches[A any](numbers []A, lookUp func([]A, []lookup.Hop, lookup.Hop)) *batches {
	const noRoute = math.MaxUint32
	hops := make([]lookup.Hop, tables.BatchSize)
	call := func(batch []A) { lookUp(batch, hops, noRoute) }
	return batchesOf(numbers, call, func() (lookup.Hop, bool) { return hops[0], hops[0] != noRoute })
}

// batchesOf takes the call for a batch, and what gives the first result of the last call.
func batchesOf[A any](addresses []A, call func([]A), first func() (lookup.Hop, bool)) *batches {
	answer := func(i int) (lookup.Hop, bool) {
		call(addresses[i : i+1])
		return first()
	}
	return &batches{answer: answer, repeat: tables.InBatches(addresses, call)}
}
