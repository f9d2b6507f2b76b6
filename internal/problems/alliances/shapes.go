package alliances

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/cases"
)

// SmallAlliance is one of the generator's, often with other amounts, and with its elements in another order.
func SmallAlliance(i, seed, mostDestinations int) *qos.File {
	const mostOfSmall = 4
	f := gen.SmallAlliance(min(3+i/6, 5+i%3), min(mostDestinations, mostOfSmall)).Example(seed)
	r := cases.NewRand(seed)
	if r.IntN(8) == 0 {
		addMetrics(r, f)
	}
	if r.IntN(2) == 0 {
		changeAmounts(r, f)
	}
	if r.IntN(3) == 0 {
		limitByRoute(r, f)
	}
	cases.Shuffle(r, f.Elements)
	f, _ = asRead(*f) // the generator names every AS in some element
	return f
}

// addMetrics puts others before those that there are, which seldom bind.
func addMetrics(r *rand.Rand, f *qos.File) {
	for range cases.Pick(r, 2, 4, 8, 16) {
		f.Metrics = slices.Insert(slices.Clone(f.Metrics), 0, fmt.Sprint("metric", len(f.Metrics)))
		f.Request.Limits = slices.Insert(f.Request.Limits, 0, cases.Pick(r, NoLimit, 100))
		for i, e := range f.Elements {
			f.Elements[i].Metrics = slices.Insert(e.Metrics, 0, float64(r.IntN(3)))
		}
	}
}

// changeAmounts makes costs, metrics and capacities huge or tiny. Powers of two keep ties as
// they are. It may also put a toll on every element that leaves only the low digits to decide,
// which single precision loses, though they are still far above the rounding that the suite allows.
func changeAmounts(r *rand.Rand, f *qos.File) {
	const toll = 1 << 24
	someScale := func() float64 { return cases.Pick[float64](r, 1, 1<<6, 1<<14, 1<<30, 1<<62, 0x1p140, 0x1p-12, 0x1p-45) }
	costScale, metricScale, capacityScale := someScale(), someScale(), someScale()
	costToll, metricToll := cases.Pick[float64](r, 0, 0, toll), cases.Pick[float64](r, 0, 0, toll)
	capacityToll := cases.Pick[float64](r, 0, toll)
	// Tenths would bring a toll's differences too near to rounding.
	whole := func(amount, toll float64) float64 {
		if toll == 0 {
			return amount
		}
		return toll + float64(int(10*amount+0.5))
	}
	for i := range f.Elements {
		e := &f.Elements[i]
		e.Cost = whole(e.Cost, costToll) * costScale
		e.Capacity = (e.Capacity + capacityToll) * capacityScale
		for m := range e.Metrics {
			e.Metrics[m] = whole(e.Metrics[m], metricToll) * metricScale
		}
	}
	for m, limit := range f.Request.Limits {
		if limit != NoLimit {
			f.Request.Limits[m] = whole(limit, metricToll*float64(1+r.IntN(3))) * metricScale
		}
	}
	if f.Capacity > 0 {
		f.Capacity = (f.Capacity + capacityToll) * capacityScale
	}
}

// limitByRoute sets a limit to just what one of the cheap routes needs, or to a hair less.
func limitByRoute(r *rand.Rand, f *qos.File) {
	const hair, candidates = 0x1p-26, 3
	routes, _ := NewReference(&f.Alliance, f.Capacity).Paths(qos.Request{From: f.Request.From}, f.Request.To[0], candidates)
	if len(routes) == 0 || len(f.Metrics) == 0 {
		return
	}
	m, needed := len(f.Metrics)-1-r.IntN(min(len(f.Metrics), 3)), 0.0
	for _, l := range cases.Pick(r, routes...).Links {
		if l.Element != qos.Free {
			needed += f.Elements[l.Element].Metrics[m]
		}
	}
	f.Request.Limits[m] = needed * cases.Pick(r, 1, 1-hair)
}

// LargeShapes are large, but leave few enough choices for the reference.
func LargeShapes(mostDestinations int, hard bool) []check.Shape[*qos.File] {
	of := func(shape func(*sketch, int), sizes ...int) check.Shape[*qos.File] {
		return check.Shape[*qos.File]{Sizes: sizes, Hard: hard, Draw: func(r *rand.Rand, size int) *qos.File {
			s := &sketch{Rand: r}
			s.Metrics = []string{"delay"}
			s.Request = qos.Request{Limits: []float64{NoLimit}, K: cases.Pick(r, 1, 3)}
			shape(s, size)
			s.Request.To = s.Request.To[:min(len(s.Request.To), mostDestinations)]
			if size <= MostOfModerate && r.IntN(2) == 0 {
				limitByRoute(r, &s.File)
			}
			f, _ := asRead(s.File) // every shape names its source and destinations
			return f
		}}
	}
	return []check.Shape[*qos.File]{
		of(mesh, 8, 8, 9, 9, 10, 10, 11, 11, 12, 12),
		of(corridor, 16, 33, 65, 130, 260),
		of(spokes, 16, 33, 65, 130, 260),
		of(alternatives, cases.Fourfold(cases.Beyond16Bits)...),
		of(crowd, cases.Fourfold(cases.Beyond16Bits)...),
	}
}

// A sketch is a case under construction.
type sketch struct {
	*rand.Rand
	qos.File
}

func (s *sketch) add() qos.AS {
	s.Names = append(s.Names, strconv.Itoa(len(s.Names)+1))
	return qos.AS(len(s.Names) - 1)
}

// sell offers a direction at a random cost of up to 2^16. The more it costs the less its delay tends to be, so that
// a limit on delay makes for a real trade-off.
func (s *sketch) sell(entry, transit, exit qos.AS) {
	const dearest = 1 << 16
	cost := s.IntN(dearest)
	delay := (dearest - cost + s.IntN(dearest/2)) / 64
	s.Elements = append(s.Elements, qos.Element{
		Entry: entry, Transit: transit, Exit: exit, Cost: float64(cost), Capacity: NoLimit, Metrics: []float64{float64(delay)},
	})
}

func (s *sketch) addAfter(v qos.AS) qos.AS {
	next := s.add()
	s.sell(qos.Anyone, v, next)
	return next
}

// mesh is a ring of n ASes with a few chords, in which half of the ASes sell by direction.
func mesh(s *sketch, n int) {
	const chords, destinations = 3, 3
	neighbors := make([][]qos.AS, n)
	link := func(v, w qos.AS) {
		if v != w && !slices.Contains(neighbors[v], w) {
			neighbors[v] = append(neighbors[v], w)
			neighbors[w] = append(neighbors[w], v)
		}
	}
	for range n {
		v := s.add()
		link(v, (v+1)%qos.AS(n))
	}
	for range chords {
		link(s.Int32N(int32(n)), s.Int32N(int32(n)))
	}
	for v := range qos.AS(n) {
		entries := cases.Pick(s.Rand, neighbors[v], []qos.AS{qos.Anyone})
		for _, exit := range neighbors[v] {
			for _, entry := range entries {
				if entry != exit {
					s.sell(entry, v, exit)
				}
			}
		}
	}
	for _, d := range s.Perm(n - 1)[:destinations] {
		s.Request.To = append(s.Request.To, qos.AS(d+1))
	}
	s.Request.K = cases.Pick(s.Rand, 1, 12, 40)
}

// corridor is a route of n hops with three detours on the way.
func corridor(s *sketch, n int) {
	at := s.add()
	for hop := range n {
		next := s.addAfter(at)
		if hop%(n/3) == 1 {
			s.sell(qos.Anyone, s.addAfter(at), next)
		}
		if hop == n/2 || hop == n-1 {
			s.Request.To = slices.Insert(s.Request.To, 0, next)
		}
		at = next
	}
}

// spokes has a hub that sells n exits, each of which is a destination, and n entries at prices of their own.
func spokes(s *sketch, n int) {
	source := s.add()
	hub := s.addAfter(source)
	for range n {
		s.Request.To = append(s.Request.To, s.addAfter(hub))
	}
	slices.Reverse(s.Request.To)
	for range n {
		s.sell(s.add(), hub, s.Request.To[0])
	}
	if s.IntN(2) == 0 {
		s.Request.From = qos.AS(len(s.Names) - 1)
	}
}

// alternatives has more than n elements for one direction. The best come last.
func alternatives(s *sketch, n int) {
	const worthBuying, mostPaths = 4, 300
	source := s.add()
	transit, destination := s.addAfter(source), s.add()
	for i := range n + worthBuying {
		s.sell(source, transit, destination)
		if e := &s.Elements[len(s.Elements)-1]; i < n {
			e.Cost += cases.Beyond16Bits
			e.Metrics[0] += cases.Beyond16Bits
		}
	}
	s.Request.To = []qos.AS{destination}
	if n < mostPaths {
		s.Request.K = n + 1
	}
}

// crowd has n ASes that are of no use to the request, and then a small mesh with the highest indexes.
func crowd(s *sketch, n int) {
	const meshSize = 6
	mesh(s, meshSize)
	useful := s.Elements
	s.Elements, s.Request.K = nil, 2
	for range n / 2 {
		s.addAfter(s.add())
	}
	s.Elements = append(s.Elements, useful...)
}
