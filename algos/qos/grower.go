package qos

import (
	"cmp"
	"slices"
)

// A grower holds a tree that is being built, cut apart and joined again.
type grower struct {
	*task
	wanted []bool // by AS
	// delay stands for all limited metrics at once: it sums a step's amounts, each as a share
	// of its limit. Without limits it is the first metric, or else the cost.
	delay []float64
	// The least delay, and the least of each limited metric, from the source to each state.
	leastDelay []float64
	leastUsed  [][]float64

	tree []int32 // steps, each after the one that it continues
	cost float64 // with that of the orphans' steps below their roots' children
	// By AS: the state in which the tree enters it, the step by which it does, and the delay and metrics up to there.
	state    []State
	entering []int32
	delayTo  []float64
	used     []float64

	cutter
	joiner
}

// pastAnyLimit caps a share of a limit, which may be zero.
const pastAnyLimit = 2

// What grower.state has for an AS outside the tree.
const (
	unclaimed State = -1
	orphaned  State = -2
)

// An orphan is a destination or a subtree that waits to be joined to the tree.
type orphan struct {
	root AS
	// below has its steps. Those out of the root are chosen anew, since they depend on its entry.
	below []int32
}

func newGrower(t *task) *grower {
	n, k := t.numASes(), len(t.limits)
	g := &grower{
		task:    t,
		wanted:  make([]bool, n),
		state:   slices.Repeat([]State{unclaimed}, n),
		delayTo: make([]float64, n),
		used:    make([]float64, n*k),
	}
	g.cutter, g.joiner = newCutter(n, k), newJoiner(t.NumStates(), k)
	g.entering, g.state[t.From] = make([]int32, n), t.start()
	for _, d := range t.To {
		g.wanted[d] = true
	}
	g.delay = t.weights(min(len(t.metrics)-1, 0))
	if k > 0 {
		g.delay = make([]float64, len(t.steps))
	}
	for m, amounts := range t.amounts {
		g.leastUsed = append(g.leastUsed, t.outward(t.From, amounts))
		for step, amount := range amounts {
			if amount > 0 {
				g.delay[step] += min(amount/max(t.limits[m], 0), pastAnyLimit)
			}
		}
	}
	g.leastDelay = t.outward(t.From, g.delay)
	return g
}

// ruledOut reports whether the bounds alone prove some destination out of reach.
func (g *grower) ruledOut() bool {
	return slices.ContainsFunc(g.To, func(d AS) bool {
		for m, least := range g.leastUsed {
			if g.leastAt(d, least) > g.limits[m] {
				return true
			}
		}
		return g.leastAt(d, g.leastDelay) == inf
	})
}

func (g *grower) destinations() []orphan {
	orphans := make([]orphan, len(g.To))
	for i, d := range g.To {
		orphans[i].root = d
	}
	return orphans
}

// farthestFirst orders the destinations by their least delay from the source, the greatest first. Those have the
// fewest routes within the limits, and so should choose while nothing is in their way.
func (g *grower) farthestFirst() []orphan {
	orphans := g.destinations()
	slices.SortStableFunc(orphans, func(a, b orphan) int {
		return cmp.Compare(g.leastAt(b.root, g.leastDelay), g.leastAt(a.root, g.leastDelay))
	})
	return orphans
}

func (g *grower) holds(o orphan) bool { return g.state[o.root] >= 0 }

func (g *grower) usedAt(v AS) []float64 { return g.used[int(v)*len(g.limits):][:len(g.limits)] }

// grow adds a step to the tree. Its parent must be there already.
func (g *grower) grow(step int32) {
	parent, child := g.parent(step), g.child(step)
	g.tree = append(g.tree, step)
	g.cost = g.cost + g.costs[step]
	g.entering[child], g.state[child], g.delayTo[child] = step, g.steps[step].To, g.delayTo[parent]+g.delay[step]
	for m, used := range g.usedAt(parent) {
		g.usedAt(child)[m] = used + g.amounts[m][step]
	}
}

// load starts again from some steps, which must not share memory with g.tree.
func (g *grower) load(steps []int32) {
	for _, step := range g.tree {
		g.state[g.child(step)] = unclaimed
	}
	for _, v := range g.reserved {
		g.state[v] = unclaimed
	}
	g.tree, g.reserved, g.cost = g.tree[:0], g.reserved[:0], 0
	for _, step := range steps {
		g.grow(step)
	}
}

// joinAll joins the orphans in turn, at a total cost of about ceiling at most. One that
// others obstruct gets a second turn. It returns those that are left.
func (g *grower) joinAll(orphans []orphan, p pricing, ceiling float64) (left []orphan) {
	for i, o := range orphans {
		if !g.holds(o) && !g.join(orphans[i:i+1], p, ceiling) {
			left = append(left, o)
			if len(left) > 2 {
				return left
			}
		}
	}
	for i, o := range left {
		if !g.holds(o) && (len(orphans) == 1 || !g.join(left[i:i+1], p, ceiling)) {
			return left[i:]
		}
	}
	return nil
}
