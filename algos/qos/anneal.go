package qos

import "slices"

// These were tuned with the constants of refine.
const (
	// A start makes at most movesEach moves for each destination, and fewer in a small network.
	movesEach, movesForEachAS = 200, 4
	// cutWork is that of cutting a tree, for each of its steps.
	cutWork = 4
	// One move in fastTrunkEvery also prices delay, at up to fastTrunkWeight times the cost for one
	// destination. A faster trunk can pay for itself further down.
	fastTrunkEvery, fastTrunkWeight = 4, 8
	// Trees within poolWithin of the best give their routes to the next matching.
	poolWithin = 1.02
	// A move cuts up to about mostCut links, and mostly few.
	mostCut = 20
)

// noiseLevels are the greatest markups that a move may put on each AS's costs.
var noiseLevels = [...]float64{0, 0.2, 0.6, 2}

// anneal improves the loaded tree by simulated annealing. A move cuts a few links, and joins the parts that fall off
// again, at prices with some noise. One that raises the cost by d is accepted with the chance exp(-d/T), where the
// temperature T falls to zero as the work is used up. That chance is drawn beforehand, as a ceiling on the cost, so
// that a search can give up as soon as it is past the ceiling.
func (r *refiner) anneal(workLimit int, temperature float64, pool routePool) {
	current, cost := slices.Clone(r.tree), r.cost
	moves := min(movesEach, movesForEachAS*r.numASes()) * len(r.To)
	firstWork := r.work
	temperature *= cost / float64(len(r.To))
	for move := 0; ; move++ {
		if cost < r.bestCost {
			r.best = append(r.best[:0], current...)
			r.bestCost = cost
		}
		progress := max(float64(move)/float64(moves), float64(r.work-firstWork)/float64(max(workLimit-firstWork, 1)))
		if progress >= 1 || r.answer.StoppedEarly {
			return
		}

		r.work += cutWork * len(current)
		orphans := r.cut(current, r.pickEnds(current))
		r.shuffle(orphans)
		p := r.disturbedPrices(cost)
		ceiling := cost + temperature*(1-progress)*r.random.ExpFloat64()
		mostForDelay := p.delayWeight * float64(len(r.limits))
		if r.joinAll(orphans, p, ceiling+mostForDelay) != nil || r.cost > ceiling {
			continue
		}

		if r.cost != cost && r.cost < poolWithin*r.bestCost {
			pool.addTree(r.grower)
		}
		current = append(current[:0], r.tree...)
		cost = r.cost
	}
}

// disturbedPrices keep a move from simply putting back what it has cut.
func (r *refiner) disturbedPrices(treeCost float64) pricing {
	p := pricing{costWeight: 1, noise: noiseLevels[r.random.IntN(len(noiseLevels))], seed: r.random.Uint64()}
	if r.random.IntN(fastTrunkEvery) == 0 && len(r.limits) > 0 {
		p.delayWeight = fastTrunkWeight * r.random.Float64() * treeCost / float64(len(r.To))
	}
	return p
}

func (r *refiner) anyOf(steps []int32) int32 { return steps[r.random.IntN(len(steps))] }

// pickEnds chooses the ASes whose links to cut: one at random, and others in one of three ways.
func (r *refiner) pickEnds(tree []int32) []AS {
	const anywhere, subtree, ways = 0, 1, 3
	count := 1 + r.random.IntN(1+r.random.IntN(mostCut))
	r.ends = append(r.ends[:0], r.child(r.anyOf(tree)))
	switch r.random.IntN(ways) {
	case anywhere:
		for range count / 2 {
			r.ends = append(r.ends, r.child(r.anyOf(tree)))
		}
	case subtree:
		for _, step := range tree {
			if len(r.ends) < 2*count && slices.Contains(r.ends, r.parent(step)) {
				r.ends = append(r.ends, r.child(step))
			}
		}
	default:
		const fewestForAHub = 4
		r.pickAroundHub(tree, fewestForAHub+count)
	}
	return r.ends
}

// pickAroundHub adds the ASes that one neighbour of the first end could serve, which may then
// become a new branching point. Half the time it adds their children too, which may suit a new entry less.
func (r *refiner) pickAroundHub(tree []int32, most int) {
	v := r.ends[0]
	into := r.stepsInto(r.firstState[v] + r.random.Int32N(r.firstState[v+1]-r.firstState[v]))
	if len(into) == 0 {
		return
	}
	hub := r.steps[r.anyOf(into)].From
	withChildren := r.random.IntN(2) == 0
	for _, step := range tree {
		_, near := r.cheapestStep(hub, r.child(step))
		if len(r.ends) < most && (near || withChildren && slices.Contains(r.ends, r.parent(step))) {
			r.ends = append(r.ends, r.child(step))
		}
	}
}
