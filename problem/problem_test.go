package problem_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

type sorter func([]int) []int

var sorting = props.Rules[sorter, []int]{Judge: func(sort sorter, numbers []int) error {
	if !slices.IsSorted(sort(numbers)) {
		return errors.New("they are out of order")
	}
	return nil
}}

func sortedCopy(numbers []int) []int { return slices.Sorted(slices.Values(numbers)) }

func load(impl sorter, w problem.Workload[sorter]) ([]problem.Workload[int], error) {
	d := problem.Definition[sorter]{
		Name: "sort", Impls: []algos.Impl[sorter]{{Name: "only", New: impl}},
		Workloads: func(in problem.Input) ([]problem.Workload[sorter], error) {
			in.Warn("which must be there to call")
			return []problem.Workload[sorter]{w}, nil
		},
	}
	return d.Load(problem.Input{})
}

func TestOnCaseVerifiesOnTheVeryInput(t *testing.T) {
	for want, impl := range map[string]sorter{
		"":                      sortedCopy,
		"they are out of order": slices.Clone[[]int],
		"the case has changed":  func(numbers []int) []int { slices.Sort(numbers); return numbers },
	} {
		workloads, err := load(impl, problem.OnCase("three", sorting, []int{3, 1, 2}, func(sort sorter, c []int) { sort(c) }))
		if err != nil {
			t.Fatal(err)
		}
		_, err = workloads[0].Prepare(0).Verify(workloads[0].Reference())
		if m, isWrong := errors.AsType[*judge.Mismatch](err); isWrong != (want != "") || isWrong && !strings.HasPrefix(m.Difference, want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestASuitePassesOnlyWhatItHasJudgedAndFoundRight(t *testing.T) {
	complete, skipping := sorting, sorting
	complete.Cases, skipping.Cases = rapid.SliceOf(rapid.Int()), rapid.SliceOf(rapid.Int())
	skipping.Judge = func(sorter, []int) error { return props.ErrTooLarge }
	for _, c := range []struct {
		rules props.Rules[sorter, []int]
		impl  sorter
		want  string
	}{
		{complete, sortedCopy, "<nil>"},
		{complete, slices.Clone[[]int], "they are out of order"},
		{skipping, sortedCopy, "nothing was checked"},
		{sorting, sortedCopy, "its Rules need Cases and Judge"},
	} {
		if err := props.NewSuite(c.rules).Passes(t.Context(), c.impl); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}

func TestLoadFillsInWhatAWorkloadLeavesOut(t *testing.T) {
	workloads, err := load(sortedCopy, problem.Workload[sorter]{Name: "bare", Prepare: func(sorter) *problem.Job { return new(problem.Job) }})
	if err != nil {
		t.Fatal(err)
	}
	w := workloads[0]
	if w.Setup(); w.Op == "" || w.Reference().Against == "" || w.Beyond(algos.Limits{MaxSize: 1}) != "" {
		t.Errorf("got %+v", w)
	}
	if _, err := load(sortedCopy, problem.Workload[sorter]{Name: "no Prepare"}); err == nil {
		t.Error("a workload without Prepare was taken")
	}
}

func TestNothingIsTimedUnverifiedEvenIfItIsShared(t *testing.T) {
	unverified := &problem.Job{Run: func(int) {}}
	verified := &problem.Job{
		Run: unverified.Run, Verify: func(problem.Key) (problem.Answer, error) { return problem.Answer{}, nil },
		Share: func(workload string) *problem.Job { return map[string]*problem.Job{"later": unverified}[workload] },
	}
	workloads, _ := load(sortedCopy, problem.Workload[sorter]{Name: "first", Prepare: func(sorter) *problem.Job { return verified }})
	job := workloads[0].Prepare(0)
	if shared := job.Share("later"); job.LeftOut != "" || shared.LeftOut == "" || shared.Run != nil || job.Share("another") != nil {
		t.Errorf("got %+v, which shares %+v", job, shared)
	}
}

func TestALabelSuitsABenchmarksName(t *testing.T) {
	for name, want := range map[string]string{"data/20250901.as-rel2.txt.bz2": "20250901", "my table=1.csv": "my_table_1", ".hidden": "hidden", "-": "stdin"} {
		if got := (problem.Input{Name: name}).Label(); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

func ExampleInput_Named() {
	fmt.Println(problem.Input{Seed: problem.DefaultSeed}.Named("random", 1000))
	fmt.Println(problem.Input{Seed: 7}.Named("random", 1000))
	// Output:
	// input=random/n=1000
	// input=random/n=1000/seed=7
}
