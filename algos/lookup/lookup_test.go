package lookup_test

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/fortests/realdata"
	"github.com/routebench/routebench/props/model"
)

func Example() {
	t := lookup.NewDirect()
	t.Insert(netip.MustParsePrefix("10.0.0.0/8"), 1)
	t.Insert(netip.MustParsePrefix("10.1.0.0/16"), 2)
	fmt.Println(t.Lookup(netip.MustParseAddr("10.1.2.3")))
	fmt.Println(t.Lookup(netip.MustParseAddr("11.0.0.1")))
	// Output:
	// 2 true
	// 0 false
}

func filled(t lookup.Table, routes []lookup.Route) lookup.Table {
	for _, r := range routes {
		t.Insert(r.Prefix, r.Hop)
	}
	if r, ok := t.(lookup.Rebuilder); ok {
		r.Rebuild()
	}
	return t
}

func TestLookupsAllocateNothingAndCanShareATable(t *testing.T) {
	routes := gen.Table(40_000, 1)
	for _, impl := range lookup.Impls() {
		table, results := filled(impl.New(), routes), make([]lookup.Result, 2)
		addresses := []netip.Addr{routes[0].Prefix.Addr(), routes[len(routes)-1].Prefix.Addr()}
		look := func() {
			for _, a := range addresses {
				if _, ok := table.Lookup(a); !ok {
					t.Errorf("%s: no route to %v", impl.Name, a)
				}
			}
		}
		allocations := testing.AllocsPerRun(100, func() {
			look()
			if b, ok := table.(lookup.Batcher); ok {
				b.LookupBatch(addresses, results)
			}
		})
		if allocations > 0 {
			t.Errorf("%s: %v allocations", impl.Name, allocations)
		}
		var readers sync.WaitGroup // for the race detector
		readers.Go(look)
		readers.Go(look)
		readers.Wait()
	}
}

func TestASmallTableIsSmall(t *testing.T) {
	routes := gen.Table(20, 1)
	for _, impl := range lookup.Impls() {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		filled(impl.New(), routes)
		if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 500_000 {
			t.Errorf("%s allocates %d bytes for %d routes", impl.Name, after.TotalAlloc-before.TotalAlloc, len(routes))
		}
	}
}

func TestOddArguments(t *testing.T) {
	for _, impl := range lookup.Impls() {
		table := impl.New()
		table.Insert(netip.Prefix{}, 1)
		table.Insert(netip.MustParsePrefix("10.1.2.3/8"), 2)
		table.Insert(netip.MustParsePrefix("::/0"), 3)
		_, invalid := table.Lookup(netip.Addr{})
		zoned, _ := table.Lookup(netip.MustParseAddr("fe80::1%eth0"))
		mapped, _ := table.Lookup(netip.MustParseAddr("::ffff:10.0.0.1"))
		if invalid || zoned != 3 || mapped != 3 || table.Delete(netip.Prefix{}) || !table.Delete(netip.MustParsePrefix("10.9.9.9/8")) {
			t.Errorf("%s: invalid %v, zoned %v, mapped %v, or a deletion", impl.Name, invalid, zoned, mapped)
		}
	}
}

// Deleting must prune all that is no longer needed, not only when the table empties.
func TestSizeDependsOnlyOnTheRoutes(t *testing.T) {
	for _, impl := range lookup.Impls() {
		for seed := range 300 {
			table, scan := impl.New(), new(model.Table)
			for _, c := range gen.History(30).Example(seed) {
				if c.Delete {
					table.Delete(c.Prefix)
					scan.Delete(c.Prefix)
				} else {
					table.Insert(c.Prefix, c.Hop)
					scan.Insert(c.Route)
				}
			}
			if got, want := table.(lookup.Sizer).Size().Nodes, filled(impl.New(), scan.Routes()).(lookup.Sizer).Size().Nodes; got != want {
				t.Fatalf("%s, seed %d: %d nodes, but %d when built afresh", impl.Name, seed, got, want)
			}
		}
	}
}

const drop = 0

// Every table of the 7 prefixes of up to two bits, over three hops and drop, is tried. So the
// smallest for each way of forwarding is known. Longer prefixes cannot make one smaller.
func TestCompressIsSmallestByBruteForce(t *testing.T) {
	var prefixes []netip.Prefix
	for length := range 3 {
		for p := cidr.Around(netip.IPv4Unspecified(), length); p.IsValid(); p = cidr.Next(p) {
			prefixes = append(prefixes, p)
		}
	}
	forwarding := func(routes []lookup.Route) (hops [4]lookup.Hop) {
		for i, quarter := range prefixes[3:] {
			r, _ := model.Scan(routes, quarter.Addr())
			hops[i] = r.Hop
		}
		return hops
	}
	var tables [][]lookup.Route
	smallest := make(map[[4]lookup.Hop]int)
	for code := range 5 * 5 * 5 * 5 * 5 * 5 * 5 {
		var routes []lookup.Route
		for i := 0; code > 0; i, code = i+1, code/5 {
			if code%5 > 0 {
				routes = append(routes, lookup.Route{Prefix: prefixes[i], Hop: lookup.Hop(code%5 - 1)})
			}
		}
		if size, known := smallest[forwarding(routes)]; !known || len(routes) < size {
			smallest[forwarding(routes)] = len(routes)
		}
		tables = append(tables, routes)
	}
	for _, routes := range tables {
		if got := lookup.Compress(routes, drop); forwarding(got) != forwarding(routes) || len(got) != smallest[forwarding(routes)] {
			t.Fatalf("%v became %v; the smallest has %d", routes, got, smallest[forwarding(routes)])
		}
	}
}

func requireAlike(t *testing.T, routes, compressed []lookup.Route, drop lookup.Hop) {
	t.Helper()
	tables := []lookup.Table{filled(lookup.NewDirect(), routes), filled(lookup.NewDirect(), compressed)}
	for _, r := range slices.Concat(routes, compressed) {
		for _, a := range cidr.Edges(r.Prefix) {
			hops := [2]lookup.Hop{drop, drop}
			for i, table := range tables {
				if hop, ok := table.Lookup(a); ok {
					hops[i] = hop
				}
			}
			if hops[0] != hops[1] {
				t.Fatalf("%v goes to %v, and to %v once compressed", a, hops[0], hops[1])
			}
		}
	}
}

func TestCompressForwardsAlike(t *testing.T) {
	for seed := range 500 {
		var routes []lookup.Route
		for _, c := range gen.History(30).Example(seed) {
			routes = append(routes, c.Route)
		}
		compressed := lookup.Compress(routes, drop)
		requireAlike(t, routes, compressed, drop)
		if again := lookup.Compress(compressed, drop); len(again) != len(compressed) || len(compressed) > len(routes) {
			t.Fatalf("seed %d: %d routes, then %d, then %d", seed, len(routes), len(compressed), len(again))
		}
	}
}

func readReal(t *testing.T, name string) *lookup.File {
	t.Helper()
	f, err := lookup.Read(realdata.Open(t, name), name, lookup.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestCompressTheTableOf2014(t *testing.T) {
	f := readReal(t, "fib/ipasn_20140513.dat.gz")
	compressed := lookup.Compress(f.Routes, f.HopNamed(lookup.Drop))
	if requireAlike(t, f.Routes, compressed, f.HopNamed(lookup.Drop)); len(compressed) != 182_390 {
		t.Errorf("%d routes, want 182390", len(compressed))
	}
}

func TestPoptrieHoldsTheInternetIn8MB(t *testing.T) {
	r, routes := rand.New(rand.NewPCG(1, 1)), readReal(t, "fib/full-table.txt.gz").Routes
	routes = slices.DeleteFunc(routes, func(r lookup.Route) bool { return r.Prefix.Addr().Is6() })
	for i := range routes {
		routes[i].Hop = r.Uint32N(16)
	}
	for _, order := range []string{"sorted", "shuffled"} {
		size := filled(lookup.NewPoptrie(), routes).(lookup.Sizer).Size().LookupBytes
		if t.Logf("%s: %d bytes", order, size); size > 8e6 {
			t.Fail()
		}
		r.Shuffle(len(routes), func(i, j int) { routes[i], routes[j] = routes[j], routes[i] })
	}
}

func TestAShortBitStringIsRefusedOnlyIfItCannotDecide(t *testing.T) {
	f, _ := lookup.Read(strings.NewReader("* a\n0 b\n011 c\n10 d\n"), "f", lookup.ReadOptions{})
	for bits, decides := range map[string]bool{"*": false, "0": false, "01": false, "1": false, "00": true, "011": true, "010": true, "11": true, "10": true, "0111": true} {
		if _, err := f.ParseAddr(bits); decides != (err == nil) {
			t.Errorf("%s: %v", bits, err)
		}
	}
}

func TestFlappingShortRoutesCostDirectItsFlatLevelOnlyForAWhile(t *testing.T) {
	table, everything := lookup.NewDirect(), netip.MustParsePrefix("0.0.0.0/0")
	hasFlat := func() bool { return table.Size().LookupBytes > 1<<24 }
	add := func(count int, hop lookup.Hop) {
		for i := range count {
			table.Insert(netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(i >> 8), byte(i), 0}), 24), hop)
		}
	}
	add(3000, 1)
	for hop := range lookup.Hop(10) {
		table.Insert(everything, hop)
		if got, _ := table.Lookup(netip.MustParseAddr("11.0.0.1")); got != hop || hop < 4 && !hasFlat() {
			t.Errorf("after %d changes of the default route: got hop %d, and a flat level: %t", hop+1, got, hasFlat())
		}
	}
	if hasFlat() {
		t.Error("it still rewrites its flat level")
	}
	add(2000, 2)
	add(2000, 3)
	if got, _ := table.Lookup(netip.MustParseAddr("11.0.0.1")); got != 9 || !hasFlat() {
		t.Errorf("after quiet changes: got hop %d, and a flat level: %t", got, hasFlat())
	}
}
