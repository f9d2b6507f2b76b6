package gen

import (
	"math"
	"math/rand/v2"
	"net/netip"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/base/cidr"
)

// Change is one step in the life of a table: it adds or replaces a route, or deletes its prefix.
type Change struct {
	lookup.Route
	Delete bool
}

// History generates up to maxChanges changes to a table. It is a state machine: most
// changes replace, delete, split, cover or adjoin a route that came before.
func History(maxChanges int) *rapid.Generator[[]Change] {
	return rapid.Custom(func(t *rapid.T) []Change {
		r := evenly(t)
		return continued(r, nil, maxChanges-r.IntN(maxChanges)/2)
	})
}

// LongHistory generates an Internet-like table of n routes with the given number of
// distinct hops, and then some changes to it.
func LongHistory(n, hops int) *rapid.Generator[[]Change] {
	return rapid.Custom(func(t *rapid.T) []Change {
		r, changes := evenly(t), make([]Change, n)
		for i, route := range Table(n, r.Uint64()) {
			changes[i].Route = lookup.Route{Prefix: route.Prefix, Hop: lookup.Hop(i % hops)}
		}
		return continued(r, changes, 40)
	})
}

var (
	wholeFamilies = []netip.Prefix{netip.MustParsePrefix("0.0.0.0/0"), netip.MustParsePrefix("::/0")}
	// awkwardLengths are where strides, words and addresses end.
	awkwardLengths = []int{0, 1, 2, 6, 7, 8, 9, 16, 17, 18, 19, 23, 24, 25, 31, 32, 33, 48, 63, 64, 65, 126, 127, 128}
	awkwardHops    = []lookup.Hop{254, 255, 256, 65534, 65535, 65536, 1 << 31, math.MaxUint32}
)

func continued(r *rand.Rand, changes []Change, more int) []Change {
	for goal := len(changes) + more; len(changes) < goal; {
		c := Change{Route: lookup.Route{Prefix: freshPrefix(r), Hop: lookup.Hop(r.IntN(4))}}
		if r.IntN(8) == 0 {
			c.Hop = pick(r, awkwardHops)
		}
		if len(changes) > 0 {
			switch earlier := pick(r, changes).Prefix; r.IntN(12) {
			case 0:
			case 1:
				c.Prefix = earlier
			case 2, 3, 4:
				c.Prefix, c.Delete = earlier, true
			default:
				c.Prefix, c.Delete = relativeOf(r, earlier), r.IntN(8) == 0
			}
		}
		if c.Prefix.IsValid() && !c.Prefix.Addr().Is4In6() {
			changes = append(changes, c)
		}
	}
	return changes
}

func freshPrefix(r *rand.Rand) netip.Prefix { return somePrefixIn(r, pick(r, wholeFamilies), -1) }

// somePrefixIn picks one that overlaps p, often at one of its ends. A negative length means any.
func somePrefixIn(r *rand.Rand, p netip.Prefix, length int) netip.Prefix {
	a := pick(r, []netip.Addr{p.Addr(), cidr.Last(p), cidr.Random(r, p), cidr.Random(r, p)})
	for length < 0 || length > a.BitLen() {
		length = pick(r, []int{pick(r, awkwardLengths), pick(r, awkwardLengths), r.IntN(a.BitLen()), a.BitLen()})
	}
	return cidr.Around(a, length)
}

func relativeOf(r *rand.Rand, p netip.Prefix) netip.Prefix {
	switch r.IntN(8) {
	case 0:
		return cidr.Next(p)
	case 1:
		return cidr.Around(p.Addr().Prev(), p.Bits())
	case 2: // the same bits in the other family
		other, _ := netip.AddrFromSlice(append(p.Addr().AsSlice(), make([]byte, 12)...)[:20-p.Addr().BitLen()/8])
		return cidr.Around(other, p.Bits())
	case 3, 4:
		return somePrefixIn(r, p, -1)
	}
	return somePrefixIn(r, p, p.Bits()+pick(r, []int{-8, -2, -1, 1, 1, 2, 3, 8}))
}
