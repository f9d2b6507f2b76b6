package qos

import (
	"errors"
	"io"
	"time"

	"github.com/routebench/routebench/algos/qos/internal/matching"
)

// newRCOM is route collection and optimal matching (Secci, Rougier and Pattavina). It
// collects some good routes to each destination, and then picks one for each so that
// together they form the cheapest tree.
func newRCOM(n *Network) Solver {
	return solverFunc{n, (&collector{boundCache: new(boundCache)}).collectAndMatch}
}

func newPlainRCOM(n *Network) Solver { return solverFunc{n, new(collector).collectAndMatch} }

func newProgram(n *Network) *matching.Program {
	return matching.New(func(step int32) matching.Link {
		return matching.Link{Parent: n.parent(step), Child: n.child(step), Element: n.steps[step].Element, Cost: n.costs[step]}
	})
}

// collectProgram leaves half of the time for the matching. It returns nil if the request is infeasible.
func (c *collector) collectProgram(t *task) *matching.Program {
	deadline := t.deadline
	t.deadline = deadline.Add(-t.Timeout / 2)
	defer func() { t.deadline = deadline }()
	if !c.collect(t, t.To) {
		return nil
	}
	p := newProgram(t.Network)
	for _, b := range c.collected {
		routes := make([][]int32, len(b.routes))
		for i, route := range b.routes {
			routes[i] = c.route(route)
		}
		p.AddDestination(routes)
	}
	return p
}

func (c *collector) collectAndMatch(t *task) Answer {
	p := c.collectProgram(t)
	if p == nil {
		return t.conclude(Infeasible)
	}
	start := time.Now()
	steps, gap := p.Solve(inf, t.late)
	t.answer.Matching, t.answer.Gap = time.Since(start), gap
	if steps == nil {
		return t.conclude(NoneFound)
	}
	return t.conclude(Found, t.tree(steps))
}

// WriteMatching collects routes as rcom does, and writes the integer program that it
// would then solve, in the LP format that CBC, GLPK, CPLEX and Gurobi read.
func WriteMatching(w io.Writer, n *Network, r Request) error {
	if !n.has(r.From) || !n.has(r.To...) {
		return errors.New("the request lacks a source, or names an AS that is not in the alliance")
	}
	t := newTask(n, r)
	p := (&collector{boundCache: new(boundCache)}).collectProgram(t)
	if p == nil || len(t.To) == 0 || p.LacksRoutes() {
		return errors.New("there is no program to write: no route was collected to some destination")
	}
	return p.WriteLP(w)
}
