package harness

import (
	"cmp"
	"context"
	"regexp"
	"slices"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/problem"
)

// A Problem is a problem.Definition of any factory type, with its suite. Implementations go by their index in List.
type Problem interface {
	problem.Problem
	Describe() Traits
	// LoadCase makes a workload of any case. Its operation is that of the first workload whose name is like a pattern.
	LoadCase(in problem.Input, like, name string, ref check.CaseRef) (problem.Workload[int], error)
	FindWorst(ctx context.Context, impl int, in problem.Input, like string, o check.Options) (check.Worst, error)
	Check(ctx context.Context, impl int, o check.Options) (check.Result, error)
	// IsParallel reports whether that check needs several cores at once.
	IsParallel(impl int) bool
	Outside() check.Outside
	// FaultInCrash gives an error if the traceback of a check that crashed shows the judge to be at fault.
	FaultInCrash(cause, traceback, input string) error
}

// Traits are what a Definition says of a problem apart from its types, with the defaults filled in.
type Traits struct {
	Name, About, Extension string
	Sizes                  []int
	WorstSize              int
	Options                []problem.Option
	check.Needs
}

type bound[F any] struct {
	*problem.Definition[F]
	suite check.Suite[F]
}

// Bind needs a definition whose Suite is the engine's.
func Bind[F any](d *problem.Definition[F]) Problem { return &bound[F]{d, check.SuiteOf(d.Suite)} }

// Bound gives back the problems of Bind, which have passed through a public package.
func Bound(public []problem.Problem) (all []Problem) {
	for _, p := range public {
		all = append(all, p.(Problem))
	}
	return all
}

// Find returns the problem whose factory type is F, or nil.
func Find[F any](problems []Problem) *problem.Definition[F] {
	for _, p := range problems {
		if b, ok := p.(*bound[F]); ok {
			return b.Definition
		}
	}
	return nil
}

func (b *bound[F]) Describe() Traits {
	const usualWorstSize = 256
	t := Traits{b.Name, b.About, cmp.Or(b.Extension, "json"), b.Sizes, cmp.Or(b.WorstSize, usualWorstSize), b.Options, b.suite.Needs()}
	if t.Sizes == nil {
		t.Sizes = []int{1000, 2000, 4000, 8000, 16_000, 32_000}
	}
	return t
}

func (b *bound[F]) Outside() check.Outside { return b.suite }

func (*bound[F]) FaultInCrash(cause, traceback, input string) error {
	return check.FaultInCrash[F](cause, traceback, input)
}

func (b *bound[F]) Check(ctx context.Context, impl int, o check.Options) (check.Result, error) {
	return b.suite.Check(ctx, b.Impls[impl].New, o)
}

func (b *bound[F]) IsParallel(impl int) bool { return b.suite.IsParallel(b.Impls[impl].New) }

func (b *bound[F]) FindWorst(ctx context.Context, impl int, in problem.Input, like string, o check.Options) (check.Worst, error) {
	return b.suite.FindWorst(ctx, b.Impls[impl], b.examples(in, like), in.Size, o)
}

// examples are the inputs of the first workload that matches and has a case. One from OnCase goes before any other.
func (b *bound[F]) examples(in problem.Input, like string) check.Examples {
	isOther := func(w problem.Workload[F]) bool { matches, _ := regexp.MatchString(like, w.Name); return !matches }
	return func(size int) (first check.Example, _ error) {
		in.Size, in.Path, in.Warn = size, "", func(string) {}
		workloads, err := b.Workloads(in)
		for i, w := range slices.DeleteFunc(slices.Clone(workloads), isOther) {
			if given, ok := w.Example.(check.Example); ok {
				given.IsHeadline = i == 0
				return given, nil
			} else if first.IsZero() {
				first.Text = w.Case
			}
		}
		return first, err
	}
}

// timedRules let OnCase take a case whose type only the suite knows. What it takes for the case are the limits of an implementation.
type timedRules[F any] struct{ check.Timed[F] }

func (r timedRules[F]) Verify(impl F, limits algos.Limits) error {
	return r.Judge(impl, limits.String())
}
func (r timedRules[F]) Text(algos.Limits) string { return r.Timed.Text() }

func (b *bound[F]) LoadCase(in problem.Input, like, name string, ref check.CaseRef) (problem.Workload[int], error) {
	c, err := b.suite.Timed(b.examples(in, like), in.Seed, ref)
	if err != nil {
		return problem.Workload[int]{}, err
	}
	within := func(limits algos.Limits) problem.Workload[int] {
		return b.completed(problem.OnCase(name, timedRules[F]{c}, limits, func(impl F, _ algos.Limits) { c.Operate(impl) }))
	}
	w := within(algos.Limits{})
	if w.Op = "the whole case"; c.IsJudge {
		w.Op = "the whole judge on the case, since the problem has neither an OnCase workload nor Rules.Operate"
	}
	w.Beyond = func(limits algos.Limits) string {
		if c.Fits(limits.String()) {
			return ""
		}
		return "the case is beyond that"
	}
	w.Prepare = func(impl int) *problem.Job {
		c.Operate(b.Impls[impl].New) // so that one which never finishes is told from a slow judge
		return within(b.Impls[impl].Assumes).Prepare(impl)
	}
	return w, nil
}

// completed treats a workload from OnCase as Load does the problem's own.
func (b *bound[F]) completed(w problem.Workload[F]) problem.Workload[int] {
	alone := *b.Definition
	alone.Workloads = func(problem.Input) ([]problem.Workload[F], error) { return []problem.Workload[F]{w}, nil }
	loaded, _ := alone.Load(problem.Input{}) // which refuses only one without a name or a Prepare
	return loaded[0]
}
