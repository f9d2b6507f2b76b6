package main

import (
	"math"
	"net/netip"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/props/tables"
)

const (
	batchSize = 4096 // as for a Go table
	noRoute   = math.MaxUint32
)

// batches look addresses up by the calls that a workload asks for.
type batches struct {
	count, next int
	lookUp      func(from, to int)
	first       func() (lookup.Hop, bool) // of the last batch
}

// newBatches gives nil if the kind of call has no batches, or none of mixed families.
func newBatches(kind string, t lookup.Table, addresses []netip.Addr) *batches {
	b := &batches{count: len(addresses)}
	switch kind {
	case "batch":
		batcher, results := tables.AsBatcher(t), make([]lookup.Result, batchSize)
		b.lookUp = func(from, to int) { batcher.LookupBatch(addresses[from:to], results) }
		b.first = func() (lookup.Hop, bool) { return results[0].Hop, results[0].OK }
	case "packed":
		packed, numbers, hops := tables.AsPacked(t), tables.Pack(addresses), make([]lookup.Hop, batchSize)
		switch b.count {
		case len(numbers.IPv4):
			b.lookUp = func(from, to int) { packed.LookupPacked4(numbers.IPv4[from:to], hops, noRoute) }
		case len(numbers.IPv6):
			b.lookUp = func(from, to int) { packed.LookupPacked6(numbers.IPv6[from:to], hops, noRoute) }
		default:
			return nil
		}
		b.first = func() (lookup.Hop, bool) { return hops[0], hops[0] != noRoute }
	default:
		return nil
	}
	return b
}

func (b *batches) answer(i int) (lookup.Hop, bool) {
	b.lookUp(i, i+1)
	return b.first()
}

func (b *batches) repeat(n int) {
	for n > 0 && b.count > 0 {
		size := min(n, batchSize, b.count-b.next)
		b.lookUp(b.next, b.next+size)
		n -= size
		b.next = (b.next + size) % b.count
	}
}
