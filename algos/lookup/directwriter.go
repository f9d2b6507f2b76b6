package lookup

import (
	"math"
	"sync/atomic"
)

// A directWriter is all of a Direct that only its writer uses.
type directWriter struct {
	narrow *flat[uint8]
	wide   *flat[uint16]
	ranges *rangeTrees
	hops   hopCodes
	trie   strideTrie
	// routes counts them by family. flatAt of IPv4 are worth a flat level, and treesAt of IPv6 the range trees.
	routes          [families]int
	flatAt, treesAt int
	// changes counts those since it was built.
	changes int
	// debt is how many /16s of the flat level recent changes have covered, beyond their allowance.
	debt int
	// out is where readers find the view. It is nil while none can.
	out *atomic.Pointer[view]
}

func newDirectWriter(flatAt, treesAt int) *directWriter {
	w := &directWriter{flatAt: flatAt, treesAt: treesAt}
	w.hops, w.trie = newHopCodes(w.publish), strideTrie{newStrideBlocks(w.publish)}
	return w
}

func (w *directWriter) startPublishing(out *atomic.Pointer[view]) {
	w.out = out
	w.publish()
}

func (w *directWriter) publish() {
	if w.out == nil {
		return
	}
	hops, escape := w.hops.values[:cap(w.hops.values)], math.MaxUint16
	if w.narrow != nil {
		escape = math.MaxUint8
	}
	v := &view{narrow: w.narrow, wide: w.wide, hops: hops, flatHops: hops[:min(len(hops), escape)], trie: w.trie.cells}
	if w.ranges != nil {
		v.roots, v.noTree = w.ranges.roots, w.ranges.noTree
	}
	w.out.Store(v)
}

func (w *directWriter) insert(p prefix, hop Hop) {
	code := w.hops.acquire(hop)
	old := w.trie.insert(rootSlot(p.family), 0, p, code)
	if old == 0 {
		w.routes[p.family]++
	}
	if old != code {
		w.updateCopies(p, false)
	}
	w.hops.drop(old)
	w.changes++
}

func (w *directWriter) remove(p prefix) (found bool) {
	old := w.trie.remove(rootSlot(p.family), 0, p)
	if old != 0 {
		w.routes[p.family]--
		w.updateCopies(p, true)
		w.hops.drop(old)
	}
	w.changes++
	return old != 0
}

func (w *directWriter) updateCopies(p prefix, deleted bool) {
	switch {
	case p.family == ipv4:
		w.debt = min(max(w.debt+slash16s>>min(p.bits(), 16)-allowance, 0), w.mostDebt())
		w.updateFlat(p)
	case w.ranges != nil:
		w.ranges.update(p, deleted)
	case w.routes[ipv6] >= w.treesAt:
		const usualTrees = 64 // which is about how many /16s the Internet uses
		w.ranges = newRangeTrees(&w.trie.strideBlocks, w.treesAt/usualTrees)
		w.publish()
	}
}

// A change to a short prefix rewrites much of the flat level: all 16 million entries for a default route. A neighbour who
// flaps such routes could stall the writer. So each change may cover an allowance of /16s, and what goes beyond that is a
// debt. At a limit the flat level is dropped, and the trie serves lookups until quieter changes have paid off half.
const slash16s, allowance = 1 << 16, 64

// mostDebt is a few whole rewrites, and more for a large table, which gains more from the flat level.
func (w *directWriter) mostDebt() int { return 4*slash16s + allowance*w.routes[ipv4] }

// updateFlat copies the change of p into the flat level, or makes, widens or drops that.
func (w *directWriter) updateFlat(p prefix) {
	exists, fitsNarrow := w.narrow != nil || w.wide != nil, len(w.hops.values) <= math.MaxUint8
	switch {
	case !exists && (w.routes[ipv4] < w.flatAt || w.debt > w.mostDebt()/2):
		return
	case w.routes[ipv4] <= w.flatAt/4 || w.debt >= w.mostDebt():
		w.narrow, w.wide = nil, nil
	case w.narrow != nil && fitsNarrow:
		w.narrow.update(w.trie.cells, p)
		return
	case w.wide != nil:
		w.wide.update(w.trie.cells, p)
		return
	case fitsNarrow:
		w.narrow = newFlat[uint8]()
		w.narrow.update(w.trie.cells, prefix{})
	default:
		w.narrow, w.wide = nil, newFlat[uint16]()
		w.wide.update(w.trie.cells, prefix{})
	}
	w.publish()
}

func (w *directWriter) each(visit func(prefix, Hop) bool) {
	withHop := func(p prefix, code uint32) bool { return visit(p, w.hops.values[code]) }
	if w.trie.list(rootSlot(ipv4), prefix{family: ipv4}, withHop) {
		w.trie.list(rootSlot(ipv6), prefix{family: ipv6}, withHop)
	}
}

// rebuilt has the same routes in new memory. The flat level comes last, so that each of its entries is written once.
func (w *directWriter) rebuilt() *directWriter {
	fresh := newDirectWriter(math.MaxInt, w.treesAt)
	w.each(func(p prefix, hop Hop) bool { fresh.insert(p, hop); return true })
	fresh.flatAt, fresh.changes, fresh.debt = w.flatAt, 0, w.debt
	fresh.updateFlat(prefix{})
	return fresh
}

// isWasteful reports whether a third of the memory is idle, as it is after the table has shrunk or changed its shape.
// It waits for enough changes to pay for building it anew.
func (w *directWriter) isWasteful() bool {
	const (
		lookEvery, routesPerChange, bytesPerChange = 256, 8, 256
		cellBytes, codeBytes, negligible           = 4, 40, 32 << 10
	)
	if w.changes%lookEvery != 0 || w.changes < (w.routes[ipv4]+w.routes[ipv6])/routesPerChange {
		return false
	}
	flat := w.narrow.bytes() + w.wide.bytes()
	held := flat + cellBytes*int(w.trie.pages*pageCells) + codeBytes*len(w.hops.values)
	idle := cellBytes*int(w.trie.idle) + codeBytes*(len(w.hops.free)+len(w.hops.retired))
	// A new flat level is paid for by many changes, or by the deletions that have left much of the trie idle.
	switch isPaidFor := w.changes >= flat/bytesPerChange || idle > flat/4; {
	case isPaidFor && w.routes[ipv4] < w.flatAt:
		idle += flat
	case isPaidFor && len(w.hops.codes) < math.MaxUint8: // a narrow one would do again
		idle += w.wide.bytes() / 2
	}
	if w.ranges != nil {
		trees := cellBytes * pageCells * w.ranges.pagesInUse
		if roots := 2 * bytesOf(w.ranges.changesLeft[:]); w.routes[ipv6] >= w.treesAt {
			idle -= trees // each is built anew beside the old one
		} else if w.changes >= roots/bytesPerChange {
			idle += trees + roots
		}
	}
	return idle > max(held/3, negligible)
}
