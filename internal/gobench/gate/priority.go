package gate

import (
	"cmp"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/measure"
)

// An urgency is why a benchmark should get the next task. The aim is to spend the budget where it can change the
// verdict. These are in order, the most urgent first.
type urgency int

const (
	// looksSlower is for one whose estimate is beyond the threshold, and that a few more pairs should decide. If it
	// is too noisy for that it is merely open, though with suspectWeight times the usual share of the time.
	looksSlower urgency = iota
	lacksFullRun
	isOpen
	isWorthMore
)

const suspectWeight = 4

// Among equally urgent benchmarks the shortest job goes first, which decides the most within a budget. A job's
// length is the time spent on it plus the forecast of what is to go. That forecast is capped at trustedAhead times
// the time spent, so that a few noisy pairs at the start cannot starve a benchmark.
const trustedAhead = 3

// A decision is in sight if it takes no longer than the benchmark has had so far, and so many full pairs.
const pairsInSight = 4

// A request is the task that a benchmark needs next. Benchmarks of one function that have the same request share a
// task.
type request struct {
	urgency urgency
	length  length
	// exclusive means the whole machine, and isOwed that the budget does not bound it.
	exclusive, isOwed bool
}

// requestOf says what a benchmark wants, if anything. spare is the time of all lanes that is not owed to any.
func (s *scheduler) requestOf(f *function, c *benchmark, spare time.Duration) (w request, ok bool) {
	lacksFull, inSight := c.lacksFullRun(), min(spare, c.spent+pairsInSight*c.runs[full].cost)
	// No verdict comes without a full run. Nor does the default budget drop what is slower in every pair.
	w.isOwed = lacksFull || s.Budget == 0 && c.runs[full].done > 0 && c.has((*series).isWorseInEachPair)
	if s.probe != nil {
		w.isOwed = lacksFull || c.has(func(s *series) bool { return s.isOwed })
	}
	switch {
	case f.abandoned, !w.isOwed && time.Now().After(s.deadline):
		return w, false
	case !c.isUndecided():
		w.urgency = isWorthMore
		if !c.hasShort || slices.ContainsFunc(c.rows, (*series).isInDoubt) {
			w.length = full
		}
		return w, slices.ContainsFunc(c.rows, (*series).isWorthMore) && c.runs[w.length].inFlight == 0
	case c.has(func(s *series) bool { return s.looksWorse() && s.last.ToGo < inSight }):
		w.urgency = looksSlower
	case lacksFull:
		w.urgency = lacksFullRun
	default:
		w.urgency = isOpen
	}

	wantsFull, wantsShort := c.has((*series).wantsFull) || w.urgency == lacksFullRun, c.has((*series).wantsShort)
	switch {
	case c.hasShort && c.runs[short].done == 0: // which shows cheaply whether it needs scope
		return w, c.runs[short].inFlight == 0
	case wantsFull && (c.runs[full].inFlight == 0 || !wantsShort && c.runs[full].done > 0):
		w.length = full
		return w, true
	}
	return w, wantsShort
}

func (c *benchmark) lacksFullRun() bool {
	return c.isUndecided() && c.runs[full].done+c.runs[full].inFlight == 0
}

// A candidate is a benchmark that is waiting for a task.
type candidate struct {
	request
	*function
	*benchmark
}

// task makes the task for a candidate, and adds its siblings that have the same request. Less urgent siblings come
// along too, for as long as they take no more time than the linking and set-up that a task of their own would
// repeat.
func (first candidate) task(candidates []candidate) *task {
	k := &task{request: first.request, function: first.function, scope: first.scope}
	room := first.overhead[k.length]
	for _, c := range candidates {
		if c.function != k.function || c.length != k.length || c.request.exclusive != k.exclusive {
			continue
		}
		runs := c.runs[k.length]
		if c.request != k.request {
			if runs.timed > room {
				continue
			}
			room -= runs.timed
		}
		k.benchmarks, k.expected = append(k.benchmarks, c.benchmark), k.expected+runs.cost
	}
	return k
}

// candidates lists all that want a task, the one to serve first at the front.
func (s *scheduler) candidates() (candidates []candidate) {
	spare := time.Until(s.deadline) * time.Duration(s.lanes)
	for _, f := range s.functions {
		for _, c := range f.benchmarks {
			if c.lacksFullRun() {
				spare -= c.runs[full].cost
			}
		}
	}
	for _, f := range s.functions {
		for _, c := range f.benchmarks {
			if w, ok := s.requestOf(f, c, spare); ok {
				w.exclusive = f.exclusive || f.apart || !c.timings[w.length].sharesCore()
				candidates = append(candidates, candidate{w, f, c})
			}
		}
	}
	// All that lack a full run will get one, so those that need the whole machine may as well follow each other.
	place := func(c candidate) time.Duration {
		if c.urgency == lacksFullRun && c.request.exclusive {
			return measure.Never
		}
		inAll := c.spent + min(c.toGo(), trustedAhead*c.spent)
		if c.has((*series).looksWorse) {
			return inAll / suspectWeight
		}
		return inAll
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.urgency, b.urgency), cmp.Compare(place(a), place(b)))
	})
	return candidates
}
