package qos

import (
	"math/bits"
	"slices"
)

// On a small network the cheapest tree can be found for certain, by branch and bound.
//
// The tree grows from the source. Each branching picks a step out of it, and tries first with that step and then
// without it, so every tree is met once. A branch ends when its cost and a lower bound on the rest reach the best so far.
//
// The bound is Wong's dual ascent (1984). A set of ASes that holds a destination and no part of the tree must be entered
// by some link. So the cheapest such link's cost is owed, and can be taken off all of them. Links that come down to zero
// make the sets larger, until each reaches the tree. The bound sees only the steps that the limits still allow.

const (
	mostASesToProve = 16
	// provingWork, in steps and links looked at, is a few seconds.
	provingWork = 1_000_000_000
)

// An asSet has a bit for each AS.
type asSet uint32

func (s asSet) has(v AS) bool { return s>>v&1 != 0 }
func (s asSet) first() AS     { return AS(bits.TrailingZeros32(uint32(s))) }

type prover struct {
	*task
	wanted asSet
	// The tree so far has these steps, and enters each of its ASes at one state.
	tree    []int32
	reached asSet
	state   [mostASesToProve]State
	banned  []bool // by step
	// least has, for each state and then each limited metric, the least that a route there uses. It is exact in the tree.
	least []float64
	open  []bool // by state: whether a route can get there
	// link has the cheapest usable step's cost between two ASes. The whole tree goes by the source's name.
	link [mostASesToProve][mostASesToProve]float64
	// exit is that step, for the links out of the tree.
	exit [mostASesToProve]int32

	best     []int32
	bestCost float64
	work     int
}

// prove returns the cheapest tree, which is the given one unless another is cheaper, or nil if there is none.
// If it runs out of work, it returns the best that it has seen.
func (t *task) prove(tree []int32) (best []int32, proven bool) {
	p := prover{
		task: t, reached: 1 << t.From, best: tree, bestCost: inf,
		banned: make([]bool, len(t.steps)), least: make([]float64, t.NumStates()*len(t.limits)), open: make([]bool, t.NumStates()),
	}
	for _, d := range t.To {
		p.wanted |= 1 << d
	}
	if tree != nil {
		p.bestCost = t.Network.tree(tree).Cost
	}
	p.state[t.From] = t.start()
	proven = p.branch(0)
	return p.best, proven
}

// branch reports whether it has been through all the trees that contain this one.
func (p *prover) branch(cost float64) (complete bool) {
	if p.wanted&^p.reached == 0 {
		p.keep()
		return true
	}
	var banned []int32
	defer func() {
		for _, step := range banned {
			p.banned[step] = false
		}
	}()
	for p.work < provingWork && !p.mustStop(0) {
		p.findLinks()
		rest, next := p.ascend()
		if cost+rest >= p.bestCost*(1-rounding) {
			return true
		}
		step := p.exit[next]
		p.tree, p.reached, p.state[next] = append(p.tree, step), p.reached|1<<next, p.steps[step].To
		complete = p.branch(cost + p.costs[step])
		p.tree, p.reached = p.tree[:len(p.tree)-1], p.reached&^(1<<next)
		if !complete {
			break
		}
		p.banned[step], banned = true, append(banned, step)
	}
	return false
}

// keep notes the tree, less the branches that lead to no destination.
func (p *prover) keep() {
	var tree []int32
	needed, cost := p.wanted, 0.0
	for _, step := range slices.Backward(p.tree) {
		if needed.has(p.child(step)) {
			tree, cost, needed = append(tree, step), cost+p.costs[step], needed|1<<p.parent(step)
		}
	}
	if cost < p.bestCost {
		slices.Reverse(tree)
		p.best, p.bestCost = tree, cost
	}
}

func (p *prover) leastAt(s State) []float64 { return p.least[int(s)*len(p.limits):][:len(p.limits)] }

// usable reports whether a step out of an open state may still join the tree.
func (p *prover) usable(step int32) bool {
	if p.banned[step] || p.reached.has(p.child(step)) {
		return false
	}
	for m, used := range p.leastAt(p.steps[step].From) {
		if used+p.amounts[m][step] > p.limits[m] {
			return false
		}
	}
	return true
}

// arrive follows a step, and reports whether that is news to the state at its end.
func (p *prover) arrive(step int32) (news bool) {
	from, to := p.steps[step].From, p.steps[step].To
	news = !p.open[to]
	least := p.leastAt(to)
	for m, used := range p.leastAt(from) {
		if used += p.amounts[m][step]; used < least[m] || !p.open[to] {
			least[m], news = used, true
		}
	}
	p.open[to] = true
	return news
}

// findLinks spreads from the tree as Bellman and Ford do, and notes the cheapest usable step between each two ASes.
func (p *prover) findLinks() {
	clear(p.open)
	for u := range p.numASes() {
		for v := range p.numASes() {
			p.link[u][v] = inf
		}
	}
	p.open[p.start()] = true
	queue := append(make([]State, 0, 4*mostASesToProve), p.start())
	for _, step := range p.tree {
		p.arrive(step)
		queue = append(queue, p.steps[step].To)
	}
	for i := 0; i < len(queue); i++ {
		s, u := queue[i], p.at[queue[i]]
		if p.reached.has(u) {
			u = p.From
		}
		p.work += len(p.Steps(s))
		for step := p.firstStep[s]; step < p.firstStep[s+1]; step++ {
			if !p.usable(step) {
				continue
			}
			if v := p.child(step); p.costs[step] < p.link[u][v] {
				if p.link[u][v] = p.costs[step]; u == p.From {
					p.exit[v] = step
				}
			}
			if to := p.steps[step].To; p.arrive(step) && !slices.Contains(queue[i+1:], to) {
				queue = append(queue, to)
			}
		}
	}
}

// ascend gives a lower bound on the cost of joining the other destinations, and an AS that is worth joining next.
// It uses up the links.
func (p *prover) ascend() (bound float64, next AS) {
	// behind has, for each AS, those that reach it over links that have come down to zero.
	var behind [mostASesToProve]asSet
	all := asSet(1)<<p.numASes() - 1
	for v := range p.numASes() {
		behind[v] = 1 << v
	}
	for {
		set := all // the smallest one, since that takes the least from the others
		for left := p.wanted &^ p.reached; left != 0; left &= left - 1 {
			if s := behind[left.first()]; !s.has(p.From) && bits.OnesCount32(uint32(s)) < bits.OnesCount32(uint32(set)) {
				set = s
			}
		}
		if set == all {
			return bound, next
		}
		owed := inf
		for u, v := range linksInto(set, all) {
			owed = min(owed, p.link[u][v])
			p.work++
		}
		if bound += owed; owed == inf {
			return inf, next
		}
		for u, v := range linksInto(set, all) {
			if p.link[u][v] -= owed; p.link[u][v] > 0 {
				continue
			}
			if u == p.From {
				next = v
			}
			for w := range p.numASes() {
				if behind[w].has(v) {
					behind[w] |= behind[u]
				}
			}
		}
	}
}

func linksInto(set, all asSet) func(yield func(u, v AS) bool) {
	return func(yield func(u, v AS) bool) {
		for outside := all &^ set; outside != 0; outside &= outside - 1 {
			for inside := set; inside != 0; inside &= inside - 1 {
				if !yield(outside.first(), inside.first()) {
					return
				}
			}
		}
	}
}
