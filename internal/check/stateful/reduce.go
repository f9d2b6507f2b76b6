package stateful

import (
	"slices"
)

// A history is reduced by passes, each of which goes through its edits once and keeps those that still fail. The passes
// are repeated until none helps. A pass does not start over after a success, so a thousand calls need a few thousand tries.

// A reducer edits the simplest history so far that fails.
type reducer[S any] struct {
	*Machine[S]
	best  History
	fails func(History) bool
	spent func() bool
	// steps counts the edits that were taken.
	steps int
}

func (m *Machine[S]) reduce(h History, fails func(History) bool, spent func() bool) {
	r := &reducer[S]{Machine: m, best: h, fails: fails, spent: spent}
	r.trimEnds()
	for before := -1; r.steps > before; {
		before = r.steps
		for _, pass := range []func(){r.lessConcurrent, r.smallerSize, r.dropOperations, r.dropRuns} {
			pass()
		}
		for _, pass := range []func(){r.dropKeys, r.mergeKeys, r.dropPairs, r.renumber, r.lowerKeys, r.lowerEach, r.fewerStops} {
			if r.steps == before { // these cost more, and suit only a history that is short already
				pass()
			}
		}
	}
}

func (r *reducer[S]) try(h History) bool {
	h.effort, h.schedule = Shrinking, r.best.schedule.forShrinking()
	if h = h.tidied(); r.spent() || !r.fails(h) {
		return false
	}
	r.best = h
	r.steps++
	return true
}

// tryWithEitherSize also tries a size that is less by one, since an object that has lost a key stays full that way.
func (r *reducer[S]) tryWithEitherSize(h History) bool {
	return r.try(h) || h.Size > 1 && r.try(History{Size: h.Size - 1, Stages: h.Stages})
}

// tidied drops goroutines that have no calls. One alone is no goroutine.
func (h History) tidied() History {
	busy := slices.DeleteFunc(slices.Clone(h.goroutines()), func(calls []Call) bool { return len(calls) == 0 })
	if len(busy) < 2 {
		h.Stages = [][]Call{h.Calls()}
	} else {
		h.Stages = slices.Concat(h.Stages[:1], busy, h.Stages[len(h.Stages)-1:])
	}
	return h
}

func (h History) with(stage int, calls []Call) History {
	h.Stages = slices.Clone(h.Stages)
	h.Stages[stage] = calls
	return h
}

// without gives a copy that lacks some calls. They count from 0, through all stages.
func (h History) without(drops func(i int, c Call) bool) History {
	stages, i := make([][]Call, len(h.Stages)), 0
	for stage, calls := range h.Stages {
		for _, c := range calls {
			if !drops(i, c) {
				stages[stage] = append(stages[stage], c)
			}
			i++
		}
	}
	return History{Size: h.Size, Stages: stages}
}

func (h History) len() (n int) {
	for _, calls := range h.Stages {
		n += len(calls)
	}
	return n
}

// mostForPairs bounds the calls of a history whose pairs of calls, or of keys, are gone through.
const mostForPairs = 30

// trimEnds finds the shortest start that fails, and the shortest end of that, with one failure each. That matters where
// each failure is a hang that must be waited out.
func (r *reducer[S]) trimEnds() {
	const mostCalls = 100
	if r.best.isConcurrent() || r.best.len() > mostCalls {
		return
	}
	for _, part := range []func(calls []Call, n int) []Call{
		func(calls []Call, n int) []Call { return calls[:n] },
		func(calls []Call, n int) []Call { return calls[len(calls)-n:] },
	} {
		for n := 1; n < r.best.len(); n++ {
			r.try(r.best.with(0, part(r.best.Stages[0], n)))
		}
	}
}

// lessConcurrent puts all calls in a row, drops a goroutine, or moves a call out of one.
func (r *reducer[S]) lessConcurrent() {
	if !r.best.isConcurrent() || r.try(History{Size: r.best.Size, Stages: [][]Call{r.best.Calls()}}) {
		return
	}
	for g := 1; g < len(r.best.Stages)-1; {
		h, calls, last := r.best, r.best.Stages[g], len(r.best.Stages)-1
		if !r.try(h.with(g, nil)) &&
			!r.try(h.with(g, calls[1:]).with(0, slices.Concat(h.Stages[0], calls[:1]))) &&
			!r.try(h.with(g, calls[:len(calls)-1]).with(last, slices.Concat(calls[len(calls)-1:], h.Stages[last]))) {
			g++
		}
	}
}

// lowered calls try with ever closer numbers below n, from least on, until it takes one. Then it goes on from there.
// A number from a file's own values is below zero, and counts as above all others.
func lowered(n, least int, try func(int) bool) {
	if n < 0 {
		try(least)
	}
	for step := n - least; step > 0; {
		if try(n - step) {
			n, step = n-step, n-step-least
		} else {
			step /= 2
		}
	}
}

// fewerStops searches the same history again, for a schedule with one stop less.
func (r *reducer[S]) fewerStops() {
	if s := r.best.schedule; s != nil && s.plan != nil && len(s.plan.Stops) > 0 && !r.spent() {
		h := r.best
		if h.effort, h.schedule = Shrinking, (&schedule{fewerStopsThan: len(s.plan.Stops)}); r.fails(h) {
			r.best = h
			r.steps++
		}
	}
}

func (r *reducer[S]) smallerSize() {
	lowered(r.best.Size, 1, func(size int) bool { return r.try(History{Size: size, Stages: r.best.Stages}) })
}

// dropOperations drops all calls of one operation, such as the reads, except for the last call of all.
func (r *reducer[S]) dropOperations() {
	for op := range r.Ops {
		last := r.best.len() - 1
		if h := r.best.without(func(i int, c Call) bool { return c.Op == op && i < last }); h.len() < last {
			r.try(h)
		}
	}
}

// dropRuns is delta debugging: it drops halves, then quarters, and so on down to single calls. It works from the end,
// where the calls after the wrong one are.
func (r *reducer[S]) dropRuns() {
	for width := (r.best.len() + 1) / 2; width > 0; width /= 2 {
		for end := r.best.len(); end > 0 && !r.spent(); end -= width {
			r.try(r.best.without(func(i int, _ Call) bool { return end-width <= i && i < end }))
		}
	}
}

// An arg is an argument as the calls of a history share it.
type arg struct {
	param
	number int
}

// used lists the arguments of one sort, in the order of their first use.
func (r *reducer[S]) used(sort Sort) (args []arg) {
	seen := make(map[arg]bool)
	for _, c := range r.best.Calls() {
		for i, p := range r.params[c.Op] {
			if a := (arg{p, c.Args[i]}); p.sort == sort && !seen[a] {
				args, seen[a] = append(args, a), true
			}
		}
	}
	return args
}

// renamed gives each argument another number. It is told the places of the call and of the argument.
func (r *reducer[S]) renamed(number func(a arg, call, place int) int) History {
	h, i := History{Size: r.best.Size}, 0
	for _, calls := range r.best.Stages {
		calls = slices.Clone(calls)
		for j, c := range calls {
			calls[j].Args = make([]int, len(c.Args))
			for place, p := range r.params[c.Op] {
				calls[j].Args[place] = number(arg{p, c.Args[place]}, i, place)
			}
			i++
		}
		h.Stages = append(h.Stages, calls)
	}
	return h
}

// replaced gives one argument another number, in all its calls.
func (r *reducer[S]) replaced(old arg, number int) History {
	return r.renamed(func(a arg, _, _ int) int {
		if a == old {
			return number
		}
		return a.number
	})
}

// dropKeys drops all calls with one key.
func (r *reducer[S]) dropKeys() {
	for _, key := range r.used(Key) {
		if r.spent() {
			return
		}
		h := r.best.without(func(_ int, c Call) bool {
			for i, p := range r.params[c.Op] {
				if (arg{p, c.Args[i]}) == key {
					return true
				}
			}
			return false
		})
		if h.len() < r.best.len() {
			r.tryWithEitherSize(h)
		}
	}
}

// mergeKeys gives the calls with one key to an earlier one.
func (r *reducer[S]) mergeKeys() {
	keys := r.used(Key)
	for later := 0; later < len(keys) && r.best.len() <= mostForPairs; later++ {
		for _, earlier := range keys[:later] {
			if earlier.param == keys[later].param && r.tryWithEitherSize(r.replaced(keys[later], earlier.number)) {
				return
			}
		}
	}
}

// dropPairs drops two calls that may undo each other, or one call and one of the size.
func (r *reducer[S]) dropPairs() {
	for a := 0; a < r.best.len() && r.best.len() <= mostForPairs; a++ {
		for b := a; b < r.best.len(); b++ {
			h := r.best.without(func(i int, _ Call) bool { return i == a || i == b })
			if a < b && r.try(h) || h.Size > 1 && r.try(History{Size: h.Size - 1, Stages: h.Stages}) {
				return
			}
		}
	}
}

// least is the number that an argument is lowered to. Values stay above 0, so that they differ from what a missing entry gives.
func (p param) least() int {
	if p.sort == Value {
		return 1
	}
	return 0
}

// renumber numbers keys, and then values, in the order of their first use.
func (r *reducer[S]) renumber() {
	for _, sort := range []Sort{Key, Value} {
		var before, after []uint
		numbers, count := make(map[arg]int), make(map[param]int)
		for _, a := range r.used(sort) {
			numbers[a] = a.least() + count[a.param]
			count[a.param]++
			before, after = append(before, uint(a.number)), append(after, uint(numbers[a]))
		}
		if slices.Compare(after, before) < 0 {
			r.try(r.renamed(func(a arg, _, _ int) int {
				if a.sort == sort {
					return numbers[a]
				}
				return a.number
			}))
		}
	}
}

// lowerKeys lowers a key in all its calls at once.
func (r *reducer[S]) lowerKeys() {
	if r.best.len() > mostForPairs {
		return
	}
	for _, key := range r.used(Key) {
		lowered(key.number, 0, func(number int) (ok bool) {
			if ok = slices.Contains(r.used(Key), key) && r.try(r.replaced(key, number)); ok {
				key.number = number
			}
			return ok
		})
	}
}

// lowerEach lowers single arguments. A long history is no easier to read for that.
func (r *reducer[S]) lowerEach() {
	if r.best.len() > mostForPairs {
		return
	}
	for at, c := range r.best.Calls() {
		for j, p := range r.params[c.Op] {
			lowered(c.Args[j], p.least(), func(number int) bool {
				return r.try(r.renamed(func(a arg, call, place int) int {
					if call == at && place == j {
						return number
					}
					return a.number
				}))
			})
		}
	}
}
