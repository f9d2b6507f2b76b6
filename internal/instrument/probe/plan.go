package probe

import (
	"math/rand/v2"
	"slices"
	"sort"
)

// Plans are those of probabilistic concurrency testing (Burckhardt and others, 2010). Threads have an order of priority,
// and the first that is not blocked runs. At each of a few stops, the running thread drops to the last place. Most races
// need only one or two of those.
//
// PCT draws its stops evenly among a run's steps. Here each further stop is drawn from what the run before did after
// its last, so it is one that can be met. Most are drawn evenly among the statements, since a resize has thousands
// of steps and few statements. Some come right before a thread would wait, where a wake-up can be lost.
// A stop names a statement, so it keeps its meaning when hash seeds or the history change.

// A Plan says how to interleave threads. Thread 0 is the main one, those that it starts with Together follow, and then
// come the object's own.
type Plan struct {
	// Order has those of Together, the first to run first. Any that it lacks come last.
	Order []int
	// OwnFirst puts a goroutine that the object starts before all others, and not behind them.
	OwnFirst bool
	Stops    []Stop
}

// A Stop is where a thread is preempted: when it comes to a site for the nth time, counted from 1.
type Stop struct {
	Thread int
	Site   *Site
	Nth    int
}

// FirstPlan has no stops.
func FirstPlan(r *rand.Rand, threads int) Plan {
	p := Plan{Order: r.Perm(threads), OwnFirst: r.IntN(2) == 0}
	for i := range p.Order {
		p.Order[i]++
	}
	return p
}

// A step is a thread at a shared site, where it could have been stopped.
type step struct {
	thread int
	site   *Site
}

// Deeper adds a stop to the plan of a run. It reports false if there is no place for one.
func (r *Run) Deeper(random *rand.Rand) (Plan, bool) {
	later := r.trace[r.lastStop:]
	if len(later) == 0 {
		return Plan{}, false
	}
	at := random.IntN(len(later))
	waits := r.waits[sort.SearchInts(r.waits, r.lastStop):]
	switch lot := random.IntN(4); {
	case lot == 0 && len(waits) > 0:
		at = waits[random.IntN(len(waits))] - r.lastStop
	case lot < 3:
		at = randomPlaceOf(later, r.places()[random.IntN(r.Places())], random)
	}
	stop := Stop{Thread: later[at].thread, Site: later[at].site}
	for _, s := range r.trace[:r.lastStop+at+1] {
		if s == later[at] {
			stop.Nth++
		}
	}
	p := r.plan
	p.Stops = append(slices.Clip(p.Stops), stop)
	return p, true
}

// Places counts the different ones at which a thread could have been stopped, after its last stop.
func (r *Run) Places() int { return len(r.places()) }

func (r *Run) places() []step {
	if r.distinct == nil {
		seen := make(map[step]bool)
		for _, s := range r.trace[r.lastStop:] {
			if !seen[s] {
				seen[s], r.distinct = true, append(r.distinct, s)
			}
		}
	}
	return r.distinct
}

// randomPlaceOf is reservoir sampling.
func randomPlaceOf(steps []step, wanted step, random *rand.Rand) (at int) {
	count := 0
	for i, s := range steps {
		if s == wanted {
			if count++; random.IntN(count) == 0 {
				at = i
			}
		}
	}
	return at
}
