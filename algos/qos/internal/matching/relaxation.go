package matching

// Lower bounds come from Lagrangian relaxation. The constraints "a route may use only links that are paid for" are
// dropped, and each destination instead offers a price for each link. The problem then falls apart: each destination
// picks its cheapest route at its own prices, and each AS opens the link into it whose offers most exceed its cost.
// Any prices give a lower bound. Subgradient steps raise it: the price of a link that is picked but not opened goes
// up, and that of one that is opened but not picked goes down (Held and Karp, 1971).

// These were tuned on generated alliances. They change how fast the optimum is found, not what it is.
const (
	// The step size is halved when 1/stallShare of the rounds, and stallExtra more, have not raised the bound.
	stallShare, stallExtra = 20, 2
	// A step aims at no more than targetRaise times the bound, since aiming at a distant best would overshoot.
	targetRaise             = 1.2
	greedyEvery, clockEvery = 8, 32 // rounds
	// fullDemand is just above one, so that a link which is picked in every round can still be branched on.
	fullDemand = 1.05
)

// relax raises the bound, and returns the link to branch on. It returns none if every
// link that the destinations pick is forced, and so paid for.
func (m *matcher) relax(s *subproblem, rounds int) int32 {
	demand := make([]float64, len(m.links)) // the share of the rounds in which a link was picked
	lastPicked := make([]int, len(m.links))
	var undecided int32 = none
	stepSize, stalled := 1.0, 0
	for round := 1; round <= rounds && !m.cannotImprove(s.bound); round++ {
		bound := m.solveRelaxed(s)
		stalled++
		if bound > s.bound {
			s.bound = bound
			stalled = 0
		} else if stalled > rounds/stallShare+stallExtra {
			stepSize /= 2
			stalled = 0
		}

		undecided = none
		for _, r := range m.picked {
			for _, l := range r.links {
				if s.forced[m.links[l].into] == none && lastPicked[l] != round {
					undecided = l
					lastPicked[l] = round
					demand[l] += 1 / float64(rounds)
				}
			}
		}
		squaredNorm := m.findSubgradient(s)
		converged := squaredNorm == 0 || undecided == none
		if converged || round%greedyEvery == 1 {
			m.buildGreedily(s, round)
		}
		if converged || round%clockEvery == 0 && m.late() {
			break
		}

		nudge := m.bestCost / float64(4*len(m.links)) // which gets a bound of zero going
		target := min(m.bestCost, targetRaise*s.bound+nudge)
		step := stepSize * (target - bound) / squaredNorm
		for use, slope := range m.subgradient {
			s.prices[use] = max(0, s.prices[use]+step*slope)
		}
	}
	if undecided == none {
		return none
	}
	return m.mostFractional(s, demand, undecided)
}

// mostFractional picks the link whose demand is nearest to a half, and among such the most expensive. Deciding that
// one moves the bound most, whichever way it goes.
func (m *matcher) mostFractional(s *subproblem, demand []float64, best int32) int32 {
	score := func(l int32) float64 {
		stake := m.links[l].cost + s.bound/float64(len(m.routes))
		return demand[l] * (fullDemand - demand[l]) * stake
	}
	for l := range int32(len(m.links)) {
		if score(l) > score(best) {
			best = l
		}
	}
	return best
}

// solveRelaxed sets picked and opened at the current prices, and returns the bound that they give.
func (m *matcher) solveRelaxed(s *subproblem) (bound float64) {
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
		m.opened[v] = s.forced[v]
		if s.forced[v] != none {
			bound += m.links[s.forced[v]].cost
			continue
		}
		least := 0.0
		for _, l := range links {
			if reducedCost := m.links[l].cost - m.offered[l]; reducedCost < least {
				least, m.opened[v] = reducedCost, l
			}
		}
		bound += least
	}
	return bound
}

// findSubgradient gives a use 1 if its link is picked but not opened, and -1 the other way round.
func (m *matcher) findSubgradient(s *subproblem) (squaredNorm float64) {
	isOpened := func(l int32) bool { return m.opened[m.links[l].into] == l }
	for use, l := range m.uses {
		m.subgradient[use] = 0
		if isOpened(l) && s.prices[use] > 0 {
			m.subgradient[use] = -1
		}
	}
	for _, r := range m.picked {
		for i, l := range r.links {
			m.subgradient[r.uses[i]] = 1
			if isOpened(l) {
				m.subgradient[r.uses[i]] = 0
			}
		}
	}
	for _, slope := range m.subgradient {
		squaredNorm += slope * slope
	}
	return squaredNorm
}
