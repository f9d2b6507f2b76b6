package census

import (
	"maps"
	"math/bits"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
)

// A target is a destination in one lane, which counts weight times. A weight of
// zero pads a batch.
type target struct {
	node   int32
	weight uint32
	// So many more destinations hang on this one alone, and the node stub stands for them.
	// Their routes are this one's with a link added, so they need no lane.
	hanging uint32
	stub    int32
}

// targets lists the destinations so that neighbours in the list have many
// indirect providers in common: a batch then has few ASes with customer routes.
func (f *folded) targets(destinations []asgraph.Node) []target {
	weights := f.weights
	if destinations != nil {
		weights = make([]uint32, f.size())
		for _, v := range destinations {
			weights[f.nodeOf[v]]++
		}
	}

	// Hang each node under its deepest provider, and list that forest in preorder.
	parent, next := make([]int32, f.size()), make([]int32, f.size()+1) // nodes plus one; 0 is above all
	for v := int32(f.size()) - 1; v >= 0; v-- {
		if providers := f.providers.of(v); len(providers) > 0 {
			parent[v] = slices.Max(providers) + 1
		}
		next[v+1]++ // for now, the size of v's subtree
		next[parent[v]] += next[v+1]
	}
	next[0] = 0
	ordered := make([]target, f.size())
	for v := range int32(f.size()) {
		place := next[parent[v]]
		next[parent[v]] += next[v+1]
		ordered[place], next[v+1] = target{node: v, weight: weights[v]}, place+1
	}
	return slices.DeleteFunc(ordered, func(t target) bool { return t.weight == 0 })
}

// hang moves the stubs with one provider and no peer into that provider's lane.
func (f *folded) hang(targets []target) []target {
	const mostHanging = 32 // each number needs groups of its own, which rarer ones would not fill
	place, kept := make([]int32, f.transit), make([]target, 0, len(targets))
	for _, t := range targets { // a provider comes before such a stub
		if providers := f.providers.of(t.node); int(t.node) >= f.peered && len(providers) == 1 && t.weight <= mostHanging &&
			place[providers[0]] > 0 {
			provider := &kept[place[providers[0]]-1]
			provider.hanging, provider.stub = t.weight, t.node
			continue
		}
		kept = append(kept, t)
		if int(t.node) < f.transit {
			place[t.node] = int32(len(kept))
		}
	}
	return kept
}

// batch packs targets into batches of lanes. Kernels sum each eighth of a row
// apart, so the lanes of one such group must have the same weight. Targets whose
// weight is too rare to fill a group take one lane for each bit of it.
func batch(targets []target, lanes int) [][]target {
	const weightBits = 24 // more than a graph has ASes; above them, a kind has how many hang
	group := lanes / groups
	byWeight := make(map[uint32][]target)
	for _, t := range targets {
		kind := t.hanging<<weightBits | t.weight
		byWeight[kind] = append(byWeight[kind], t)
	}
	weights := slices.Sorted(maps.Keys(byWeight))
	for _, weight := range weights {
		if alike := byWeight[weight]; weight < 1<<weightBits && bits.OnesCount32(weight) > 1 {
			whole := len(alike) / group * group
			byWeight[weight] = alike[:whole]
			for _, t := range alike[whole:] {
				for rest := weight; rest != 0; rest &= rest - 1 {
					bit := rest & -rest
					byWeight[bit] = append(byWeight[bit], target{node: t.node, weight: bit})
				}
			}
		}
	}
	packed := make([]target, 0, len(targets))
	for _, weight := range slices.Sorted(maps.Keys(byWeight)) {
		packed = append(packed, byWeight[weight]...)
		packed = append(packed, make([]target, -len(packed)&(group-1))...)
	}
	return slices.Collect(slices.Chunk(packed, lanes))
}

// weigh adds up sums over the groups of a batch of the given number of lanes.
func weigh(s *sums, targets []target, lanes int) (total uint64) {
	for i, lane := 0, 0; lane < len(targets); i, lane = i+1, lane+lanes/groups {
		total += s[i] * uint64(targets[lane].weight)
	}
	return total
}

// weighHanging is weigh for the destinations that hang on those of a batch of byte lanes.
func weighHanging(s *sums, targets []target) (total uint64) {
	for i, lane := 0, 0; lane < len(targets); i, lane = i+1, lane+byteLanes/groups {
		total += s[i] * uint64(targets[lane].hanging)
	}
	return total
}
