package alliances

import (
	"math"
	"slices"

	"github.com/routebench/routebench/algos/qos"
)

// An Arrival is traffic that has come from Entry into Transit, or that starts there
// if Entry is qos.Anyone.
type Arrival struct{ Entry, Transit qos.AS }

// A purchase takes traffic from one arrival to the next, by an element or for free.
type purchase struct {
	from, to int
	element  int32
}

// Reference is the graph of an alliance's arrivals, worked out from its elements alone.
type Reference struct {
	*qos.Alliance
	// Arrivals has the start at each AS, in their order, and then one for each link.
	Arrivals     []Arrival
	out, into    [][]purchase // by arrival
	knownByGoals map[goal][]float64
}

// A goal is a destination, and what to spend least of on the way: a metric or the cost.
type goal struct {
	to     qos.AS
	amount int
}

const cost = -1

// NewReference leaves out the elements below a capacity.
func NewReference(alliance *qos.Alliance, capacity float64) *Reference {
	a := &Reference{Alliance: alliance, knownByGoals: make(map[goal][]float64)}
	places := make(map[Arrival]int)
	exits := make([][]qos.AS, len(a.Names))
	add := func(arrival Arrival) {
		if _, known := places[arrival]; known {
			return
		}
		places[arrival] = len(a.Arrivals)
		a.Arrivals = append(a.Arrivals, arrival)
		if arrival.Entry != qos.Anyone {
			exits[arrival.Entry] = append(exits[arrival.Entry], arrival.Transit)
		}
	}
	for v := range qos.AS(len(a.Names)) {
		add(Arrival{qos.Anyone, v})
	}
	sold := make(map[[3]qos.AS][]int32)
	for i, e := range a.Elements {
		add(Arrival{e.Entry, e.Transit})
		add(Arrival{e.Transit, e.Exit})
		direction := [3]qos.AS{e.Entry, e.Transit, e.Exit}
		sold[direction] = append(sold[direction], int32(i))
	}

	a.out = make([][]purchase, len(a.Arrivals))
	a.into = make([][]purchase, len(a.Arrivals))
	for from, arrival := range a.Arrivals {
		for _, exit := range exits[arrival.Transit] {
			elements := sold[[3]qos.AS{arrival.Entry, arrival.Transit, exit}]
			if elements == nil {
				elements = sold[[3]qos.AS{qos.Anyone, arrival.Transit, exit}]
			}
			if elements == nil && arrival.Entry == qos.Anyone {
				elements = []int32{qos.Free}
			}
			for _, element := range elements {
				if element == qos.Free || a.Elements[element].Capacity >= capacity {
					p := purchase{from, places[Arrival{arrival.Transit, exit}], element}
					a.out[p.from] = append(a.out[p.from], p)
					a.into[p.to] = append(a.into[p.to], p)
				}
			}
		}
	}
	return a
}

func (a *Reference) price(element int32, amount int) float64 {
	switch {
	case element == qos.Free:
		return 0
	case amount == cost:
		return a.Elements[element].Cost
	}
	return a.Elements[element].Metrics[amount]
}

// Bounds gives, by arrival, the cost of the cheapest walk to an AS. The slice is shared.
func (a *Reference) Bounds(to qos.AS) []float64 { return a.least(goal{to, cost}) }

// least improves each arrival's figure until nothing changes (Bellman and Ford).
func (a *Reference) least(g goal) []float64 {
	if known, ok := a.knownByGoals[g]; ok {
		return known
	}
	least := slices.Repeat([]float64{math.Inf(1)}, len(a.Arrivals))
	queued := make([]bool, len(a.Arrivals))
	var improved []int
	for i, arrival := range a.Arrivals {
		if arrival.Transit == g.to {
			least[i] = 0
			improved = append(improved, i)
		}
	}
	for ; len(improved) > 0; improved = improved[1:] {
		queued[improved[0]] = false
		for _, p := range a.into[improved[0]] {
			sum := a.price(p.element, g.amount) + least[p.to]
			if sum >= least[p.from] {
				continue
			}
			least[p.from] = sum
			if !queued[p.from] {
				queued[p.from] = true
				improved = append(improved, p.from)
			}
		}
	}
	a.knownByGoals[g] = least
	return least
}
