package trials

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/hijack"
)

// Adoption is who adopts one filter: the Listed ASes, or if that is nil a Share of all.
type Adoption struct {
	Listed hijack.Set
	Share  float64
}

// Adopters draws who adopts each filter, for one scenario. Unlike a trial, it favours no AS.
func (d Defence) Adopters(g *asgraph.Graph, seed uint64) (sets [Filters]hijack.Set) {
	for filter, adoption := range d {
		if sets[filter] = NewSet(g); adoption != nil {
			adoption.draw(rand.New(rand.NewPCG(seed, uint64(filter))), sets[filter], g.Len())
		}
	}
	return sets
}

// NewSet is empty, and has room for all of a graph.
func NewSet(g *asgraph.Graph) hijack.Set { return make(hijack.Set, (g.Len()+63)/64) }

func remove(s hijack.Set, v asgraph.Node) { s[v/64] &^= 1 << (v % 64) }

// draw picks exactly the share of n ASes into an empty set, each subset as likely as any other.
//
// A coin for each AS would take longer than the simulation. So 64 are tossed at once: random words
// joined by OR for each one in the share's binary digits, and by AND for each zero, have bits that are
// set with that chance. A few more ASes are then added or removed at random, to make the count exact.
func (a *Adoption) draw(r *rand.Rand, set hijack.Set, n int) {
	if a.Listed != nil {
		copy(set, a.Listed)
		return
	}
	const digits = 8
	chance, count := uint(math.Round(a.Share*(1<<digits))), 0
	for i := range set {
		word := -uint64(chance >> digits)
		for digit := bits.TrailingZeros(chance); digit < digits; digit++ {
			if chance>>digit&1 != 0 {
				word |= r.Uint64()
			} else {
				word &= r.Uint64()
			}
		}
		set[i] = word & (^uint64(0) >> max(64*(i+1)-n, 0))
		count += bits.OnesCount64(set[i])
	}
	for want := int(math.Round(a.Share * float64(n))); count != want; {
		switch v := r.Int32N(int32(n)); {
		case count < want && !set.Has(v):
			set.Add(v)
			count++
		case count > want && set.Has(v):
			remove(set, v)
			count--
		}
	}
}
