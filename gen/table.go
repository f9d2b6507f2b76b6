package gen

import (
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/base/cidr"
)

// TableHops is the number of next hops in a generated table, which are 0 and up.
const TableHops = 16

// An addressPlan describes one family in the Internet's table.
type addressPlan struct {
	// shares has the prefixes of each length, per 100,000.
	shares map[int]int
	space  func(*rand.Rand) netip.Addr
}

var (
	plan4 = addressPlan{
		map[int]int{
			8:  2,
			9:  2,
			10: 4,
			11: 11,
			12: 33,
			13: 65,
			14: 130,
			15: 230,
			16: 1500,
			17: 900,
			18: 1500,
			19: 2800,
			20: 4700,
			21: 5600,
			22: 12000,
			23: 10700,
			24: 59713,
			28: 10,
			32: 100,
		},
		func(r *rand.Rand) netip.Addr {
			return netip.AddrFrom4([4]byte{byte(1 + r.IntN(223)), byte(r.Uint32()), byte(r.Uint32()), byte(r.Uint32())})
		},
	}
	plan6 = addressPlan{
		map[int]int{
			20:  10,
			24:  30,
			28:  130,
			29:  2700,
			30:  400,
			31:  200,
			32:  14000,
			33:  1800,
			34:  1600,
			35:  650,
			36:  3700,
			37:  550,
			38:  1000,
			39:  850,
			40:  8400,
			41:  550,
			42:  1400,
			43:  600,
			44:  9000,
			45:  1000,
			46:  1900,
			47:  2000,
			48:  47330,
			56:  30,
			64:  120,
			127: 40,
			128: 10,
		},
		func(r *rand.Rand) netip.Addr { return cidr.Random(r, pick(r, registryBlocks)) },
	}
	registryBlocks = []netip.Prefix{
		netip.MustParsePrefix("2001::/17"), netip.MustParsePrefix("2400::/12"), netip.MustParsePrefix("2600::/12"),
		netip.MustParsePrefix("2800::/12"), netip.MustParsePrefix("2a00::/12"), netip.MustParsePrefix("2c00::/12"),
	}
)

// Table makes n routes, in the order of lookup.Compare, shaped like the Internet's:
// 15 % IPv6, mostly /24 and /48, in runs of neighbours, and half of them inside another.
func Table(n int, seed uint64) []lookup.Route {
	r, n6 := newRand(seed), n*15/100
	routes := plan6.allocate(r, n6, plan4.allocate(r, n-n6, make([]lookup.Route, 0, n)))
	slices.SortFunc(routes, func(a, b lookup.Route) int { return lookup.Compare(a.Prefix, b.Prefix) })
	return routes
}

// allocate appends n routes, from the shortest on, so that each can be put inside an earlier one.
func (plan addressPlan) allocate(r *rand.Rand, n int, routes []lookup.Route) []lookup.Route {
	const inRun, nested, patience = 0.7, 0.6, 200
	taken, first, share := newSmallTable(), len(routes), 0 // whose hops are lengths
	for _, length := range slices.Sorted(maps.Keys(plan.shares)) {
		share += plan.shares[length]
		shorter, goal := routes[first:], first+int((int64(n)*int64(share)+50_000)/100_000)
		// A length that runs out of room leaves the rest of its share to the next.
		for misses := 0; len(routes) < goal && (misses < patience || share == 100_000); misses++ {
			start := plan.space(r)
			if len(shorter) > 0 && r.Float64() < nested {
				start = cidr.Random(r, pick(r, shorter[:1+r.IntN(len(shorter))]).Prefix)
			} else {
				for tries := 0; tries < 8 && isRouted(taken, start); tries++ {
					start = plan.space(r)
				}
			}
			hop := lookup.Hop(min(r.IntN(TableHops), r.IntN(2*TableHops)))
			for p, run := cidr.Around(start, length), 1+geometric(r, inRun); run > 0 && p.IsValid() && len(routes) < goal; p, run = cidr.Next(p), run-1 {
				if covering, ok := taken.Lookup(p.Addr()); !ok || int(covering) < length {
					taken.Insert(p, lookup.Hop(length))
					routes = append(routes, lookup.Route{Prefix: p, Hop: hop})
					misses = 0
				}
			}
		}
	}
	return routes
}

// newSmallTable is the one that is quickest to fill. Every process of a ranking generates its input anew.
func newSmallTable() lookup.Table {
	impls := lookup.Impls()
	return impls[slices.IndexFunc(impls, func(impl algos.Impl[lookup.Factory]) bool { return impl.Name == "twobit" })].New()
}

func isRouted(t lookup.Table, a netip.Addr) bool {
	_, ok := t.Lookup(a)
	return ok
}
