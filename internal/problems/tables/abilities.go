package tables

import (
	"encoding/binary"
	"iter"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/algos/lookup"
)

// Deletion is a table's Delete, or nil if it has none. A Delete that does not report
// whether the route was there is taken to agree with wasThere.
func Deletion(t lookup.Finder) func(p netip.Prefix, wasThere bool) bool {
	switch t := t.(type) {
	case interface{ Delete(netip.Prefix) bool }:
		return func(p netip.Prefix, _ bool) bool { return t.Delete(p) }
	case interface{ Delete(netip.Prefix) }:
		return func(p netip.Prefix, wasThere bool) bool {
			t.Delete(p)
			return wasThere
		}
	}
	return nil
}

// Lister is a table that can list.
type Lister interface {
	All() iter.Seq2[netip.Prefix, lookup.Hop]
}

// Build makes a table of some routes, ready for lookups.
func Build(newTable lookup.Factory, routes []lookup.Route) lookup.Finder {
	whole := newTable()
	var t lookup.Finder = whole
	if partial, ok := whole.(lookup.Partial); ok {
		t = partial.Build(routes)
	} else {
		for _, r := range routes {
			whole.Insert(r.Prefix, r.Hop)
		}
	}
	if r, ok := t.(lookup.Rebuilder); ok {
		r.Rebuild()
	}
	return t
}

// WhyNoUpdates says why a table cannot be changed in place, or returns "".
func WhyNoUpdates(t lookup.Finder) string {
	_, inserts := t.(lookup.Inserter)
	_, rebuilds := t.(lookup.Rebuilder)
	switch {
	case !inserts:
		return "it is built once"
	case Deletion(t) == nil:
		return "it cannot delete"
	case rebuilds:
		return "it is rebuilt, not updated"
	}
	return ""
}

// Numbers has addresses as plain numbers, each family apart.
type Numbers struct {
	IPv4 []uint32
	IPv6 [][2]uint64
}

// Pack keeps the order within each family.
func Pack(addresses []netip.Addr) (p Numbers) {
	if len(addresses) > 0 && addresses[0].Is4() { // a long list has one family
		p.IPv4 = make([]uint32, 0, len(addresses))
	} else {
		p.IPv6 = make([][2]uint64, 0, len(addresses))
	}
	for _, a := range addresses {
		b := a.As16()
		if a.Is4() {
			p.IPv4 = append(p.IPv4, binary.BigEndian.Uint32(b[12:]))
		} else {
			p.IPv6 = append(p.IPv6, [2]uint64{binary.BigEndian.Uint64(b[:8]), binary.BigEndian.Uint64(b[8:])})
		}
	}
	return p
}

// AsPacked serves plain numbers by single lookups, for a table that is not lookup.Packed.
func AsPacked(t lookup.Finder) lookup.Packed {
	if packed, ok := t.(lookup.Packed); ok {
		return packed
	}
	return oneByOne{t}
}

// AsBatcher serves batches by single lookups, for a table that is no lookup.Batcher.
func AsBatcher(t lookup.Finder) lookup.Batcher {
	if batcher, ok := t.(lookup.Batcher); ok {
		return batcher
	}
	return oneByOne{t}
}

// OneByOne serves batches by single lookups, whatever the table can do.
func OneByOne(t lookup.Finder) lookup.Batcher { return oneByOne{t} }

// IsOneByOne reports whether a way of asking for batches comes down to single lookups.
func IsOneByOne(batches lookup.Batcher) bool {
	_, ok := batches.(oneByOne)
	return ok
}

type oneByOne struct{ table lookup.Finder }

func (o oneByOne) LookupBatch(addresses []netip.Addr, results []lookup.Result) {
	results = results[:len(addresses)]
	for i, a := range addresses {
		results[i].Hop, results[i].OK = o.table.Lookup(a)
	}
}

func (o oneByOne) LookupPacked4(addresses []uint32, hops []lookup.Hop, none lookup.Hop) {
	hops = hops[:len(addresses)]
	for i, number := range addresses {
		var b [4]byte
		binary.BigEndian.PutUint32(b[:], number)
		hop, ok := o.table.Lookup(netip.AddrFrom4(b))
		if !ok {
			hop = none
		}
		hops[i] = hop
	}
}

// LookupPacked6 unpacks several addresses before it looks any up. To read 16 bytes that were just written in halves makes the
// processor wait for all earlier work, and the table's lookups could then not overlap as they do in any other loop.
func (o oneByOne) LookupPacked6(addresses [][2]uint64, hops []lookup.Hop, none lookup.Hop) {
	var unpacked [64][16]byte
	for part := range slices.Chunk(addresses, len(unpacked)) {
		for i, number := range part {
			binary.BigEndian.PutUint64(unpacked[i][:8], number[0])
			binary.BigEndian.PutUint64(unpacked[i][8:], number[1])
		}
		for i := range part {
			hop, ok := o.table.Lookup(netip.AddrFrom16(unpacked[i]))
			if !ok {
				hop = none
			}
			hops[i] = hop
		}
		hops = hops[len(part):]
	}
}
