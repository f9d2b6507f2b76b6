package problem

import (
	"fmt"
	"maps"
	"slices"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/history"
)

// A Machine describes objects that have state, such as caches, maps or queues. S is the interface that they share.
// From this one description come the random histories, their shrinking, and the timed workloads.
// docs/state.md has a whole example.
type Machine[S any] struct {
	// Model makes the plainest implementation that you can write. It says what each call must return, so it must
	// take any call in any state, and answer alike every time. Only one goroutine uses it.
	Model Factory[S]
	Ops   []Op[S]
	// Concurrent promises that the operations may be called from several goroutines, and then behave as if each
	// took effect at one moment. That is checked, and the workloads are timed with several threads too.
	Concurrent bool
}

// A Factory makes an empty object. Its size is a capacity, or else about how many keys it will get.
type Factory[S any] func(size int) S

// Args gives a call its arguments. An operation must ask for the same ones, in the same order, every time.
type Args struct{ from *history.Args }

// Key is a number from 0 up, of a range so small that calls often meet on the same.
func (a Args) Key() int { return a.from.Key() }

// Value is a number from 0 up, which is often one that no other call has.
func (a Args) Value() int { return a.from.Value() }

// IntN is a number from 0 to n-1.
func (a Args) IntN(n int) int { return a.from.IntN(n) }

// An Op is an operation of a Machine. Op0, Op1 and Op2 make one that has so many results.
//
// Its name is what a counterexample calls it. Its share says how often it comes in a timed workload, beside the
// shares of the others. One with a share of 0 is only checked. Results are compared as %v prints them, so they should
// be plain values, and no pointers.
type Op[S any] struct{ op history.Op[S] }

// Op0 makes an operation without a result.
func Op0[S any](name string, share int, call func(S, Args)) Op[S] {
	run := func(object S, args *history.Args) { call(object, Args{args}) }
	return Op[S]{history.Op[S]{Name: name, Share: share, Run: run, Do: func(object S, args *history.Args) func() string {
		call(object, Args{args})
		return func() string { return "" }
	}}}
}

// Op1 makes an operation with one result.
func Op1[S, A any](name string, share int, call func(S, Args) A) Op[S] {
	run := func(object S, args *history.Args) { call(object, Args{args}) }
	return Op[S]{history.Op[S]{Name: name, Share: share, Run: run, Do: func(object S, args *history.Args) func() string {
		a := call(object, Args{args})
		return func() string { return shown(a) }
	}}}
}

// Op2 makes an operation with two results.
func Op2[S, A, B any](name string, share int, call func(S, Args) (A, B)) Op[S] {
	run := func(object S, args *history.Args) { call(object, Args{args}) }
	return Op[S]{history.Op[S]{Name: name, Share: share, Run: run, Do: func(object S, args *history.Args) func() string {
		a, b := call(object, Args{args})
		return func() string { return shown(a) + ", " + shown(b) }
	}}}
}

// shown puts a result into words. Only an empty one is quoted, which would not be seen otherwise.
func shown[T any](result T) string {
	if text := fmt.Sprint(result); text != "" {
		return text
	}
	return `""`
}

// Problem makes the problem of some implementations, by their names. Give it to routebench.Define, or its Suite to
// props.Test. It panics if the Machine lacks a Model or Ops, or if two of those have one name.
func (m Machine[S]) Problem(name string, impls map[string]Factory[S]) Definition[Factory[S]] {
	ops := make([]history.Op[S], len(m.Ops))
	for i, op := range m.Ops {
		ops[i] = op.op
	}
	machine, err := history.New(m.Model, ops, m.Concurrent)
	if err != nil {
		panic(fmt.Sprintf("problem %s: %v", name, err))
	}
	d := Definition[Factory[S]]{
		Name: name, About: "objects that must answer as a model does", Extension: "txt",
		Suite:     check.NewSuite(history.Rules[Factory[S]](machine)),
		Workloads: mix[S]{m, machine}.workloads,
		Sizes:     []int{250, 500, 1000, 2000, 4000, 8000},
		Options:   []Option{mixOption},
	}
	if m.Concurrent {
		d.Options = append(d.Options, threadsOption)
	}
	for _, name := range slices.Sorted(maps.Keys(impls)) {
		d.Impls = append(d.Impls, algos.Impl[Factory[S]]{Name: name, New: impls[name]})
	}
	return d
}
