package qos

import (
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/routebench/routebench/algos/qos/internal/steiner"
)

// NewRefine returns the default tree Solver. It makes several starts, greedy or by matching
// routes, and improves each by simulated annealing, where a move cuts a few related links and joins
// the parts again at slightly disturbed prices (ruin and recreate: Schrimpf and others,
// 2000). Its effort is counted, not timed, so a request always gets the same answer.
// docs/algorithms.md tells the whole idea.
//
// One destination is solved exactly, and an undirected graph without limits by a search
// that can also turn subtrees around. Among up to 16 ASes, branch and bound then finds the optimum.
func NewRefine(n *Network) Solver {
	var exact labelSetter
	c := &collector{boundCache: &exact.boundCache}
	undirected := sync.OnceValue(func() *steiner.Graph { return asUndirected(n) })
	return solverFunc{n, func(t *task) Answer {
		t.K = 1
		if len(t.To) == 1 {
			return exact.solve(t)
		}
		r := refiner{grower: newGrower(t), random: rand.New(rand.NewPCG(1, 2)), bestCost: inf}
		if r.ruledOut() {
			return t.conclude(Infeasible)
		}
		var hardestFirst []orphan
		if len(t.limits) == 0 && undirected() != nil {
			r.best = t.steinerTree(undirected(), r.random)
		} else {
			hardestFirst = r.run(c)
		}
		status := Found
		if n.numASes() <= mostASesToProve {
			var proven bool
			if r.best, proven = t.prove(r.best); proven {
				status = Optimal
			}
		}
		if r.best != nil {
			return t.conclude(status, t.tree(r.best))
		}
		if status == Optimal {
			return t.conclude(Infeasible)
		}
		// If even a path to one of them is impossible, so is the tree.
		for _, o := range hardestFirst[:min(len(hardestFirst), refineStarts)] {
			if paths, complete := exact.cheapest(t, o.root); complete && len(paths) == 0 {
				return t.conclude(Infeasible)
			}
		}
		return t.conclude(NoneFound)
	}}
}

// These were tuned on generated alliances of 643 ASes, with 50 destinations.
const (
	refineStarts = 3
	greedyStart  = 1 // the others match routes
	// refineWork, in steps looked at, is about a quarter of a second.
	refineWork = 21_000_000
	workEach   = refineWork / refineStarts

	// A temperature is the mean worsening that a move may make at first, as a share of the cost
	// for one destination. A greedy tree needs a new trunk, and a matched one should keep its own.
	greedyTemperature, matchedTemperature, finalTemperature = 0.7, 0.15, 0.1
	// With a tree to beat, the last matching prunes enough to look this many times as far.
	finalMatchingEffort = 6
)

type refiner struct {
	*grower
	random   *rand.Rand
	best     []int32
	bestCost float64
	ends     []AS
}

func (r *refiner) shuffle(orphans []orphan) {
	r.random.Shuffle(len(orphans), func(i, j int) { orphans[i], orphans[j] = orphans[j], orphans[i] })
}

// run makes the starts, and anneals each. A last matching then looks for a better tree among the routes of all that
// were good. It returns the destinations, those that were hardest to join first.
func (r *refiner) run(c *collector) []orphan {
	order := r.farthestFirst()
	pool := r.collectPool(c)
	for start := range refineStarts {
		workLimit := r.work + workEach
		if start > 0 && r.best != nil {
			r.shuffle(order)
		}
		switch {
		case start != greedyStart && r.recombine(pool, inf, 1):
			r.anneal(workLimit, matchedTemperature, pool)
		case r.growGreedily(order):
			r.anneal(workLimit, greedyTemperature, pool)
		default:
			continue
		}
		if r.work > 2*refineWork || r.late() {
			return order
		}
	}
	if r.recombine(pool, r.bestCost, finalMatchingEffort) {
		r.anneal(r.work+workEach/2, finalTemperature, pool)
	}
	return order
}

// growGreedily joins the destinations in order, each at the least cost. Cheap routes may leave a
// later one no way within the limits. It then moves to the front, and delay is weighed twice as much.
func (r *refiner) growGreedily(order []orphan) bool {
	const (
		mostAttempts = 12
		// At first, using up a whole limit is priced at this share of the most expensive of sampledCosts steps.
		firstDelayShare, sampledCosts = 0.25, 1000
		attemptsAtEachNoise           = 4
	)
	highest := 1.0
	for _, cost := range r.costs[:min(len(r.costs), sampledCosts)] {
		highest = max(highest, cost)
	}
	p, delayWeight := pricing{costWeight: 1}, firstDelayShare*highest
	for attempt := 1; attempt <= mostAttempts && !r.late(); attempt++ {
		r.load(nil)
		left := r.joinAll(order, p, inf)
		if left == nil {
			return true
		}
		i := slices.IndexFunc(order, func(o orphan) bool { return o.root == left[0].root })
		stranded := order[i]
		copy(order[1:], order[:i])
		order[0] = stranded
		p = pricing{costWeight: 1, delayWeight: delayWeight, noise: float64(attempt / attemptsAtEachNoise), seed: r.random.Uint64()}
		delayWeight *= 2
	}
	return false
}
