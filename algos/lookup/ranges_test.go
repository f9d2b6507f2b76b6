package lookup

import (
	"math"
	"math/rand/v2"
	"net/netip"
	"testing"

	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/fortests/slow"
)

// crowdedTree is one /16 with so many routes that its pages split. A poptrie has the right answers.
type crowdedTree struct {
	*testing.T
	*rand.Rand
	table    *Direct
	want     Table
	prefixes []netip.Prefix
}

var crowded = netip.MustParsePrefix("2a00::/16")

func newCrowdedTree(t *testing.T) *crowdedTree {
	c := &crowdedTree{T: t, Rand: rand.New(rand.NewPCG(1, 1)), table: NewDirect(), want: NewPoptrie()}
	c.table.treesAt = 1
	return c
}

func (c *crowdedTree) insert(p netip.Prefix) {
	hop := c.Uint32N(3)
	c.table.Insert(p, hop)
	c.want.Insert(p, hop)
	c.prefixes = append(c.prefixes, p)
}

func (c *crowdedTree) top() uint32 {
	return c.table.trie.cells[c.table.ranges.roots+uint32(key6(crowded.Addr()).hi>>48)]
}

// neverRebuild leaves the tree to be painted and split.
func (c *crowdedTree) neverRebuild() {
	c.table.ranges.changesLeft[key6(crowded.Addr()).hi>>48] = math.MaxInt32
}

func (c *crowdedTree) compare(prefixes ...netip.Prefix) {
	c.Helper()
	var probes []netip.Addr
	for _, p := range prefixes {
		probes = append(probes, cidr.Edges(p)...)
	}
	batch := make([]Result, len(probes))
	for _, c.table.kernel = range kernels() {
		c.table.LookupBatch(probes, batch)
		for i, a := range probes {
			if got, want := resultOf(c.table.Lookup(a)), resultOf(c.want.Lookup(a)); got != want || batch[i] != want {
				c.Fatalf("%v, with %v: got %v, and %v in a batch; want %v", a, c.table.kernel, got, batch[i], want)
			}
		}
	}
}

// requireNoLostPage counts the pages that the roots lead to.
func (c *crowdedTree) requireNoLostPage() {
	c.Helper()
	r := c.table.ranges
	var count func(page uint32, level int) int
	count = func(page uint32, level int) int {
		n := 1
		for i, last := uint32(0), uint32(0); level < rangeLevels-1 && last != math.MaxUint32; i++ {
			n, last = n+count(r.cells[rangePage(page).valueAt(i)], level+1), r.lastOf(rangePage(page), i)
		}
		return n
	}
	reached := rangeLevels
	for _, top := range r.cells[r.roots:][:1<<16] {
		if top != r.noTree {
			reached += count(top, 0)
		}
	}
	if reached != r.pagesInUse {
		c.Fatalf("%d pages are in use, and the roots lead to %d", r.pagesInUse, reached)
	}
}

func TestARangeTreeFollowsItsRoutes(t *testing.T) {
	for _, rebuilds := range []bool{true, false} {
		c := newCrowdedTree(t)
		for i := range 120_000 {
			length := 44 + c.IntN(6)
			if i%100 == 99 {
				length = 20 + c.IntN(109)
			}
			if i%20_000 == 19_999 {
				length = 10 + c.IntN(10)
			}
			p := cidr.Around(cidr.Random(c.Rand, crowded), length)
			if i > 0 && c.IntN(4) == 0 {
				p = c.prefixes[c.IntN(len(c.prefixes))]
			}
			if c.insert(p); !rebuilds && c.top() != c.table.ranges.noTree {
				c.neverRebuild()
			}
			if c.IntN(8) == 0 {
				p = c.prefixes[c.IntN(len(c.prefixes))]
				c.table.Delete(p)
				c.want.Delete(p)
			}
			if i < 3000 {
				c.compare(p)
			}
		}
		if c.table.ranges.lastOf(rangePage(c.top()), lineSpans-1) == math.MaxUint32 {
			t.Error("the top page has only one line, so the way to the others is not tried")
		}
		c.compare(c.prefixes...)
		c.requireNoLostPage()
	}
}

func TestA16WithTooManyRangesIsLeftToTheTrie(t *testing.T) {
	slow.Because(t, "it takes over a million ranges")
	c := newCrowdedTree(t)
	whole, _ := prefixOf(crowded)
	for i := uint32(0); i == 0 || c.top() != c.table.ranges.noTree; i++ {
		c.insert(whole.extended(2*i, 32).public())
		c.neverRebuild()
	}
	c.compare(c.prefixes...)
	c.requireNoLostPage()
	if least := spansWhenBuilt * spansWhenBuilt * spansWhenBuilt / 2; len(c.prefixes) < least {
		t.Errorf("it gave up after %d routes, though %d fit", len(c.prefixes), least)
	}
}

func TestA16OfMostlyLongRoutesIsLeftToTheTrie(t *testing.T) {
	for length, wantTree := range map[int]bool{48: true, 64: false} {
		c := newCrowdedTree(t)
		for range 1000 {
			c.insert(cidr.Around(cidr.Random(c.Rand, crowded), length))
		}
		if c.compare(c.prefixes...); c.top() != c.table.ranges.noTree != wantTree {
			t.Errorf("routes of length %d: want a tree: %t", length, wantTree)
		}
	}
}
