// Package problem is the way into the harness. A Definition joins a factory type, some
// implementations, a suite that checks them and workloads that time them. Given to
// routebench.Main, it can be checked, ranked, scaled, profiled and reported. The problems
// that come with routebench are defined in the same way, in package bench.
//
// docs/own-problem.md has a whole example.
package problem

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/blame"
	"github.com/routebench/routebench/internal/check/judge"
)

// Definition is a problem whose implementations have the type F. That should be a named
// type of its own, since routebench.With finds a problem by it.
type Definition[F any] struct {
	// Name is what the command line calls it, and About says what it is in a few words.
	Name, About string
	Impls       []algos.Impl[F]
	// Suite checks an implementation before it is timed. props.NewSuite makes one.
	Suite Suite[F]
	// Workloads lists the ways to time an implementation on an input. Each process that takes
	// part calls it, so one Input must always give the same workloads. The first is the headline: "scale"
	// times it, and so does a run of all problems.
	Workloads func(Input) ([]Workload[F], error)

	// Sizes are the values of Input.Size with which "scale" starts. The default is 1,000 to 32,000.
	Sizes []int
	// WorstSize is the size at which "worst" searches by default. Zero means 256.
	WorstSize int
	// Options are the flags that its inputs take.
	Options []Option
	// Extension is that of a counterexample's file. The default is "json".
	Extension string
}

// Option is a flag of a problem's own. Its value arrives in Input.Options. Problems
// may share a flag by giving the same Option.
type Option struct {
	Name, Usage string
	// Switch marks a flag without a value. Given, it has the value "true".
	Switch bool
	// Repeats marks a flag that may be given several times. Its values are joined by OptionSeparator.
	Repeats bool
	// NeedsFile marks a flag that says how to read the input's file, and so is refused without one.
	NeedsFile bool
	// Choices are offered by the shell's completion.
	Choices []string
}

// OptionSeparator stands between the values of an Option that Repeats.
const OptionSeparator = ";"

// A Suite checks implementations of the type F. props.NewSuite makes one, and a Machine its own. props.Check and
// props.Test take any.
type Suite[F any] interface {
	// Passes makes the default effort, in this process. Its error is the counterexample.
	Passes(ctx context.Context, impl F) error
}

// Problem is a Definition of any factory type. Implementations go by their index in List.
type Problem interface {
	List() []algos.Impl[struct{}]
	// Load reads or generates an input, and returns its workloads.
	Load(Input) ([]Workload[int], error)
}

// List implements Problem.
func (d *Definition[F]) List() []algos.Impl[struct{}] {
	list := make([]algos.Impl[struct{}], len(d.Impls))
	for i, impl := range d.Impls {
		list[i] = algos.Impl[struct{}]{
			Name:       impl.Name,
			About:      impl.About,
			Time:       impl.Time,
			Memory:     impl.Memory,
			KnownWrong: impl.KnownWrong,
			VariantOf:  impl.VariantOf,
			Assumes:    impl.Assumes,
		}
	}
	return list
}

// Load implements Problem.
func (d *Definition[F]) Load(in Input) ([]Workload[int], error) {
	if in.Warn == nil {
		in.Warn = func(string) {}
	}
	typed, err := d.Workloads(in)
	if err != nil {
		return nil, err
	}
	workloads := make([]Workload[int], len(typed))
	for i, w := range typed {
		if w.Name == "" || w.Prepare == nil {
			return nil, fmt.Errorf("workload %d of %s lacks its Name or its Prepare", i+1, d.Name)
		}
		workloads[i] = d.completed(w)
	}
	return workloads, nil
}

// completed fills in whatever a workload may leave out.
func (d *Definition[F]) completed(w Workload[F]) Workload[int] {
	all := Workload[int]{
		Name: w.Name, Op: cmp.Or(w.Op, "one operation"), Prepare: func(impl int) *Job {
			return verifying(w.Prepare(d.Impls[impl].New), func(key Key) error { return w.whoPanics(d.Impls[impl].New, key) })
		},
		Setup: w.Setup, Reference: w.Reference, Beyond: w.Beyond, Case: w.Case, Script: w.Script, Refute: w.Refute,
	}
	if w.Setup == nil {
		all.Setup = func() {}
	}
	if w.Reference == nil {
		all.Reference = func() Key { return Key{Against: "the workload's own check"} }
	}
	if w.Beyond == nil {
		all.Beyond = func(algos.Limits) string { return "" }
	}
	return all
}

// whoPanics verifies once more, and this time watches whose code runs. It gives a Fault if that panics outside the implementation.
func (w Workload[F]) whoPanics(impl F, key Key) error {
	err := check.Contain(context.Background(), math.MaxInt64, impl, func(impl F, _ *check.Trail) error {
		_, err := w.Prepare(impl).Verify(key)
		return err
	})
	if !check.IsFault(err) {
		return nil
	}
	return err
}

// verifying makes an error of a job's Verify a wrong answer, unless it skips the case. A job without one is not timed.
func verifying(job *Job, whoPanics func(Key) error) *Job {
	verify := job.Verify
	if verify == nil || job.Run == nil {
		return &Job{LeftOut: cmp.Or(job.LeftOut, "its Job lacks Verify or Run, and nothing is timed unverified")}
	}
	checked := *job
	checked.Verify = func(key Key) (answer Answer, err error) {
		defer func() {
			if cause := recover(); cause != nil {
				err = cmp.Or(whoPanics(key), fmt.Errorf("panic: %v", blame.Relay(cause)))
			}
		}()
		answer, err = verify(key)
		if err != nil && !judge.IsMismatch(err) && !check.IsFault(err) && !check.IsSkip(err) {
			err = judge.Wrong("%v", err)
		}
		return answer, err
	}
	if job.Share != nil {
		checked.Share = func(workload string) *Job {
			if shared := job.Share(workload); shared != nil {
				return verifying(shared, whoPanics)
			}
			return nil
		}
	}
	return &checked
}
