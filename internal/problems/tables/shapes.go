package tables

import (
	"math/bits"
	"math/rand/v2"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/cases"
)

var (
	allIPv4 = netip.MustParsePrefix("0.0.0.0/0")
	allIPv6 = netip.MustParsePrefix("::/0")
)

// groupsIn15Bits is as many as DIR-24-8 can number, since its entries spend their sixteenth bit on a flag.
const groupsIn15Bits = 1 << 15

// LargeShapes are the large shapes. Most have one family alone, so that they serve a table that has one.
func LargeShapes() []check.Shape[Case] {
	of := func(family netip.Prefix, shape func(*rand.Rand, netip.Prefix, int) changeList) func(*rand.Rand, int) Case {
		return func(r *rand.Rand, size int) Case { return newTableCase(shape(r, family, size)) }
	}
	return []check.Shape[Case]{
		{Sizes: []int{16, 33, 33, 33}, Draw: of(allIPv4, nested)},
		{Sizes: []int{16, 64, 129, 129, 129}, Draw: of(allIPv6, nested)},
		{Sizes: []int{4, 16, 64, 64, 256, 256, 256, 256, 256, 256, 1024, 4096}, Draw: of(allIPv4, fullNode)},
		{Sizes: []int{4, 16, 64, 64, 256, 256, 256, 256, 256, 256, 1024, 4096}, Draw: of(allIPv6, fullNode)},
		{Sizes: cases.Fourfold(cases.Beyond16Bits), Draw: of(allIPv4, scattered)},
		{Sizes: cases.Fourfold(16384), Draw: of(allIPv6, scattered)},
		{Sizes: []int{32, 128, 512, 2048, 8192, groupsIn15Bits, cases.Beyond16Bits}, Draw: of(allIPv4, crowded)},
		{Sizes: cases.Fourfold(cases.Beyond16Bits), Draw: of(allIPv4, churn), LongLived: true},
		{Sizes: cases.Fourfold(4096), Draw: of(allIPv6, churn), LongLived: true},
		{Sizes: cases.Fourfold(4096), Draw: of(allIPv4, tides), LongLived: true},
		{Sizes: cases.Fourfold(cases.Beyond16Bits), Draw: internetLike},
		{Sizes: cases.Fourfold(4096), Draw: func(r *rand.Rand, size int) Case {
			return newTableCase(gen.LongHistory(size+size/2, gen.TableHops).Example(r.Int()))
		}},
	}
}

// thenDeleted adds the deletion of so many of the routes, and replaces the hops of a few.
func thenDeleted(r *rand.Rand, h changeList, count int) changeList {
	for range count {
		p := cases.Pick(r, h...).Prefix
		if r.IntN(4) == 0 {
			h = append(h, add(p, r.Uint32()))
		} else {
			h = append(h, withdraw(p))
		}
	}
	return h
}

// inSomeOrder leaves changes as they are, reverses them or shuffles them.
func inSomeOrder(r *rand.Rand, h changeList) changeList {
	switch r.IntN(3) {
	case 0:
		slices.Reverse(h)
	case 1:
		cases.Shuffle(r, h)
	}
	return h
}

// nested has n prefixes of one address, each inside the last.
func nested(r *rand.Rand, family netip.Prefix, n int) (h changeList) {
	a := cidr.Random(r, family)
	for length := a.BitLen() + 1 - n; length <= a.BitLen(); length++ {
		h = append(h, add(cidr.Around(a, length), lookup.Hop(length)))
	}
	return thenDeleted(r, inSomeOrder(r, h), r.IntN(2)*n/2)
}

// fullNode fills every place in a node of n ways, a power of two: all prefixes that end in it,
// and a longer one below each way. Nodes of 256 ways start at a byte, and others anywhere.
func fullNode(r *rand.Rand, family netip.Prefix, n int) (h changeList) {
	stride := bits.Len(uint(n)) - 1
	width := family.Addr().BitLen()
	start := r.IntN(width - stride)
	if stride == 8 {
		start = start / 8 * 8
	}
	node := cidr.Around(cidr.Random(r, family), start)
	for length := start; length <= start+stride; length++ {
		for p := cidr.Around(node.Addr(), length); p.IsValid() && node.Overlaps(p); p = cidr.Next(p) {
			h = append(h, add(p, lookup.Hop(len(h))))
		}
	}
	for _, way := range h[len(h)-n:] {
		h = append(h, add(cidr.Around(cidr.Random(r, way.Prefix), min(width, start+stride+1+r.IntN(12))), lookup.Hop(len(h))))
	}
	return thenDeleted(r, inSomeOrder(r, h), r.IntN(2)*n/4)
}

// scattered has more than n long prefixes that are far apart, each with a hop of its own. Each
// takes a node of its own in most tables, and a second-level group in DIR-24-8.
func scattered(r *rand.Rand, family netip.Prefix, n int) (h changeList) {
	h = append(h, add(cidr.Around(cidr.Random(r, family), 2), 0))
	for hop := range lookup.Hop(n + n/16) {
		a := cidr.Random(r, family)
		length := 25 + r.IntN(8)
		if a.Is6() {
			length = cases.Pick(r, 48, 48, 56, 64, 65, 128)
		}
		h = append(h, add(cidr.Around(a, length), hop+1))
	}
	return thenDeleted(r, h, min(n/4, 200))
}

// crowded has a long prefix in each of more than n neighbouring /24s. It needs as many groups as scattered does, but
// few nodes above them and few hops. So a table that is too slow for that shape can still afford this one.
func crowded(r *rand.Rand, family netip.Prefix, n int) (h changeList) {
	const groupLength, hops = 24, 200
	group := cidr.Around(cidr.Around(cidr.Random(r, family), 6).Addr(), groupLength)
	for i := range n + n/64 {
		h = append(h, add(cidr.Around(cidr.Random(r, group), 32), lookup.Hop(i%hops)))
		group = cidr.Next(group)
	}
	return h
}

// churn changes a few related routes more than n times, always to a new hop. One route stays
// throughout, so that whatever was noted about it grows old.
func churn(r *rand.Rand, family netip.Prefix, n int) (h changeList) {
	const routes = 24
	a := cidr.Random(r, family)
	var pool []netip.Prefix
	for range routes {
		relative := cidr.Random(r, cidr.Around(a, r.IntN(a.BitLen())))
		pool = append(pool, cidr.Around(relative, 1+r.IntN(a.BitLen())))
	}
	h = append(h, add(cidr.Around(cidr.Random(r, family), a.BitLen()), 1))
	for hops := lookup.Hop(0); int(hops) < n+n/16; {
		if r.IntN(4) == 0 {
			h = append(h, withdraw(cases.Pick(r, pool...)))
		} else {
			hops++
			h = append(h, add(cases.Pick(r, pool...), hops))
		}
	}
	return h
}

// tides grows to n routes, ebbs to a few, and grows again, for tables that change their structure with their size.
func tides(r *rand.Rand, family netip.Prefix, n int) (h changeList) {
	home := cidr.Around(cidr.Random(r, family), 6)
	flood := func(hops lookup.Hop) {
		for range n {
			h = append(h, add(cidr.Around(cidr.Random(r, home), cases.Pick(r, 12, 16, 20, 22, 24, 24, 24, 28)), r.Uint32N(hops)))
		}
	}
	flood(gen.TableHops)
	for _, c := range h[n/16:] {
		h = append(h, withdraw(c.Prefix))
	}
	flood(lookup.Hop(n))
	return h
}

// internetLike has more than n routes of both families, with a hop each, and then some changes to them.
func internetLike(r *rand.Rand, n int) Case {
	return newTableCase(gen.LongHistory(n+n/16, n+n/16).Example(r.Int()))
}
