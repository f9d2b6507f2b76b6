package problem

import (
	"context"
	"errors"
	"regexp"
	"slices"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/sys/cores"
)

// OnCase times an operation on one case, once the rules' Judge has passed the implementation on it.
// Neither may change the case. "worst" counts and times the same operation on other cases.
func OnCase[F, C any](name string, rules check.Rules[F, C], c C, operation func(F, C)) Workload[F] {
	w := onCase(name, check.Timed[F]{
		Text:  func() string { return rules.Text(c) },
		Judge: func(impl F) error { return rules.Judge(impl, c) }, Operate: func(impl F) { operation(impl, c) },
	})
	w.example = check.ExampleOf(c, operation)
	return w
}

var errChanged = errors.New("the case has changed, so a second operation would do other work than the first; give the implementation a copy")

func onCase[F any](name string, c check.Timed[F]) Workload[F] {
	return Workload[F]{
		Name: name, Case: c.Text,
		Reference: func() Key { return Key{Against: "the suite's judge, on this very input"} },
		Prepare: func(impl F) *Job {
			verify := func(Key) (answer Answer, err error) {
				before := c.Text()
				judgedInParallel := cores.StartsGoroutines(func() { err = c.Judge(impl) })
				if err != nil {
					return Answer{}, err
				}
				if cores.StartsGoroutines(func() { c.Operate(impl) }) && !judgedInParallel {
					answer.Unverified = check.OnlySequential
				}
				if c.Text() != before {
					return Answer{}, errChanged
				}
				return answer, nil
			}
			return &Job{Verify: verify, Run: func(n int) {
				for range n {
					c.Operate(impl)
				}
			}}
		},
	}
}

// examples are the inputs of the first workload that matches and has a case. One from OnCase goes before any other.
func (d *Definition[F]) examples(in Input, like string) check.Examples {
	return func(size int) (first check.Example, _ error) {
		in.Size, in.Path, in.Warn = size, "", func(string) {}
		workloads, err := d.Workloads(in)
		workloads = slices.DeleteFunc(slices.Clone(workloads), func(w Workload[F]) bool { matches, _ := regexp.MatchString(like, w.Name); return !matches })
		for i, w := range workloads {
			if w.example.IsHeadline = i == 0; !w.example.IsZero() {
				return w.example, nil
			} else if first.IsZero() {
				first.Text = w.Case
			}
		}
		return first, err
	}
}

// FindWorst implements Problem.
func (d *Definition[F]) FindWorst(ctx context.Context, impl int, in Input, like string, o check.Options) (check.Worst, error) {
	return check.FindWorst(ctx, d.Suite, d.Impls[impl], d.examples(in, like), in.Size, o)
}

// JudgeOp is the Op of a workload on a case, where the problem does not say what an implementation's own work is.
const JudgeOp = "the whole judge on the case, since the problem has neither an OnCase workload nor Rules.Operate"

// LoadCase implements Problem.
func (d *Definition[F]) LoadCase(in Input, like, name string, ref check.CaseRef) (Workload[int], error) {
	c, err := check.TimedOf(d.Suite, d.examples(in, like), in.Seed, ref)
	if err != nil {
		return Workload[int]{}, err
	}
	w := onCase(name, c)
	if w.Op = "the whole case"; c.IsJudge {
		w.Op = JudgeOp
	}
	w.Beyond = func(limits algos.Limits) string {
		if c.Fits(limits) {
			return ""
		}
		return "the case is beyond that"
	}
	prepare := w.Prepare
	w.Prepare = func(impl F) *Job {
		c.Operate(impl) // so that one which never finishes is told from a slow judge
		return prepare(impl)
	}
	return d.completed(w), nil
}
