package gen

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/algos/qos"
)

// SmallAlliance generates alliances of at most maxASes (at least 2), each with a request
// to at most maxDestinations. They mix directional elements with those for any entry,
// have ties and free elements, and limits and capacities that often just bind. In some
// the cheapest walk revisits an AS, or the cheapest routes part and meet again.
func SmallAlliance(maxASes, maxDestinations int) *rapid.Generator[*qos.File] {
	return rapid.Custom(func(t *rapid.T) *qos.File {
		r := evenly(t)
		n, s := maxASes-r.IntN(maxASes-1)/2, allianceSketch{Rand: r}
		for v := range n {
			s.Names = append(s.Names, strconv.Itoa(v+1))
		}
		s.Metrics, s.unit = []string{"delay", "jitter", "loss"}[:pick(r, []int{0, 1, 1, 1, 2, 3})], pick(r, []float64{1, 1, 1, 10})
		for _, d := range r.Perm(n - 1)[:1+r.IntN(min(maxDestinations, n-1))] {
			s.Request.To = append(s.Request.To, qos.AS(d+1))
		}
		density := 0.3 + 0.5*r.Float64()
		switch shape := r.IntN(6); {
		case shape == 0 && n >= 5:
			s.plantLoop()
			density /= 2
		case shape == 1 && n >= 6 && maxDestinations > 1:
			s.plantRejoining()
			density /= 2
		}
		s.scatter(n, density, pick(r, []float64{0, 0, 0.3, 1}))
		for range s.Metrics {
			s.Request.Limits = append(s.Request.Limits,
				pick(r, []float64{math.Inf(1), float64(r.IntN(8)), float64(r.IntN(12)), float64(r.IntN(20))})/s.unit)
		}
		s.Capacity = pick(r, []float64{0, 0, 2})
		if maxDestinations == 1 {
			s.Request.K = pick(r, []int{1, 1, 2, 5})
		}
		return &s.File
	})
}

type allianceSketch struct {
	*rand.Rand
	qos.File
	unit float64 // amounts are whole numbers over this
}

func (s *allianceSketch) sell(entry, transit, exit qos.AS, cost int) {
	e := qos.Element{
		Entry:    entry,
		Transit:  transit,
		Exit:     exit,
		Cost:     float64(cost) / s.unit,
		Capacity: pick(s.Rand, []float64{1, 2, 3, math.Inf(1), math.Inf(1)}),
	}
	for range s.Metrics {
		e.Metrics = append(e.Metrics, float64(s.IntN(6))/s.unit)
	}
	s.Elements = append(s.Elements, e)
}

// sellRoute sells the directions along some ASes.
func (s *allianceSketch) sellRoute(cost int, ases ...qos.AS) {
	for i := 2; i < len(ases); i++ {
		s.sell(ases[i-2], ases[i-1], ases[i], cost)
	}
}

// plantLoop makes it cheaper to come to AS 1 a second time than to go straight on.
func (s *allianceSketch) plantLoop() {
	s.sellRoute(0, 0, 1, 2, 3, 1, 4)
	s.sellRoute(9, 0, 1, 4)
	s.Request.To[0] = 4
}

// plantRejoining leads the cheapest routes to ASes 4 and 5 into AS 3 by different entries.
func (s *allianceSketch) plantRejoining() {
	s.sellRoute(1, 0, 1, 3, 4)
	s.sellRoute(1, 0, 2, 3, 5)
	s.sellRoute(9, 1, 3, 5)
	s.Request.To = []qos.AS{4, 5}
}

// scatter links ASes at random. Each sells to any entry with the chance anyEntry.
func (s *allianceSketch) scatter(n int, density, anyEntry float64) {
	neighbors := make([][]qos.AS, n)
	for v := range qos.AS(n) {
		for w := range v {
			if s.Float64() < density || w == v-1 && len(neighbors[v]) == 0 {
				neighbors[v], neighbors[w] = append(neighbors[v], w), append(neighbors[w], v)
			}
		}
	}
	undirected := anyEntry == 1 && s.IntN(2) == 0
	for v := range qos.AS(n) {
		open := s.Float64() < anyEntry
		for _, exit := range neighbors[v] {
			if undirected && exit < v {
				cost := s.IntN(10)
				s.sell(qos.Anyone, v, exit, cost)
				s.sell(qos.Anyone, exit, v, cost)
			}
			for _, entry := range append(slices.Clone(neighbors[v]), qos.Anyone) {
				offered := !undirected && entry != exit &&
					(entry == qos.Anyone && open || entry != qos.Anyone && anyEntry < 1 && (!open || s.IntN(3) == 0))
				for chance := 0.85; offered && s.Float64() < chance; chance = 0.05 {
					s.sell(entry, v, exit, s.IntN(10))
				}
			}
		}
	}
	// A file names an AS only in an element.
	for v := range qos.AS(n) {
		if !slices.ContainsFunc(s.Elements, func(e qos.Element) bool { return e.Transit == v || e.Exit == v || e.Entry == v }) {
			s.sell(qos.Anyone, (v+1)%qos.AS(n), v, s.IntN(10))
		}
	}
}
