package alliances

import (
	"container/heap"
	"math"
	"slices"

	"github.com/routebench/routebench/algos/qos"
)

// mostBeginnings bounds a search for paths to about a second and 300 MB.
const mostBeginnings = 2_000_000

// limitRounding lets 0.1 + 0.2 meet a limit of 0.3.
const limitRounding = 1e-12

// A beginning is the first part of a route, and a node of the A* search.
type beginning struct {
	before  *beginning
	arrival int
	element int32
	cost    float64
	used    []float64 // of each metric that has a limit
	// promise is the least that a route which begins so can cost.
	promise float64
}

// Paths gives the k cheapest routes from r's source to an AS within r's limits, or all
// if there are fewer. It always extends the beginning with the best promise, so routes
// are completed in order of cost. That can take exponential time: if it gives up,
// complete is false, and the routes found so far are still the cheapest.
func (a *Reference) Paths(r qos.Request, to qos.AS, k int) (routes []qos.Tree, complete bool) {
	limits := r.Limits[:min(len(r.Limits), len(a.Metrics))]
	bounds := a.Bounds(to)
	open := &beginnings{{arrival: int(r.From), used: make([]float64, len(limits))}}
	for made := 0; open.Len() > 0 && len(routes) < k; {
		if made > mostBeginnings {
			return routes, false
		}
		b := heap.Pop(open).(*beginning)
		if a.Arrivals[b.arrival].Transit == to {
			routes = append(routes, a.route(b))
			continue
		}
		for _, p := range a.out[b.arrival] {
			if math.IsInf(bounds[p.to], 1) || a.visits(b, a.Arrivals[p.to].Transit) {
				continue
			}
			next := &beginning{before: b, arrival: p.to, element: p.element, used: slices.Clone(b.used)}
			next.cost = b.cost + a.price(p.element, cost)
			next.promise = next.cost + bounds[p.to]
			fits := true
			for metric, limit := range limits {
				next.used[metric] += a.price(p.element, metric)
				fits = fits && next.used[metric]+a.least(goal{to, metric})[p.to] <= limit*(1+limitRounding)
			}
			if fits {
				heap.Push(open, next)
				made++
			}
		}
	}
	return routes, true
}

func (a *Reference) visits(b *beginning, v qos.AS) bool {
	for ; b != nil; b = b.before {
		if a.Arrivals[b.arrival].Transit == v {
			return true
		}
	}
	return false
}

func (a *Reference) route(b *beginning) qos.Tree {
	t := qos.Tree{Cost: b.cost}
	for ; b.before != nil; b = b.before {
		arrival := a.Arrivals[b.arrival]
		t.Links = append(t.Links, qos.Link{Parent: arrival.Entry, Child: arrival.Transit, Element: b.element})
	}
	slices.Reverse(t.Links)
	return t
}

// beginnings is a heap by promise. Of two that tie, the one that has come further goes first.
type beginnings []*beginning

func (h beginnings) Len() int      { return len(h) }
func (h beginnings) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *beginnings) Push(b any)   { *h = append(*h, b.(*beginning)) }

func (h beginnings) Less(i, j int) bool {
	if h[i].promise != h[j].promise {
		return h[i].promise < h[j].promise
	}
	return h[i].cost > h[j].cost
}

func (h *beginnings) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
