package qos_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/internal/fortests/slow"
	"github.com/routebench/routebench/props/model"
)

// smallInstance has up to 12 ASes. In turn they are undirected, directed, within limits, and priced by entry as well.
func smallInstance(seed int) (*qos.Alliance, qos.Request) {
	r, kind := rand.New(rand.NewPCG(uint64(seed), 0)), seed%4
	n, dearest := qos.AS(4+r.IntN(9)), []int{3, 10, 1000}[r.IntN(3)]
	a, density := &qos.Alliance{Metrics: []string{"delay", "loss"}}, 0.2+0.8*r.Float64()*r.Float64()
	sell := func(entry, transit, exit qos.AS) {
		a.Elements = append(a.Elements, qos.Element{
			Entry: entry, Transit: transit, Exit: exit, Cost: float64(r.IntN(dearest + 1)), Metrics: []float64{float64(r.IntN(10)), float64(r.IntN(10))},
		})
	}
	for u := range n {
		a.Names = append(a.Names, fmt.Sprint(u))
		for v := range n {
			if u == v || kind == 0 && u > v || r.Float64() > density {
				continue
			}
			sell(qos.Anyone, u, v)
			if back := a.Elements[len(a.Elements)-1]; kind == 0 {
				back.Transit, back.Exit = v, u
				a.Elements = append(a.Elements, back)
			}
			for entry := range n {
				if kind == 3 && entry != u && r.Float64() < density/3 {
					sell(entry, u, v)
				}
			}
		}
	}
	request := qos.Request{}
	for _, v := range r.Perm(int(n) - 1)[:2+r.IntN(int(n)-2)] {
		request.To = append(request.To, qos.AS(v+1))
	}
	if kind >= 2 {
		request.Limits = []float64{float64(8 + r.IntN(15)), float64(8 + r.IntN(15))}[:r.IntN(3)]
	}
	return a, request
}

// A subtrees is an exact solver that shares nothing with refine's. It lists, for each root, way in and set of ASes
// below it, the subtrees that no other beats in both cost and height.
type subtrees struct {
	sold   map[[3]qos.AS][]qos.Element
	limits []float64
	n      qos.AS
	wanted int
	split  map[[2]qos.AS]bool
	known  [][][3]float64
	// most is a cost that the cheapest tree is known not to exceed.
	most float64
}

func cheapestBySubsets(a *qos.Alliance, r qos.Request, most float64) float64 {
	s := subtrees{sold: map[[3]qos.AS][]qos.Element{}, split: map[[2]qos.AS]bool{}, limits: append(slices.Clone(r.Limits), 1e9, 1e9), n: qos.AS(len(a.Names)), most: most}
	s.known = make([][][3]float64, 2*(s.n+1)*s.n<<s.n)
	for _, e := range a.Elements {
		e.Metrics = append(slices.Clone(e.Metrics[:len(r.Limits)]), 0, 0)
		key := [3]qos.AS{e.Entry, e.Transit, e.Exit}
		s.sold[key], s.split[[2]qos.AS(key[:2])] = append(s.sold[key], e), true
	}
	// The source's first hop is free where only its neighbour names the link. It enters itself, to tell that from transit.
	s.split[[2]qos.AS{r.From, r.From}] = true
	for _, e := range a.Elements {
		if e.Entry == r.From && s.sold[[3]qos.AS{qos.Anyone, r.From, e.Transit}] == nil {
			s.sold[[3]qos.AS{r.From, r.From, e.Transit}] = []qos.Element{{Metrics: make([]float64, 2)}}
		}
	}
	for _, d := range r.To {
		s.wanted |= 1 << d
	}
	best := math.Inf(1)
	for below := range 1 << s.n {
		if below&s.wanted == s.wanted && below>>r.From&1 == 0 {
			for _, tree := range s.list(r.From, r.From, below, false) {
				best = min(best, tree[0])
			}
		}
	}
	return best
}

// list gives cost and heights of the subtrees that have exactly some ASes below the root, perhaps all under one child.
func (s *subtrees) list(entry, root qos.AS, below int, oneChild bool) [][3]float64 {
	if below == 0 {
		return make([][3]float64, s.wanted>>root&1)
	}
	if !s.split[[2]qos.AS{entry, root}] {
		entry = qos.Anyone
	}
	return s.memoised(entry, root, below, oneChild)
}

func (s *subtrees) memoised(entry, root qos.AS, below int, oneChild bool) [][3]float64 {
	index := 2 * (int((entry+1)*s.n+root)<<s.n | below)
	if oneChild {
		index++
	}
	if s.known[index] != nil {
		return s.known[index]
	}
	front := [][3]float64{}
	for child := range s.n {
		if !oneChild || below>>child&1 == 0 {
			continue
		}
		elements := s.sold[[3]qos.AS{entry, root, child}]
		if elements == nil {
			elements = s.sold[[3]qos.AS{qos.Anyone, root, child}]
		}
		for _, e := range elements {
			for _, t := range s.list(root, child, below&^(1<<child), false) {
				front = s.with(front, [3]float64{t[0] + e.Cost, t[1] + e.Metrics[0], t[2] + e.Metrics[1]})
			}
		}
	}
	for part := below; part > 0 && !oneChild; part = (part - 1) & below {
		if part&-below&below == 0 || part&s.wanted == 0 { // the part with the lowest AS comes first
			continue
		}
		for _, t := range s.memoised(entry, root, part, true) {
			if part == below {
				front = s.with(front, t)
				continue
			}
			for _, rest := range s.memoised(entry, root, below&^part, false) {
				front = s.with(front, [3]float64{t[0] + rest[0], max(t[1], rest[1]), max(t[2], rest[2])})
			}
		}
	}
	s.known[index] = front
	return front
}

func (s *subtrees) with(front [][3]float64, t [3]float64) [][3]float64 {
	noWorse := func(a, b [3]float64) bool { return a[0] <= b[0] && a[1] <= b[1] && a[2] <= b[2] }
	if !noWorse(t, [3]float64{s.most, s.limits[0], s.limits[1]}) || slices.ContainsFunc(front, func(old [3]float64) bool { return noWorse(old, t) }) {
		return front
	}
	return append(slices.DeleteFunc(front, func(old [3]float64) bool { return noWorse(t, old) }), t)
}

func requireOptima(t *testing.T, instances int) {
	feasible := 0
	for seed := range instances {
		a, r := smallInstance(seed)
		answer, got, status := qos.NewRefine(network(t, a, 0)).Solve(r), math.Inf(1), qos.Infeasible
		for _, tree := range answer.Trees {
			got, status = tree.Cost, qos.Optimal
			feasible++
			if err := model.NewMarket(a, 0).Validate(r, tree); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
		if want := cheapestBySubsets(a, r, got); got != want || answer.Status != status {
			t.Errorf("seed %d: got %v (%s), want %v", seed, got, answer.Status, want)
		}
	}
	if t.Logf("%d of %d are feasible", feasible, instances); feasible < instances/2 || feasible == instances {
		t.Fail()
	}
}

func TestSmallTreesAreOptimalAndSaySo(t *testing.T) { requireOptima(t, 100) }

var instances = flag.Int("instances", 1000, "how many small instances refine is compared with an exact solver on")

func TestManySmallTreesAreOptimal(t *testing.T) {
	slow.Because(t, "its exact solver goes through every set of ASes")
	requireOptima(t, *instances)
}
