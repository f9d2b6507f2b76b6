package problem

import (
	"slices"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/routebench/routebench/internal/check/stateful"
	"github.com/routebench/routebench/internal/check/values"
)

// An Op is an operation of a Machine. Op0, Op1 and Op2 make one that has so many results.
//
// Its name is what a counterexample calls it. Its share says how often it comes in a timed workload, beside the
// shares of the others. One with a share of 0 is only checked.
//
// Results are compared with the model's as props.Equal does: by value, in every field and through pointers.
type Op[S any] struct{ op stateful.Op[S] }

// Op0 makes an operation without a result.
func Op0[S any](name string, share int, call func(S, Args)) Op[S] {
	run := func(object S, args *stateful.Args) { call(object, Args{args}) }
	return Op[S]{stateful.Op[S]{Name: name, Share: share, Run: run, Do: func(object S, args *stateful.Args) stateful.Results {
		call(object, Args{args})
		return stateful.Results{}
	}}}
}

// Op1 makes an operation with one result.
func Op1[S, A any](name string, share int, call func(S, Args) A) Op[S] {
	run := func(object S, args *stateful.Args) { call(object, Args{args}) }
	return Op[S]{stateful.Op[S]{Name: name, Share: share, Run: run, Do: func(object S, args *stateful.Args) stateful.Results {
		return stateful.Results{values.Of(call(object, Args{args}))}
	}}}
}

// Op2 makes an operation with two results.
func Op2[S, A, B any](name string, share int, call func(S, Args) (A, B)) Op[S] {
	run := func(object S, args *stateful.Args) { call(object, Args{args}) }
	return Op[S]{stateful.Op[S]{Name: name, Share: share, Run: run, Do: func(object S, args *stateful.Args) stateful.Results {
		a, b := call(object, Args{args})
		return stateful.Results{values.Of(a), values.Of(b)}
	}}}
}

// Relaxed1 is Op1 for an operation with several right answers, such as a TryEnqueue that may fail. The model does not
// get the call. It gets allows, with the same arguments and the implementation's result. That reports whether the
// result is right in the model's state, and changes the model as the result says.
func Relaxed1[S, A any](name string, share int, call func(S, Args) A, allows func(model S, a Args, got A) bool) Op[S] {
	o := Op1(name, share, call)
	o.op.Allows = func(model S, args *stateful.Args, got stateful.Results) bool {
		return allows(model, Args{args}, values.As[A](got[0]))
	}
	return o
}

// Relaxed2 is Relaxed1 for two results, such as those of a Get in a cache that may evict any key.
func Relaxed2[S, A, B any](name string, share int, call func(S, Args) (A, B), allows func(model S, a Args, first A, second B) bool) Op[S] {
	o := Op2(name, share, call)
	o.op.Allows = func(model S, args *stateful.Args, got stateful.Results) bool {
		return allows(model, Args{args}, values.As[A](got[0]), values.As[B](got[1]))
	}
	return o
}

// Sleep makes an operation in which so much time passes, for an object whose entries expire. The time is virtual, so it
// is checked only in an instrumented build. The model must not read the clock: passed tells it instead.
func Sleep[S any](name string, d time.Duration, passed func(model S, d time.Duration)) Op[S] {
	o := Op0(name, 0, func(S, Args) {}).Sequential()
	o.op.Sleep, o.op.Allows = max(d, 1), func(model S, _ *stateful.Args, _ stateful.Results) bool { passed(model, d); return true }
	return o
}

// When marks an operation that blocks, such as the Take of a queue. canReturn says whether the call would return at once
// in the model's state, and must ask for all of its arguments. The model then gets only calls that do. Such an operation
// is checked but not timed, so its share must be 0.
func (o Op[S]) When(canReturn func(model S, a Args) bool) Op[S] {
	o.op.When = func(model S, args *stateful.Args) bool { return canReturn(model, Args{args}) }
	return o
}

// Comparing gives the operation its own comparison of results, by options of go-cmp such as cmpopts.EquateApprox,
// cmpopts.SortSlices or a cmp.Comparer.
func (o Op[S]) Comparing(options ...cmp.Option) Op[S] {
	o.op.Comparing = slices.Concat(o.op.Comparing, options)
	return o
}

// Sequential marks an operation of a Concurrent machine that is right only while no other call is under way, such as an
// approximate Size. It is checked before goroutines start and after they end, and timed only on one thread.
func (o Op[S]) Sequential() Op[S] {
	o.op.Sequential = true
	return o
}
