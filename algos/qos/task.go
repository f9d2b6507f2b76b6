package qos

import (
	"cmp"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/base/pqueue"
)

// A task is a request being worked on. It sees only the metrics that have a limit.
type task struct {
	*Network
	Request
	limited  []int
	limits   []float64
	amounts  [][]float64 // by limited metric and step
	deadline time.Time
	ticks    int
	answer   Answer
}

// rounding lets 0.1 + 0.2 meet a limit of 0.3.
const rounding = 1e-12

// What the zero values of a Request mean.
const (
	usualTimeout        = 10 * time.Second
	usualMemory         = 1e9
	usualMaxHops        = 8
	usualThresholdAfter = 8
)

// newTask sorts the destinations, and drops repeated ones and the source.
func newTask(n *Network, r Request) *task {
	r.To = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(r.To))), func(d AS) bool { return d == r.From })
	r.K = max(r.K, 1)
	r.Timeout = cmp.Or(r.Timeout, usualTimeout)
	r.Memory = cmp.Or(r.Memory, usualMemory)
	r.MaxHops = cmp.Or(r.MaxHops, usualMaxHops)
	r.ThresholdAfter = cmp.Or(r.ThresholdAfter, usualThresholdAfter)
	t := &task{Network: n, Request: r, deadline: time.Now().Add(r.Timeout)}
	for m, limit := range r.Limits[:min(len(r.Limits), len(n.metrics))] {
		if limit < inf {
			t.limited = append(t.limited, m)
			t.limits = append(t.limits, limit*(1+rounding))
			t.amounts = append(t.amounts, n.metrics[m])
		}
	}
	return t
}

// has reports whether some ASes are all in the network.
func (n *Network) has(ases ...AS) bool {
	return !slices.ContainsFunc(ases, func(v AS) bool { return v < 0 || int(v) >= n.numASes() })
}

// solverFunc makes a Solver of a function, which it spares the requests with no destination,
// and those whose source or destination is no AS.
type solverFunc struct {
	n     *Network
	solve func(*task) Answer
}

func (s solverFunc) Solve(r Request) Answer {
	if len(r.To) > 0 && (!s.n.has(r.From) || !s.n.has(r.To...)) {
		return Answer{Status: Infeasible}
	}
	t := newTask(s.n, r)
	if len(t.To) == 0 {
		return t.conclude(Optimal, Tree{})
	}
	return s.solve(t)
}

func (t *task) start() State { return t.firstState[t.From] }

// late reports whether the deadline has passed.
func (t *task) late() bool {
	late := time.Now().After(t.deadline)
	t.answer.StoppedEarly = t.answer.StoppedEarly || late
	return late
}

// mustStop is for inner loops: it reads the clock only now and then. A search's
// arrays grow by copying, so a third of the memory is all that they may hold.
func (t *task) mustStop(bytesHeld int) bool {
	if bytesHeld > t.Memory/3 {
		t.answer.StoppedEarly = true
		return true
	}
	t.ticks++
	const clockEvery = 256
	return t.ticks%clockEvery == 0 && t.late()
}

// conclude completes the answer. With no tree, Found means NoneFound, and Optimal Infeasible.
func (t *task) conclude(status Status, trees ...Tree) Answer {
	if len(trees) == 0 && status == Found {
		status = NoneFound
	} else if len(trees) == 0 && status == Optimal {
		status = Infeasible
	}
	t.answer.Status, t.answer.Trees = status, trees
	return t.answer
}

// lowerBounds has each state's least cost, and least of each limited metric, on the way to one AS.
type lowerBounds struct {
	cost    []float64
	amounts [][]float64
}

// allows reports whether a route at s, having used so much, may yet arrive within the limits.
func (h *lowerBounds) allows(s State, used, limits []float64) bool {
	for m, least := range h.amounts {
		if used[m]+least[s] > limits[m] {
			return false
		}
	}
	return h.cost[s] < inf
}

// boundCache keeps bounds from one request to the next, since they do not depend on limits.
type boundCache struct {
	known map[[2]int][]float64 // by destination and metric
	queue *pqueue.Indexed[float64]
}

func (h *boundCache) toward(t *task, d AS) lowerBounds {
	if h.known == nil || 8*len(h.known)*t.NumStates() > t.Memory/3 {
		h.known, h.queue = make(map[[2]int][]float64), pqueue.NewIndexed[float64](t.NumStates())
	}
	bounds := func(metric int) []float64 {
		key := [2]int{int(d), metric}
		if h.known[key] == nil {
			start := time.Now()
			h.known[key] = t.toward(d, t.weights(metric), h.queue)
			t.answer.Bounds += time.Since(start)
		}
		return h.known[key]
	}
	result := lowerBounds{cost: bounds(costMetric)}
	for _, m := range t.limited {
		result.amounts = append(result.amounts, bounds(m))
	}
	return result
}

// rulesOut reports whether the bounds alone prove that no route meets the limits.
func (t *task) rulesOut(h lowerBounds) bool {
	return !h.allows(t.start(), make([]float64, len(t.limits)), t.limits)
}
