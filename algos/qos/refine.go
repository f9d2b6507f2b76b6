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
//
// One destination is solved exactly, and an undirected graph without limits by a search
// that can also turn subtrees around.
func NewRefine(n *Network) Solver {
	var exact labelSetter
	c := &collector{horizons: &exact.horizons}
	undirected := sync.OnceValue(func() *steiner.Graph { return asUndirected(n) })
	return solverFunc{n, func(t *task) Answer {
		if t.K = 1; len(t.To) == 1 {
			return exact.solve(t)
		}
		r := refiner{grower: newGrower(t), random: rand.New(rand.NewPCG(1, 2)), bestCost: inf}
		if r.ruledOut() {
			return t.conclude(Infeasible)
		}
		if len(t.limits) == 0 && undirected() != nil {
			return t.conclude(Found, t.tree(t.steinerTree(undirected(), r.random)))
		}
		obstinate := r.run(c)
		if r.best != nil {
			return t.conclude(Found, t.tree(r.best))
		}
		for _, o := range obstinate[:min(len(obstinate), refineStarts)] {
			if paths, complete := exact.cheapest(t, o.root); complete && len(paths) == 0 {
				return t.conclude(Infeasible)
			}
		}
		return t.conclude(NoneFound)
	}}
}

const (
	refineStarts = 3
	// refineWork is about a quarter of a second.
	refineWork = 21_000_000
	movesEach  = 200 // for each destination and start
)

type refiner struct {
	*grower
	random   *rand.Rand
	best     []int32
	bestCost float64
	ends     []AS
}

// run returns the destinations, those that were hardest to join first.
func (r *refiner) run(c *collector) []orphan {
	order, pool := r.farthestFirst(), r.collectPool(c)
	for start := range refineStarts {
		limit, heat := r.work+refineWork/refineStarts, 0.7
		if start > 0 && r.best != nil {
			r.random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
		}
		if start != 1 && r.recombine(pool, inf, 1) { // the second start is greedy, for variety
			heat = 0.15 // which keeps its trunk
		} else if !r.plant(order) {
			continue
		}
		if r.anneal(limit, heat, pool); r.work > 2*refineWork || r.late() {
			return order
		}
	}
	// With a tree to beat, the matching prunes enough to look much further.
	if r.recombine(pool, r.bestCost, 6) {
		r.anneal(r.work+refineWork/refineStarts/2, 0.1, pool)
	}
	return order
}

// plant grows a first tree. While that fails it moves the culprit to the front, and cares more for speed.
func (r *refiner) plant(order []orphan) bool {
	scale := 1.0
	for _, cost := range r.costs[:min(len(r.costs), 1000)] {
		scale = max(scale, cost)
	}
	p := pricing{thrift: 1}
	for attempt := 1; attempt <= 12 && !r.late(); attempt++ {
		r.load(nil)
		left := r.joinAll(order, p, inf)
		if left == nil {
			return true
		}
		i := slices.IndexFunc(order, func(o orphan) bool { return o.root == left[0].root })
		slices.Reverse(order[:i])
		slices.Reverse(order[:i+1])
		p = pricing{thrift: 1, haste: scale * float64(int(1)<<attempt) / 8, noise: float64(attempt / 4), seed: r.random.Uint64()}
	}
	return false
}

func (r *refiner) anneal(workLimit int, heat float64, pool routePool) {
	current, cost := slices.Clone(r.tree), r.cost
	moves, firstWork := min(movesEach, 4*r.numASes())*len(r.To), r.work
	heat *= cost / float64(len(r.To))
	for move := 0; ; move++ {
		if cost < r.bestCost {
			r.best, r.bestCost = append(r.best[:0], current...), cost
		}
		progress := max(float64(move)/float64(moves), float64(r.work-firstWork)/float64(max(workLimit-firstWork, 1)))
		if progress >= 1 || r.answer.StoppedEarly {
			return
		}
		r.work += 4 * len(current)
		orphans := r.cut(current, r.pickEnds(current))
		r.random.Shuffle(len(orphans), func(i, j int) { orphans[i], orphans[j] = orphans[j], orphans[i] })
		p := pricing{thrift: 1, noise: []float64{0, 0.2, 0.6, 2}[r.random.IntN(4)], seed: r.random.Uint64()}
		if r.random.IntN(4) == 0 && len(r.limits) > 0 { // a faster trunk can pay for itself further down
			p.haste = 8 * r.random.Float64() * cost / float64(len(r.To))
		}
		ceiling := cost + heat*(1-progress)*r.random.ExpFloat64()
		if r.joinAll(orphans, p, ceiling+p.haste*float64(len(r.limits))) == nil && r.cost <= ceiling {
			if r.cost != cost && r.cost < 1.02*r.bestCost {
				pool.addTree(r.grower)
			}
			current, cost = append(current[:0], r.tree...), r.cost
		}
	}
}

// pickEnds chooses the ASes whose links to cut.
func (r *refiner) pickEnds(tree []int32) []AS {
	anyOf := func(steps []int32) int32 { return steps[r.random.IntN(len(steps))] }
	count := 1 + r.random.IntN(1+r.random.IntN(20))
	r.ends = append(r.ends[:0], r.child(anyOf(tree)))
	switch r.random.IntN(3) {
	case 0: // anywhere
		for range count / 2 {
			r.ends = append(r.ends, r.child(anyOf(tree)))
		}
	case 1: // one under another
		for _, step := range tree {
			if len(r.ends) < 2*count && slices.Contains(r.ends, r.parent(step)) {
				r.ends = append(r.ends, r.child(step))
			}
		}
	default: // all that one neighbour could serve, with their children, which may suit a new entry less
		v := r.ends[0]
		into := r.stepsInto(r.firstState[v] + r.random.Int32N(r.firstState[v+1]-r.firstState[v]))
		if len(into) == 0 {
			break
		}
		hub, deep := r.steps[anyOf(into)].From, r.random.IntN(2) == 0
		for _, step := range tree {
			_, near := r.cheapestStep(hub, r.child(step))
			if len(r.ends) < 4+count && (near || deep && slices.Contains(r.ends, r.parent(step))) {
				r.ends = append(r.ends, r.child(step))
			}
		}
	}
	return r.ends
}
