package main

import (
	"cmp"
	"slices"

	"pgregory.net/rapid"

	"github.com/routebench/routebench"
	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

// awkward are problems that try the command, and not its search.
func awkward() []routebench.Option {
	sorts := func(sort sorter, items []int) { sort(slices.Clone(items)) }
	undrawn, fragile := sortingRules(), sortingRules()
	undrawn.Cases, undrawn.Small = nil, func(i, _ int) []int { return scattered(i) }
	fragile.Judge = func(sort sorter, items []int) error { sorts(sort, items); needsMixedSigns(items); return nil }
	return []routebench.Option{
		sorting("sort", sortingRules(), sorts), sorting("judged", sortingRules(), nil), sorting("undrawn", undrawn, sorts),
		sorting("fragile-judge", fragile, nil),
		sorting("fragile-operation", sortingRules(), func(sort sorter, items []int) { sorts(sort, items); needsMixedSigns(items) }),
		routebench.Define(sets()),
	}
}

const mostJudged = 3000

type sorter func([]int)

func insertion(items []int) {
	for i := range items {
		for j := i; j > 0 && items[j] < items[j-1]; j-- {
			items[j], items[j-1] = items[j-1], items[j]
		}
	}
}

// picky sorts, but first does something else to a long list that is sorted already.
func picky(onSorted func()) sorter {
	return func(items []int) {
		for i := 1; i < len(items) && items[i-1] < items[i]; i++ {
			if i == 20 {
				onSorted()
			}
		}
		slices.Sort(items)
	}
}

func scattered(n int) []int { return listOf(n, func(i int) int { return int(scatter(i)) }) }

func needsMixedSigns(items []int) {
	if len(items) > 0 && (slices.Min(items) >= 0 || slices.Max(items) < 0) {
		panic("all have one sign")
	}
}

// sortingRules have a judge that takes far more steps than any implementation but insertion.
func sortingRules() props.Rules[sorter, []int] {
	return props.Rules[sorter, []int]{Cases: rapid.SliceOf(rapid.Int()), Judge: func(sort sorter, items []int) error {
		got, want := slices.Clone(items), slices.Clone(items)
		if sort(got); len(items) > mostJudged {
			return props.ErrTooLarge
		}
		insertion(want)
		return props.Equal(got, want)
	}}
}

// sorting has no workload if it has no operation.
func sorting(name string, rules props.Rules[sorter, []int], operation func(sorter, []int)) routebench.Option {
	claim := algos.Linear("O(n log n)")
	return routebench.Define(problem.Definition[sorter]{
		Name: name, Suite: props.NewSuite(rules),
		Impls: []algos.Impl[sorter]{
			{Name: "library", New: slices.Sort[[]int], Time: claim}, {Name: "insertion", New: insertion, Time: algos.Quadratic("O(n²)")},
			{Name: "endless", New: picky(func() { select {} }), Time: claim}, {Name: "panicking", New: picky(func() { panic("sorted") })},
		},
		Workloads: func(in problem.Input) ([]problem.Workload[sorter], error) {
			if operation == nil {
				return nil, nil
			}
			return []problem.Workload[sorter]{problem.OnCase("random", rules, scattered(cmp.Or(in.Size, 100)), operation)}, nil
		},
	})
}

type set interface{ Add(key int) bool }

type builtin map[int]bool

func (s builtin) Add(key int) bool { had := s[key]; s[key] = true; return had }

// chained has a list for each remainder of a key.
type chained [][]int

func (s chained) Add(key int) bool {
	for _, old := range s[key%len(s)] {
		if old == key {
			return true
		}
	}
	s[key%len(s)] = append(s[key%len(s)], key)
	return false
}

func sets() problem.Definition[problem.Factory[set]] {
	return problem.Machine[set]{
		Model: func(int) set { return builtin{} }, Time: algos.Constant("O(1)"),
		Ops: []problem.Op[set]{problem.Op1("Add", 1, func(s set, a problem.Args) bool { return s.Add(a.Key()) })},
	}.Problem("set", map[string]problem.Factory[set]{"builtin": func(int) set { return builtin{} }, "chained": func(size int) set { return make(chained, size) }})
}
