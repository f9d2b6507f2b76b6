package qos

import (
	"math"
	"slices"
)

// matcher solves a program by branch-and-bound: a link is either in the tree or out of it.
//
// Bounds come from Lagrangian relaxation. Instead of having to use paid links, each
// destination offers a price for each link. It then takes its cheapest route at those
// prices, and each AS opens the link into it whose offers most exceed its cost. Any
// prices give a lower bound, and subgradient steps raise it (Held and Karp, 1971).
type matcher struct {
	*program
	late     func() bool
	integral bool // whether all costs are

	best     []*programRoute
	bestCost float64 // before there is a best, more than any tree costs
	// openBound is the least bound of the subproblems that time left unsolved.
	openBound float64

	offered, slope []float64       // by link, and by use
	picked         []*programRoute // by destination
	opened         []int32         // by AS: a link, or none
}

// A subproblem has some links decided.
type subproblem struct {
	routes [][]*programRoute // those still possible
	forced []int32           // by AS: the link into it, or none
	prices []float64         // by use
	bound  float64
}

// match returns the steps of the cheapest tree below ceiling that it finds before it is late, or nil.
func (p *program) match(ceiling float64, late func() bool) (steps []int32, gap float64) {
	m := &matcher{
		program: p, late: late, integral: true, bestCost: 1, openBound: inf, picked: make([]*programRoute, len(p.routes)),
		offered: make([]float64, len(p.links)), slope: make([]float64, len(p.uses)), opened: make([]int32, len(p.into)),
	}
	for _, l := range p.links {
		m.integral, m.bestCost = m.integral && l.cost == math.Trunc(l.cost), m.bestCost+2*l.cost
	}
	m.bestCost = min(m.bestCost, ceiling)
	root := subproblem{routes: make([][]*programRoute, len(p.routes)), forced: slices.Repeat([]int32{none}, len(p.into)), prices: make([]float64, len(p.uses))}
	for d, routes := range p.routes {
		for i := range routes {
			root.routes[d] = append(root.routes[d], &routes[i])
		}
	}
	const rootRounds = 400
	m.solve(root, none, rootRounds)

	entered := make([]bool, len(p.into))
	for _, r := range m.best {
		for i, l := range r.links {
			if into := p.links[l].into; !entered[into] {
				entered[into], steps = true, append(steps, r.steps[i])
			}
		}
	}
	if steps != nil && m.openBound < m.bestCost {
		gap = 1 - m.openBound/m.bestCost
	}
	return steps, gap
}

func (m *matcher) solve(s subproblem, banned int32, rounds int) {
	if m.hopeless(s.bound) || !m.narrow(&s, banned) {
		return
	}
	link := m.relax(&s, rounds)
	if link == none || m.hopeless(s.bound) {
		return
	}
	if m.late() {
		m.openBound = min(m.openBound, s.bound)
		return
	}
	const branchRounds = 40
	with := s
	with.forced = slices.Clone(s.forced)
	with.forced[m.links[link].into] = link
	m.solve(with, none, branchRounds)
	m.solve(s, link, branchRounds)
}

func (m *matcher) hopeless(bound float64) bool {
	const tolerance = 1e-9
	if m.integral {
		bound = math.Ceil(bound * (1 - tolerance))
	}
	return bound >= m.bestCost*(1-tolerance)
}

// fits reports whether a route enters each AS by its given link, if it has one.
func (m *matcher) fits(r *programRoute, into []int32) bool {
	return !slices.ContainsFunc(r.links, func(l int32) bool { given := into[m.links[l].into]; return given != none && given != l })
}

// narrow drops the routes that the decisions rule out, and forces the links that some
// destination cannot do without. It reports whether each still has a route.
func (m *matcher) narrow(s *subproblem, banned int32) bool {
	s.routes, s.forced, s.prices = slices.Clone(s.routes), slices.Clone(s.forced), slices.Clone(s.prices)
	out := func(r *programRoute) bool { return !m.fits(r, s.forced) || slices.Contains(r.links, banned) }
	for changed := true; changed; {
		changed = false
		for d, routes := range s.routes {
			if slices.ContainsFunc(routes, out) {
				routes = slices.DeleteFunc(slices.Clone(routes), out)
			}
			if s.routes[d] = routes; len(routes) == 0 {
				return false
			}
			for _, l := range routes[0].links {
				avoids := func(r *programRoute) bool { return !slices.Contains(r.links, l) }
				if into := m.links[l].into; s.forced[into] == none && !slices.ContainsFunc(routes, avoids) {
					s.forced[into], changed = l, true
				}
			}
		}
	}
	return true
}

// relax raises the bound, and returns the link on which the destinations are most
// divided. It returns none if every link that they pick is forced, and so paid for.
func (m *matcher) relax(s *subproblem, rounds int) int32 {
	demand, wanted := make([]float64, len(m.links)), make([]int, len(m.links))
	var undecided int32 = none
	for round, pace, stalled := 1, 1.0, 0; round <= rounds && !m.hopeless(s.bound); round++ {
		bound := m.price(s)
		if stalled++; bound > s.bound {
			s.bound, stalled = bound, 0
		} else if stalled > rounds/20+2 {
			pace, stalled = pace/2, 0
		}
		undecided = none
		for _, r := range m.picked {
			for _, l := range r.links {
				if s.forced[m.links[l].into] == none && wanted[l] != round {
					undecided, wanted[l], demand[l] = l, round, demand[l]+1/float64(rounds)
				}
			}
		}
		squares := m.findSlope(s)
		if round%8 == 1 || squares == 0 || undecided == none {
			m.improvise(s, round)
		}
		if squares == 0 || undecided == none || round%32 == 0 && m.late() {
			break
		}
		// Aiming at a distant best would overshoot.
		stride := pace * (min(m.bestCost, 1.2*s.bound+m.bestCost/float64(4*len(m.links))) - bound) / squares
		for use, slope := range m.slope {
			s.prices[use] = max(0, s.prices[use]+stride*slope)
		}
	}
	doubt := func(l int32) float64 {
		return demand[l] * (1.05 - demand[l]) * (m.links[l].cost + s.bound/float64(len(m.routes)))
	}
	for l := range int32(len(m.links)) {
		if undecided != none && doubt(l) > doubt(undecided) {
			undecided = l
		}
	}
	return undecided
}

// price solves the relaxation at the current prices, and returns its value.
func (m *matcher) price(s *subproblem) (bound float64) {
	clear(m.offered)
	for use, l := range m.uses {
		if s.forced[m.links[l].into] != none {
			s.prices[use] = 0
		}
		m.offered[l] += s.prices[use]
	}
	for d, routes := range s.routes {
		least := inf
		for _, r := range routes {
			price := 0.0
			for _, use := range r.uses {
				price += s.prices[use]
			}
			if price < least {
				least, m.picked[d] = price, r
			}
		}
		bound += least
	}
	for v, links := range m.into {
		if m.opened[v] = s.forced[v]; s.forced[v] != none {
			bound += m.links[s.forced[v]].cost
			continue
		}
		least := 0.0
		for _, l := range links {
			if loss := m.links[l].cost - m.offered[l]; loss < least {
				least, m.opened[v] = loss, l
			}
		}
		bound += least
	}
	return bound
}

// findSlope is 1 for a link picked but not opened, and -1 the other way round. It returns the sum of squares.
func (m *matcher) findSlope(s *subproblem) (squares float64) {
	for use, l := range m.uses {
		if m.slope[use] = 0; m.opened[m.links[l].into] == l && s.prices[use] > 0 {
			m.slope[use] = -1
		}
	}
	for _, r := range m.picked {
		for i, l := range r.links {
			if m.slope[r.uses[i]] = 1; m.opened[m.links[l].into] == l {
				m.slope[r.uses[i]] = 0
			}
		}
	}
	for _, slope := range m.slope {
		squares += slope * slope
	}
	return squares
}
