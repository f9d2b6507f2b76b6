package lookup

import (
	"maps"
	"net/netip"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/internal/base/cidr"
)

// The suite in props reaches Direct's flat level only in a few long histories. This
// machine lowers the threshold, so that the level comes, widens and goes all the time.
func flatMachine(t *rapid.T) {
	table, routes := NewDirect(), make(map[netip.Prefix]Hop)
	table.flatAt = 4
	prefixes := rapid.Custom(func(t *rapid.T) netip.Prefix {
		var b [4]byte
		for i := range b {
			b[i] = rapid.SampledFrom([]byte{0, 1, 128, 255}).Draw(t, "byte")
		}
		return cidr.Around(netip.AddrFrom4(b), rapid.SampledFrom([]int{3, 8, 9, 16, 17, 23, 24, 25, 32}).Draw(t, "length"))
	})
	probes := []netip.Addr{netip.IPv6Unspecified(), {}}
	t.Repeat(map[string]func(*rapid.T){
		"insert": func(t *rapid.T) {
			p, hop := prefixes.Draw(t, "prefix"), rapid.Uint32().Draw(t, "hop")
			table.Insert(p, hop)
			routes[p], probes = hop, append(probes, cidr.Edges(p)...)
		},
		"delete": func(t *rapid.T) {
			if len(routes) == 0 {
				t.Skip()
			}
			p := rapid.SampledFrom(slices.SortedFunc(maps.Keys(routes), Compare)).Draw(t, "prefix")
			if delete(routes, p); !table.Delete(p) {
				t.Fatalf("%v was not found", p)
			}
		},
		"use up codes": func(t *rapid.T) {
			for range rapid.SampledFrom([]int{0, 0, 0, 125, 250}).Draw(t, "hops") {
				table.hops.acquire(1<<30 + Hop(len(table.hops.values)))
			}
		},
		"": func(t *rapid.T) {
			batch := make([]Result, len(probes))
			table.LookupBatch(probes, batch)
			for i, a := range probes {
				want, longest := Result{}, -1
				for p, hop := range routes {
					if p.Contains(a) && p.Bits() > longest {
						want, longest = Result{hop, true}, p.Bits()
					}
				}
				if hop, ok := table.Lookup(a); (Result{hop, ok}) != want || batch[i] != want {
					t.Fatalf("%v: got %v %v, and %v in a batch; want %v", a, hop, ok, batch[i], want)
				}
			}
		},
	})
}

func TestFlatLevel(t *testing.T) { rapid.Check(t, flatMachine) }

func FuzzFlatLevel(f *testing.F) { f.Fuzz(rapid.MakeFuzz(flatMachine)) }
