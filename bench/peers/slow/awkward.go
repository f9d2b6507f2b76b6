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
	return []routebench.Option{routebench.Define(sorting("sort", true)), routebench.Define(sorting("judged", false)), routebench.Define(sets())}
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

// sorting has a judge that takes far more steps than any of its implementations but insertion.
func sorting(name string, hasOnCase bool) problem.Definition[sorter] {
	rules := props.Rules[sorter, []int]{Cases: rapid.SliceOf(rapid.Int()), Judge: func(sort sorter, items []int) error {
		got, want := slices.Clone(items), slices.Clone(items)
		if sort(got); len(items) > mostJudged {
			return props.ErrTooLarge
		}
		insertion(want)
		return props.Equal(got, want)
	}}
	claim := algos.Linear("O(n log n)")
	return problem.Definition[sorter]{
		Name: name, Suite: props.NewSuite(rules),
		Impls: []algos.Impl[sorter]{
			{Name: "library", New: slices.Sort[[]int], Time: claim}, {Name: "insertion", New: insertion, Time: algos.Quadratic("O(n²)")},
			{Name: "endless", New: picky(func() { select {} }), Time: claim}, {Name: "panicking", New: picky(func() { panic("sorted") })},
		},
		Workloads: func(in problem.Input) ([]problem.Workload[sorter], error) {
			if !hasOnCase {
				return nil, nil
			}
			items := listOf(cmp.Or(in.Size, 100), func(i int) int { return int(scatter(i) >> 1) })
			return []problem.Workload[sorter]{problem.OnCase("random", rules, items, func(sort sorter, items []int) { sort(slices.Clone(items)) })}, nil
		},
	}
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
