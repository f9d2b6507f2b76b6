package harness

import (
	"slices"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/problem"
)

// A Case is timed in place of a problem's own workloads.
type Case struct {
	// Name is that of its workload. Like is a pattern for the workload whose operation it gets.
	Name, Like string
	check.CaseRef
	// Only, if not empty, is the one implementation that is timed on it.
	Only string
}

// load gives the workloads of an input, or those of some cases.
func load(p Problem, in problem.Input, cases []Case) (workloads []problem.Workload[int], _ error) {
	if cases == nil {
		return p.Load(in)
	}
	for _, c := range cases {
		w, err := p.LoadCase(in, c.Like, c.Name, c.CaseRef)
		if err != nil {
			return nil, err
		}
		workloads = append(workloads, w)
	}
	return workloads, nil
}

// ReadsFiles reports whether a problem's workloads depend on the input's file: whether one that is missing makes a difference.
func ReadsFiles(p Problem, in problem.Input) bool {
	in.Path, in.Name = in.Path+"/missing", "missing"
	with, err := p.Load(in)
	if err != nil {
		return true
	}
	in.Path, in.Name = "", ""
	without, err := p.Load(in)
	return err != nil || !slices.EqualFunc(with, without, func(a, b problem.Workload[int]) bool { return a.Name == b.Name })
}
