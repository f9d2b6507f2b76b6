// Package ranges is the table behind "fib lookup". It looks up more slowly than lookup.Direct, but
// is built from sorted routes in one pass and little memory. In a command, whose time goes to
// reading and printing, that wins at any number of addresses.
//
// Nested prefixes cut the addresses into ranges that each have one answer. A lookup is a binary
// search among those that share its first bits (Zec, Rizzo and Mikuc's DXR, 2012).
package ranges

import (
	"encoding/binary"
	"math/bits"
	"net/netip"
	"slices"
	"sort"

	"github.com/routebench/routebench/algos/lookup"
)

// Table never changes.
type Table struct {
	ipv4 family[uint32]
	ipv6 family[[2]uint64]
}

// A family has the first address of each range, in order, and its answer.
type family[A comparable] struct {
	starts  []A
	answers []lookup.Result
	// first has, for each value of the leading bits, the range in which those addresses begin. shift takes those from the first 32.
	first []int32
	shift uint8
}

// Build takes routes that each have their own prefix.
func Build(routes []lookup.Route) *Table {
	inOrder := func(a, b lookup.Route) int { return lookup.Compare(a.Prefix, b.Prefix) }
	if !slices.IsSortedFunc(routes, inOrder) {
		routes = slices.SortedFunc(slices.Values(routes), inOrder)
	}
	first6 := sort.Search(len(routes), func(i int) bool { return routes[i].Prefix.Addr().Is6() })
	t := new(Table)
	t.ipv4.cut(routes[:first6], func(a [2]uint64) uint32 { return uint32(a[0] >> 32) })
	t.ipv6.cut(routes[first6:], func(a [2]uint64) [2]uint64 { return a })
	t.ipv4.index(func(a uint32) uint32 { return a })
	t.ipv6.index(func(a [2]uint64) uint32 { return uint32(a[0] >> 32) })
	return t
}

// bitsOf puts an address of either family at the left of 128 bits.
func bitsOf(a netip.Addr) [2]uint64 {
	b := a.As16()
	if a.Is4() {
		return [2]uint64{uint64(binary.BigEndian.Uint32(b[12:])) << 32}
	}
	return [2]uint64{binary.BigEndian.Uint64(b[:]), binary.BigEndian.Uint64(b[8:])}
}

func less(a, b [2]uint64) bool { return a[0] < b[0] || a[0] == b[0] && a[1] < b[1] }

// cut goes through the routes with a stack of those that are open. A range starts where a
// prefix does, and after one ends.
func (f *family[A]) cut(routes []lookup.Route, narrow func([2]uint64) A) {
	const ones = ^uint64(0)
	type open struct {
		last   [2]uint64
		answer lookup.Result
	}
	stack := []open{{last: [2]uint64{ones, ones}}}
	f.starts, f.answers = make([]A, 1, 1+len(routes)*3/2), make([]lookup.Result, 1, 1+len(routes)*3/2)
	start := func(at [2]uint64, answer lookup.Result) {
		if f.starts[len(f.starts)-1] != narrow(at) {
			f.starts = append(f.starts, narrow(at))
			f.answers = append(f.answers, answer)
		}
		f.answers[len(f.answers)-1] = answer
	}
	closeBefore := func(a [2]uint64) {
		for less(stack[len(stack)-1].last, a) {
			after := stack[len(stack)-1].last
			after[1]++
			if after[1] == 0 {
				after[0]++
			}
			stack = stack[:len(stack)-1]
			start(after, stack[len(stack)-1].answer)
		}
	}
	for _, r := range routes {
		first, length := bitsOf(r.Prefix.Addr()), r.Prefix.Bits()
		closeBefore(first)
		answer := lookup.Result{Hop: r.Hop, OK: true}
		stack = append(stack, open{[2]uint64{first[0] | ones>>length, first[1] | ones>>max(length-64, 0)}, answer})
		start(first, answer)
	}
	closeBefore([2]uint64{ones, ones})
}

// index fills first, by counting the ranges that start under each value of the leading bits, and summing.
func (f *family[A]) index(firstWord func(A) uint32) {
	const mostBits = 17
	indexBits := min(mostBits, bits.Len(uint(len(f.starts))))
	f.first, f.shift = make([]int32, 1<<indexBits+1), uint8(32-indexBits)
	for _, a := range f.starts[1:] {
		f.first[firstWord(a)>>f.shift+1]++
	}
	for i := range 1 << indexBits {
		f.first[i+1] += f.first[i]
	}
}

// LookupBatch gives the hop of the longest prefix that contains each address. The table is larger than a core's cache,
// so it takes each step for a group of IPv4 addresses at once, whose cache misses then overlap.
func (t *Table) LookupBatch(addresses []netip.Addr, results []lookup.Result) {
	const group = 64
	for start := 0; start < len(addresses); start += group {
		some := addresses[start:min(start+group, len(addresses))]
		// Each address lies in one of the count ranges from low on. It is open while that is more than one.
		var numbers [group]uint32
		var low, count [group]int32
		var open [group]uint8
		opened := 0
		for i, a := range some {
			if a.Is4() {
				b := a.As4()
				numbers[i] = binary.BigEndian.Uint32(b[:])
				first := t.ipv4.first[numbers[i]>>t.ipv4.shift:]
				low[i], count[i] = first[0], first[1]-first[0]+1
				open[opened], opened = uint8(i), opened+1
			}
		}
		for starts := t.ipv4.starts; opened > 0; {
			still := 0
			for _, i := range open[:opened] { // without a branch, which would be mispredicted half the time
				half := count[i] / 2
				isAbove := ^int32((int64(numbers[i]) - int64(starts[low[i]+half])) >> 63) // all ones, or none
				low[i], count[i] = low[i]+half&isAbove, count[i]-half
				open[still], still = i, still+int(min(count[i]-1, 1))
			}
			opened = still
		}
		for i, a := range some {
			if a.Is4() {
				results[start+i] = t.ipv4.answers[low[i]]
			} else {
				results[start+i] = t.lookup6(bitsOf(a))
			}
		}
	}
}

func (t *Table) lookup6(a [2]uint64) lookup.Result {
	i := a[0] >> 32 >> t.ipv6.shift
	low, starts := int(t.ipv6.first[i]), t.ipv6.starts
	return t.ipv6.answers[low+sort.Search(int(t.ipv6.first[i+1])-low, func(j int) bool { return less(a, starts[low+1+j]) })]
}

// Lookup is LookupBatch for one address.
func (t *Table) Lookup(a netip.Addr) (lookup.Hop, bool) {
	var r [1]lookup.Result
	t.LookupBatch([]netip.Addr{a}, r[:])
	return r[0].Hop, r[0].OK
}
