package lookup

import (
	"iter"
	"math/bits"
	"net/netip"
	"sync/atomic"

	"github.com/routebench/routebench/algos/internal/prefetch"
)

// A batch goes through Direct in squads, and a whole squad takes each step before any address takes the next. The loads of
// one step do not depend on each other, so their cache misses overlap. Each lane of a squad has a slot, then a code or
// something greater than any, and then a hop. If the view has changed by then, the squad is looked up again one by one.

// A squad has a number for each of its addresses.
type squad = [squadSize]uint32

func wholeVectors(n int) int { return n / vectorSize * vectorSize }

// slotsAsCodes moves the bits that mark a node or a tail to the top, where they exceed any code.
func slotsAsCodes(found []uint32) {
	for i, s := range found {
		found[i] = bits.RotateLeft32(s, -kindBits)
	}
}

// reach4 sets each address's code, if that is an index of the hops that it returns.
func (v *view) reach4(k kernel, addresses, found []uint32) []Hop {
	switch {
	case v.narrow != nil:
		v.narrow.read(addresses, found)
	case v.wide != nil:
		v.wide.read(addresses, found)
	default:
		for i, a := range addresses {
			found[i] = v.trie.load(rootSlot(ipv4).offset() + a>>24)
		}
		k.descend(v.trie, found, addresses, 16)
		k.descend(v.trie, found, addresses, 8)
		slotsAsCodes(found)
		return v.hops
	}
	return v.flatHops
}

// reach6 sets each address's code, or else what finish6 needs.
func (v *view) reach6(k kernel, addresses [][2]uint64, found []uint32) {
	if v.roots != 0 && len(addresses) > 0 {
		if k.searchTrees(v.trie, v.trie[v.roots:], addresses, found[:len(addresses)]); !oftenAskTheTrie(found[:vectorSize]) {
			return
		}
	}
	var high, next squad // each address's first and second 32 bits
	trie := v.trie
	found = found[:len(addresses)]
	for i := range addresses {
		first := addresses[i][0]
		high[uint8(i)], next[uint8(i)], found[i] = uint32(first>>32), uint32(first), trie.load(rootSlot(ipv6).offset()+uint32(first>>56))
	}
	k.descend(trie, found, high[:], 16)
	k.descend(trie, found, high[:], 8)
	k.descendPacked(trie, found, high[:], 0)
	k.descendPacked(trie, found, next[:], 24)
	k.descendPacked(trie, found, next[:], 16)
	slotsAsCodes(found)
}

// oftenAskTheTrie judges from a sample whether the whole squad had better go through the trie together.
func oftenAskTheTrie(codes []uint32) bool {
	asking := 0
	for _, code := range codes {
		if code == askTheTrie {
			asking++
		}
	}
	return asking > len(codes)/4
}

func (v *view) finish6(found uint32, a [2]uint64) (code uint32) {
	if found == askTheTrie {
		return v.trie.finish(rootSlot(ipv6), 0, key{a[0], a[1]})
	}
	return v.trie.finish(slot(bits.RotateLeft32(found, kindBits)), usualDepth, key{a[0], a[1]})
}

// result is no route for a code beyond the view, which is then stale.
func (v *view) result(code uint32) Result {
	if uint(code) >= uint(len(v.hops)) {
		return Result{}
	}
	return Result{atomic.LoadUint32(&v.hops[code]), code != 0}
}

func (r Result) hopOr(none Hop) Hop {
	if r.OK {
		return r.Hop
	}
	return none
}

func resultOf(hop Hop, ok bool) Result { return Result{hop, ok} }

func (set *laneSet) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for word, lanes := range set {
			for ; lanes != 0 && yield(64*word+bits.TrailingZeros64(lanes)); lanes &= lanes - 1 {
				continue
			}
		}
	}
}

// LookupPacked4 implements Packed.
func (t *Direct) LookupPacked4(addresses []uint32, hops []Hop, none Hop) {
	hops = hops[:len(addresses):len(hops)]
	for len(addresses) > 0 {
		v, n := t.view.Load(), wholeVectors(min(len(addresses), squadSize))
		var others laneSet
		t.kernel.translate(hops[:n], v.reach4(t.kernel, addresses[:n], hops[:n]), none, &others)
		for i := range others.all() {
			hops[i] = v.result(v.trie.find4(addresses[i])).hopOr(none)
		}
		if n == 0 || t.view.Load() != v {
			n = min(len(addresses), squadSize)
			for i, a := range addresses[:n] {
				hops[i] = resultOf(t.Lookup(address4(a))).hopOr(none)
			}
		}
		addresses, hops = addresses[n:], hops[n:]
	}
}

// LookupPacked6 implements Packed.
func (t *Direct) LookupPacked6(addresses [][2]uint64, hops []Hop, none Hop) {
	hops = hops[:len(addresses):len(hops)]
	for len(addresses) > 0 {
		v, n := t.view.Load(), wholeVectors(min(len(addresses), squadSize))
		if n > 0 {
			v.reach6(t.kernel, addresses[:n], hops)
			if v.roots == 0 { // the search of the trees has done so
				prefetch.Slice(addresses[n:min(len(addresses), n+squadSize)])
			}
			var others laneSet
			t.kernel.translate(hops[:n], v.hops, none, &others)
			for i := range others.all() {
				hops[i] = v.result(v.finish6(hops[i], addresses[i])).hopOr(none)
			}
		}
		if n == 0 || t.view.Load() != v {
			n = min(len(addresses), squadSize)
			for i, a := range addresses[:n] {
				hops[i] = resultOf(t.lookupInTrie(key{a[0], a[1]}, ipv6)).hopOr(none)
			}
		}
		addresses, hops = addresses[n:], hops[n:]
	}
}

// LookupBatch implements Batcher.
func (t *Direct) LookupBatch(addresses []netip.Addr, results []Result) {
	for len(addresses) > 0 {
		n := min(len(addresses), squadSize)
		prefetch.Slice(addresses[n:min(len(addresses), n+squadSize)])
		if n < vectorSize || !t.lookupSquad(addresses[:n], results[:n]) {
			for i, a := range addresses[:n] {
				results[i] = resultOf(t.Lookup(a))
			}
		}
		addresses, results = addresses[n:], results[n:]
	}
}

// lookupSquad sorts the addresses by family, and reports whether its view has lasted.
func (t *Direct) lookupSquad(addresses []netip.Addr, results []Result) (lasted bool) {
	var numbers, found squad
	var places [squadSize]uint8
	count := 0
	for i := range addresses {
		if a := &addresses[i]; a.Is4() {
			numbers[uint8(count)], places[uint8(count)] = number4(*a), uint8(i)
			count++
		}
	}
	v, padded := t.view.Load(), wholeVectors(count+vectorSize-1)
	hops := v.reach4(t.kernel, numbers[:padded], found[:padded])
	for i, code := range found[:count] {
		if uint(code) < uint(len(hops)) {
			results[places[i]] = Result{atomic.LoadUint32(&hops[code]), code != 0}
		} else {
			results[places[i]] = v.result(v.trie.find4(numbers[i]))
		}
	}
	if count < len(addresses) {
		v.lookupRest(t.kernel, addresses, results)
	}
	return t.view.Load() == v
}

// lookupRest is for the addresses of a squad that are not IPv4.
func (v *view) lookupRest(k kernel, addresses []netip.Addr, results []Result) {
	var keys [squadSize][2]uint64
	var found squad
	var places [squadSize]uint8
	count := 0
	for i := range addresses {
		if a := &addresses[i]; a.Is6() {
			key := key6(*a)
			keys[uint8(count)], places[uint8(count)] = [2]uint64{key.hi, key.lo}, uint8(i)
			count++
		} else if !a.IsValid() {
			results[i] = Result{}
		}
	}
	v.reach6(k, keys[:wholeVectors(count+vectorSize-1)], found[:])
	for i, code := range found[:count] {
		if uint(code) >= uint(len(v.hops)) {
			code = v.finish6(code, keys[i])
		}
		results[places[i]] = v.result(code)
	}
}
