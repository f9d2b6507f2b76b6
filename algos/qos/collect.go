package qos

import (
	"slices"
	"time"
)

// collector is RCOM's first stage. It lists the routes from the source breadth-first,
// up to MaxHops, and keeps those to each destination that meet the limits and cost no
// more than its threshold. A branch ends when its cost, with its bound, exceeds every
// threshold.
type collector struct {
	boundCache *boundCache // nil to go without bounds
	trail
	collected   []collection
	collectedAt map[AS]*collection
	// entering, if set, has the step by which a tree so far enters each AS, or none.
	// Those steps are free, and are the only way into their ASes.
	entering []int32
}

// A collection has the routes to one destination.
type collection struct {
	lowerBounds
	routes    []int32 // labels
	costs     []float64
	threshold float64
}

// mostRoutes bounds a collection. Only masses of equal cost get there.
const mostRoutes = 2000

type collectSolver struct{ Solver }

// Heuristic marks it as one that may miss the cheapest path.
func (collectSolver) Heuristic() {}

func newCollect(n *Network) Solver {
	c := &collector{boundCache: new(boundCache)}
	return collectSolver{solverFunc{n, func(t *task) Answer {
		if !c.collect(t, t.To[:1]) {
			return t.conclude(Infeasible)
		}
		var paths []Tree
		for _, route := range c.collected[0].routes {
			paths = append(paths, t.tree(c.route(route)))
		}
		slices.SortStableFunc(paths, byCost)
		return t.conclude(Found, paths[:min(t.K, len(paths))]...)
	}}}
}

// collect fills a collection for each destination. It returns false if the bounds prove one out of reach.
func (c *collector) collect(t *task, to []AS) bool {
	c.collected, c.collectedAt = make([]collection, len(to)), make(map[AS]*collection)
	for i, d := range to {
		b := &c.collected[i]
		b.threshold, c.collectedAt[d] = inf, b
		if c.boundCache == nil {
			continue
		}
		if t.mustStop(8*i*t.NumStates()*(1+len(t.limits))) || t.late() {
			return true
		}
		b.lowerBounds = c.boundCache.toward(t, d)
		if t.rulesOut(b.lowerBounds) {
			return false
		}
	}
	start := time.Now()
	c.spread(t)
	t.answer.Collecting += time.Since(start)
	return true
}

// spread is the breadth-first search, one more hop at a time. Its queue is the list of labels itself.
func (c *collector) spread(t *task) {
	c.reset(len(t.limits))
	used, wanted := make([]float64, c.width), make([]bool, t.numASes())
	for d := range c.collectedAt {
		wanted[d] = true
	}
	c.add(label{state: t.start(), step: none, parent: none}, used)
	for i, hops := int32(0), 1; hops <= t.MaxHops && int(i) < len(c.labels); hops++ {
		for end := int32(len(c.labels)); i < end; i++ {
			if t.mustStop(c.bytes()) {
				return
			}
			l := c.labels[i]
			if !c.promising(t, &l, c.usedBy(i)) { // thresholds have fallen since it was queued
				continue
			}
			for step := t.firstStep[l.state]; step < t.firstStep[l.state+1]; step++ {
				next := label{t.steps[step].To, step, i, l.link, l.cost + t.costs[step]}
				v := t.at[next.state]
				if c.entering != nil && c.entering[v] != none {
					next.cost = l.cost
					if c.entering[v] != step {
						continue
					}
				}
				if !c.extend(t, i, step, used) || c.visits(t.Network, i, v) {
					continue
				}
				if wanted[v] && next.cost <= c.collectedAt[v].threshold {
					c.collectedAt[v].keep(t, c.add(next, used), next.cost)
				} else if hops < t.MaxHops && c.promising(t, &next, used) {
					c.add(next, used)
				}
			}
		}
	}
}

// promising reports whether l may yet yield a route to keep. l.link remembers for which
// collection, since that is the likeliest one for l's extensions too.
func (c *collector) promising(t *task, l *label, used []float64) bool {
	v := t.at[l.state]
	onTree := c.entering != nil && (v == t.From || c.entering[v] != none) // where bounds count what is free by now
	for range c.collected {
		b, bound := &c.collected[l.link], 0.0
		if b.cost != nil && !onTree {
			bound = b.cost[l.state]
		}
		if l.cost+bound <= b.threshold*(1+rounding) && (b.cost == nil || b.allows(l.state, used, t.limits)) &&
			(bound > 0 || c.collectedAt[v] != b) {
			return true
		}
		l.link++
		if int(l.link) == len(c.collected) {
			l.link = 0
		}
	}
	return false
}

// keep adds a route, and renews the threshold: the mean of the costs that lie closer
// to their mean than is average, or the plain mean if none does.
func (b *collection) keep(t *task, route int32, cost float64) {
	b.routes = append(b.routes, route)
	b.costs = append(b.costs, cost)
	if len(b.routes) == mostRoutes {
		b.threshold, t.answer.StoppedEarly = -1, true
	}
	if len(b.routes) < t.ThresholdAfter || len(b.routes) == mostRoutes {
		return
	}
	var sum, squares, nearSum, near float64
	for _, c := range b.costs {
		sum += c
	}
	count := float64(len(b.costs))
	mean := sum / count
	for _, c := range b.costs {
		squares += (c - mean) * (c - mean)
	}
	for _, c := range b.costs {
		if (c-mean)*(c-mean) < squares/count {
			nearSum, near = nearSum+c, near+1
		}
	}
	b.threshold = mean
	if near > 0 {
		b.threshold = nearSum / near
	}
}
