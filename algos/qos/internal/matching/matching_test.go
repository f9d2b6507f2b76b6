package matching

import (
	"maps"
	"math/rand/v2"
	"testing"
)

// In these programs a step is its own link: parent*ases + child.
const ases = 6

// bruteForce tries every choice of routes. into has the step by which each AS is entered so far.
func bruteForce(routes [][][]int32, into map[int32]int32, costs []float64) (least float64) {
	if len(routes) == 0 {
		for _, step := range into {
			least += costs[step]
		}
		return least
	}
	least = inf
	for _, route := range routes[0] {
		with, fits := maps.Clone(into), true
		for _, step := range route {
			old, entered := with[step%ases]
			with[step%ases], fits = step, fits && (!entered || old == step)
		}
		if fits {
			least = min(least, bruteForce(routes[1:], with, costs))
		}
	}
	return least
}

func randomRoute(r *rand.Rand, to int32) (steps []int32) {
	at := int32(0)
	for _, v := range r.Perm(ases - 1)[:r.IntN(3)] {
		if next := int32(v + 1); next != to {
			steps, at = append(steps, at*ases+next), next
		}
	}
	return append(steps, at*ases+to)
}

func TestSolveEqualsBruteForce(t *testing.T) {
	r, infeasible := rand.New(rand.NewPCG(1, 1)), 0
	for range 1000 {
		costs, routes := make([]float64, ases*ases), make([][][]int32, 3)
		for step := range costs {
			costs[step] = float64(r.IntN(40)) / 4
		}
		p := New(func(step int32) Link { return Link{Parent: step / ases, Child: step % ases, Cost: costs[step]} })
		for d := range routes {
			for range 1 + r.IntN(5) {
				routes[d] = append(routes[d], randomRoute(r, int32(d+1)))
			}
			p.AddDestination(routes[d])
		}
		steps, gap := p.Solve(inf, func() bool { return false })
		got := 0.0
		for _, step := range steps {
			got += costs[step]
		}
		if steps == nil {
			got = inf
			infeasible++
		}
		if want := bruteForce(routes, map[int32]int32{}, costs); got != want || gap != 0 {
			t.Fatalf("%v: got %v with a gap of %v, want %v", routes, got, gap, want)
		}
	}
	if infeasible == 0 || infeasible > 500 {
		t.Errorf("%d of the programs had no solution", infeasible)
	}
}
