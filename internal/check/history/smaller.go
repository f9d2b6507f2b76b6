package history

import (
	"iter"
	"slices"

	"github.com/routebench/routebench/internal/check/cases"
)

// smaller yields histories with fewer goroutines, fewer calls, a smaller size or lower arguments.
func (m *Machine[S]) smaller(h History) iter.Seq[History] {
	return func(yield func(History) bool) {
		for _, edits := range []iter.Seq[History]{h.lessConcurrent(), h.shorter(), m.merged(h), h.withoutTwo(), m.lower(h)} {
			for edited := range edits {
				edited.effort = Shrinking
				if !yield(edited.tidied()) {
					return
				}
			}
		}
	}
}

// tidied drops goroutines that have no calls. One alone is no goroutine.
func (h History) tidied() History {
	busy := slices.DeleteFunc(slices.Clone(h.goroutines()), func(calls []Call) bool { return len(calls) == 0 })
	if len(busy) < 2 {
		h.Stages = [][]Call{h.calls()}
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

// lessConcurrent puts all calls in a row, or moves one out of its goroutine.
func (h History) lessConcurrent() iter.Seq[History] {
	return func(yield func(History) bool) {
		if !h.isConcurrent() || !yield(History{Size: h.Size, Stages: [][]Call{h.calls()}}) {
			return
		}
		last := len(h.Stages) - 1
		for g := 1; g < last; g++ {
			calls := h.Stages[g]
			if !yield(h.with(g, nil)) ||
				!yield(h.with(g, calls[1:]).with(0, slices.Concat(h.Stages[0], calls[:1]))) ||
				!yield(h.with(g, calls[:len(calls)-1]).with(last, slices.Concat(calls[len(calls)-1:], h.Stages[last]))) {
				return
			}
		}
	}
}

// sizes lists the smaller ones that are worth trying.
func (h History) sizes() []int {
	return slices.Compact(slices.DeleteFunc([]int{1, h.Size / 2, h.Size - 1}, func(size int) bool { return size < 1 || size >= h.Size }))
}

func (h History) shorter() iter.Seq[History] {
	return func(yield func(History) bool) {
		for _, size := range h.sizes() {
			if !yield(History{Size: size, Stages: h.Stages}) {
				return
			}
		}
		for stage, calls := range h.Stages {
			for fewer := range cases.Omissions(calls) {
				if !yield(h.with(stage, fewer)) {
					return
				}
			}
		}
	}
}

// edited gives a copy in which each call has been changed, or dropped if that returns false. Calls count from 0.
func (h History) edited(change func(i int, c *Call) bool) History {
	stages, i := make([][]Call, len(h.Stages)), 0
	for stage, calls := range h.Stages {
		for _, c := range calls {
			if c.Args = slices.Clone(c.Args); change(i, &c) {
				stages[stage] = append(stages[stage], c)
			}
			i++
		}
	}
	return History{Size: h.Size, Stages: stages}
}

// mostForPairs bounds the calls of a history whose pairs of calls, or of keys, are gone through.
const mostForPairs = 30

// used lists the arguments of one sort, in the order of their first use.
func (m *Machine[S]) used(h History, sort param) (args []int) {
	seen := make(map[int]bool)
	for _, c := range h.calls() {
		for i, arg := range c.Args {
			if m.params[c.Op][i] == sort && !seen[arg] {
				args, seen[arg] = append(args, arg), true
			}
		}
	}
	return args
}

func (m *Machine[S]) renamed(h History, sort param, name func(int) int) History {
	return h.edited(func(_ int, c *Call) bool {
		for i, arg := range c.Args {
			if m.params[c.Op][i] == sort {
				c.Args[i] = name(arg)
			}
		}
		return true
	})
}

// merged yields histories with one key less: its calls are dropped, or go to another key. Each comes also with a
// size that is less by one, since a full object stays full that way.
func (m *Machine[S]) merged(h History) iter.Seq[History] {
	return func(yield func(History) bool) {
		withEitherSize := func(edited History) bool {
			return yield(edited) && (h.Size == 1 || yield(History{Size: h.Size - 1, Stages: edited.Stages}))
		}
		keys := m.used(h, key)
		for _, k := range keys {
			lacksKey := func(_ int, c *Call) bool { return !slices.Contains(m.used(History{Stages: [][]Call{{*c}}}, key), k) }
			if !withEitherSize(h.edited(lacksKey)) {
				return
			}
		}
		for later := 0; later < len(keys) && len(h.calls()) <= mostForPairs; later++ {
			for _, earlier := range keys[:later] {
				merge := func(k int) int {
					if k == keys[later] {
						return earlier
					}
					return k
				}
				if !withEitherSize(m.renamed(h, key, merge)) {
					return
				}
			}
		}
	}
}

// withoutTwo drops two calls that may undo each other, or one call and one of the size.
func (h History) withoutTwo() iter.Seq[History] {
	return func(yield func(History) bool) {
		count := len(h.calls())
		for a := 0; a < count && count <= mostForPairs; a++ {
			for b := a; b < count; b++ {
				edited := h.edited(func(i int, _ *Call) bool { return i != a && i != b })
				if a < b && !yield(edited) || h.Size > 1 && !yield(History{Size: h.Size - 1, Stages: edited.Stages}) {
					return
				}
			}
		}
	}
}

// lower numbers keys and values in the order of their first use, and then lowers single arguments. Values start at 1,
// so that they differ from what a missing entry gives.
func (m *Machine[S]) lower(h History) iter.Seq[History] {
	return func(yield func(History) bool) {
		argsOf := func(h History) (args []int) {
			for _, c := range h.calls() {
				args = append(args, c.Args...)
			}
			return args
		}
		for first, sort := range []param{key, value} {
			used := m.used(h, sort)
			inOrder := m.renamed(h, sort, func(arg int) int { return first + slices.Index(used, arg) })
			if slices.Compare(argsOf(inOrder), argsOf(h)) < 0 && !yield(inOrder) {
				return
			}
		}
		for at, call := range h.calls() {
			for j, arg := range call.Args {
				for _, lower := range slices.Compact([]int{0, arg / 2, arg - 1}) {
					set := func(i int, c *Call) bool {
						if i == at {
							c.Args[j] = lower
						}
						return true
					}
					keepsValue := m.params[call.Op][j] == value && lower == 0
					if lower >= 0 && lower < arg && !keepsValue && !yield(h.edited(set)) {
						return
					}
				}
			}
		}
	}
}
