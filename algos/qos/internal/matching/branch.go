package matching

import (
	"math"
	"slices"
)

// A matcher solves a Program by branch-and-bound. A branch decides one link: either its AS is
// entered by it, or no route uses it. A branch is cut once its lower bound, which relaxation.go
// computes, reaches the cost of the best tree so far, which greedy.go keeps improving.
type matcher struct {
	*Program
	late     func() bool
	integral bool // whether all costs are

	best     []*route
	bestCost float64 // before there is a best, more than any tree costs
	// openBound is the least bound of the subproblems that time left unsolved.
	openBound float64

	// The relaxation's solution at the current prices:
	offered     []float64 // by link: the sum of the destinations' prices for it
	picked      []*route  // by destination
	opened      []int32   // by AS: a link, or none
	subgradient []float64 // by use
}

// A subproblem has some links decided.
type subproblem struct {
	routes [][]*route // those still possible
	forced []int32    // by AS: the link into it, or none
	prices []float64  // by use
	bound  float64
}

const (
	// The root's prices start at zero. A branch inherits its parent's, which need far fewer rounds.
	rootRounds, branchRounds = 400, 40
	// tolerance is the share by which sums of the same costs may differ with their order.
	tolerance = 1e-9
)

// Solve returns the steps of the cheapest tree below ceiling that it finds before it is late, or nil.
// gap is the share of that tree's cost that more time might still have saved.
func (p *Program) Solve(ceiling float64, late func() bool) (steps []int32, gap float64) {
	m := newMatcher(p, ceiling, late)
	root := subproblem{
		routes: make([][]*route, len(p.routes)),
		forced: slices.Repeat([]int32{none}, len(p.into)),
		prices: make([]float64, len(p.uses)),
	}
	for d, routes := range p.routes {
		for i := range routes {
			root.routes[d] = append(root.routes[d], &routes[i])
		}
	}
	m.branch(root, none, rootRounds)

	entered := make([]bool, len(p.into))
	for _, r := range m.best {
		for i, l := range r.links {
			if v := p.links[l].into; !entered[v] {
				entered[v] = true
				steps = append(steps, r.steps[i])
			}
		}
	}
	if steps != nil && m.openBound < m.bestCost {
		gap = 1 - m.openBound/m.bestCost
	}
	return steps, gap
}

func newMatcher(p *Program, ceiling float64, late func() bool) *matcher {
	m := &matcher{
		Program: p, late: late, integral: true, bestCost: 1, openBound: inf,
		offered:     make([]float64, len(p.links)),
		picked:      make([]*route, len(p.routes)),
		opened:      make([]int32, len(p.into)),
		subgradient: make([]float64, len(p.uses)),
	}
	for _, l := range p.links {
		m.integral = m.integral && l.cost == math.Trunc(l.cost)
		m.bestCost += 2 * l.cost
	}
	m.bestCost = min(m.bestCost, ceiling)
	return m
}

// branch solves a subproblem, in which no route may use the banned link.
func (m *matcher) branch(s subproblem, banned int32, rounds int) {
	if m.cannotImprove(s.bound) || !m.propagate(&s, banned) {
		return
	}
	l := m.relax(&s, rounds)
	if l == none || m.cannotImprove(s.bound) {
		return
	}
	if m.late() {
		m.openBound = min(m.openBound, s.bound)
		return
	}
	with := s
	with.forced = slices.Clone(s.forced)
	with.forced[m.links[l].into] = l
	m.branch(with, none, branchRounds)
	m.branch(s, l, branchRounds)
}

func (m *matcher) cannotImprove(bound float64) bool {
	if m.integral {
		bound = math.Ceil(bound * (1 - tolerance))
	}
	return bound >= m.bestCost*(1-tolerance)
}

// fits reports whether a route enters each AS by its given link, if it has one.
func (m *matcher) fits(r *route, into []int32) bool {
	return !slices.ContainsFunc(r.links, func(l int32) bool {
		given := into[m.links[l].into]
		return given != none && given != l
	})
}

// propagate drops the routes that the decisions rule out, and forces the links that some
// destination cannot do without. It reports whether each still has a route.
func (m *matcher) propagate(s *subproblem, banned int32) bool {
	s.routes, s.forced, s.prices = slices.Clone(s.routes), slices.Clone(s.forced), slices.Clone(s.prices)
	ruledOut := func(r *route) bool { return !m.fits(r, s.forced) || slices.Contains(r.links, banned) }
	for changed := true; changed; {
		changed = false
		for d, routes := range s.routes {
			if slices.ContainsFunc(routes, ruledOut) {
				routes = slices.DeleteFunc(slices.Clone(routes), ruledOut)
				s.routes[d] = routes
			}
			if len(routes) == 0 {
				return false
			}
			for _, l := range routes[0].links {
				avoids := func(r *route) bool { return !slices.Contains(r.links, l) }
				if v := m.links[l].into; s.forced[v] == none && !slices.ContainsFunc(routes, avoids) {
					s.forced[v] = l
					changed = true
				}
			}
		}
	}
	return true
}
