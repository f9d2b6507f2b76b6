package hijack

import (
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
)

// No path needs to be carried for the filters, by three observations.
//
//  1. A route that does not go through the attacker's announcement is honest, and no filter drops it.
//  2. While the attacker's announcement climbs, each AS sends it to a true provider and sets no
//     mark. So all who get it from a customer or a peer come to the same verdict as the
//     attacker's own neighbours do.
//  3. From a provider, OTC drops nothing. Nor does ASPA: for the ramp down to end before the
//     ramp up does, some adopter must have taken a path with a broken ramp from a customer or a peer.
//
// So a scenario comes down to two sets of ASes that refuse the attacker's routes.

// refusals are those sets, as long as the graph.
type refusals struct {
	always, fromBelow Set // the latter has those that refuse them from a customer or a peer
}

// decide works out both sets, for the path that the attacker announces.
func (r refusals) decide(g *asgraph.Graph, s Scenario, path []asgraph.Node) {
	clear(r.always)
	if len(path) == 1 {
		copy(r.always, s.ROV)
	}
	for _, v := range path {
		r.always.Add(v)
	}
	copy(r.fromBelow, r.always)

	brokenRamp, marked := false, false
	for i := 1; i < len(path); i++ {
		sender, receiver := path[i], path[i-1]
		if _, climbs := slices.BinarySearch(g.Providers(sender), receiver); !climbs {
			brokenRamp = brokenRamp || s.ASPA.Has(sender)
			marked = marked || s.Kind == Leak && (s.OTC.Has(sender) || s.OTC.Has(receiver))
		}
	}
	if brokenRamp {
		r.fromBelow.addAll(s.ASPA)
	}
	if marked {
		r.fromBelow.addAll(s.OTC)
	}
}

func (s Set) addAll(other Set) {
	for i := range min(len(s), len(other)) {
		s[i] |= other[i]
	}
}

// bit is Has as a number, for a set that is as long as the graph.
func (s Set) bit(v uint32) uint32 { return uint32(s[v>>6]>>(v&63)) & 1 }
