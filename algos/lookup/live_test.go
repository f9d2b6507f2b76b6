package lookup_test

import (
	"flag"
	"math/rand/v2"
	"net/netip"
	"runtime"
	"slices"
	"testing"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/fortests/slow"
	"github.com/routebench/routebench/internal/problems/tables"
)

// churn changes a table for good: routes go, and others of any length come beside those that are left, with new hops.
type churn struct {
	*rand.Rand
	routes []lookup.Route
	hops   uint32
	made   int
}

func (c *churn) next() (changes [2]gen.Change) {
	const hopDrift = 16 // changes until one more hop has come and gone
	i := c.IntN(len(c.routes))
	old, near := c.routes[i].Prefix, c.routes[c.IntN(len(c.routes))].Prefix
	a := cidr.Random(c.Rand, cidr.Around(near.Addr(), max(near.Bits()-4, 0)))
	length := min(max(near.Bits()+c.IntN(5)-2, a.BitLen()/4+4), a.BitLen()*3/4+2)
	c.routes[i] = lookup.Route{Prefix: cidr.Around(a, length), Hop: uint32(c.made/hopDrift/len(c.routes)) + c.Uint32N(c.hops)}
	c.made += len(changes)
	return [2]gen.Change{{Route: lookup.Route{Prefix: old}, Delete: true}, {Route: c.routes[i]}}
}

// The suite's tables are mostly small. This one has its flat level and its range trees, widens and loses the first, and is built anew.
func TestALargeTableIsLive(t *testing.T) {
	for name, newTable := range lookup.DirectByKernel() {
		newTable = lookup.WithEarlyTrees(newTable)
		routes := gen.Table(5000, 1)
		c := churn{Rand: rand.New(rand.NewPCG(1, 1)), routes: slices.Clone(routes), hops: 16}
		var changes []gen.Change
		for i := range 30_000 {
			if i == 15_000 {
				c.hops = 1000
			}
			pair := c.next()
			changes = append(changes, pair[:]...)
		}
		for _, r := range c.routes {
			changes = append(changes, gen.Change{Route: r, Delete: true})
		}
		cycle := tables.NewCycle(routes, append(changes, tables.Additions(routes)...), func(netip.Addr) bool { return true })
		if _, err := cycle.JudgeBeside(filled(newTable(), routes)); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func heldBy(build func() lookup.Table) (lookup.Table, float64) {
	live := func() float64 {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return float64(m.HeapAlloc)
	}
	before := live()
	t := build()
	return t, live() - before
}

func requireBounded(t *testing.T, routes []lookup.Route, changes, left int) {
	c := churn{Rand: rand.New(rand.NewPCG(1, 1)), routes: slices.Clone(routes), hops: 16}
	old, held := heldBy(func() lookup.Table {
		table := filled(lookup.NewDirect(), routes)
		for c.made < changes {
			pair := c.next()
			table.Delete(pair[0].Prefix)
			table.Insert(pair[1].Prefix, pair[1].Hop)
		}
		for _, r := range c.routes[left:] {
			table.Delete(r.Prefix)
		}
		return table
	})
	var now []lookup.Route
	for p, hop := range old.All() {
		now = append(now, lookup.Route{Prefix: p, Hop: hop})
	}
	fresh, least := heldBy(func() lookup.Table { return filled(lookup.NewDirect(), now) })
	if t.Logf("after %d changes %d routes hold %.1f MB, and %.1f MB afresh", changes, len(now), held/1e6, least/1e6); held > 2*least {
		t.Fail()
	}
	runtime.KeepAlive([]any{fresh, now, routes, c})
}

func TestMemoryStaysBounded(t *testing.T) {
	onlyIPv6 := slices.DeleteFunc(gen.Table(200_000, 1), func(r lookup.Route) bool { return r.Prefix.Addr().Is4() })
	requireBounded(t, onlyIPv6, 500_000, len(onlyIPv6))
	requireBounded(t, onlyIPv6, 0, len(onlyIPv6)/5)
	requireBounded(t, onlyIPv6, 20_000, 1000)
}

// The routes that go take most of the trie with them, and all but a few hops, so that a narrow flat level would do.
func TestMemoryStaysBoundedBesideTheFlatLevel(t *testing.T) {
	const left = 2500
	r := rand.New(rand.NewPCG(1, 1))
	for _, gone := range []int{5000, 12_000, 20_000, 60_000} {
		routes := make([]lookup.Route, left+gone)
		for i := range routes {
			routes[i] = lookup.Route{Prefix: cidr.Around(cidr.Random(r, netip.MustParsePrefix("0.0.0.0/0")), 28), Hop: uint32(max(i-left, 0))}
		}
		requireBounded(t, routes, 0, left)
	}
}

var realChanges = flag.Int("changes", 5_000_000, "how many changes the real table gets before its memory is compared")

func TestARealTablesMemoryStaysBounded(t *testing.T) {
	slow.Because(t, "it makes so many")
	routes := readReal(t, "fib/ris-20260511.txt.gz").Routes
	requireBounded(t, routes, *realChanges, len(routes))
}
