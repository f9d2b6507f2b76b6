// Package history checks an object that has state, such as a cache, against a plain model of it.
//
// A case is a history of calls. Where they come one after another, each must return what the model's does. Where some
// run on several goroutines, there must be an order of them in which that holds (linearizable.go). Package problem is
// the public face, and adds the timing.
package history

import (
	"context"
	"errors"
	"fmt"
	"runtime/pprof"
	"slices"
)

// A Machine is a kind of object, whose operations are those of the type S.
type Machine[S any] struct {
	model func(size int) S
	ops   []Op[S]
	// params are those of each operation.
	params     [][]param
	concurrent bool
}

// An Op is one operation.
type Op[S any] struct {
	Name  string
	Share int
	// Do makes a call. What it returns puts the results into words, which can wait until others have had their turn.
	Do func(S, *Args) (results func() string)
	// Run makes a call and drops the results.
	Run func(S, *Args)
}

// New learns each operation's parameters, by calling it once on a model.
func New[S any](model func(size int) S, ops []Op[S], concurrent bool) (*Machine[S], error) {
	if model == nil || len(ops) == 0 {
		return nil, errors.New("a Machine needs a Model and some Ops")
	}
	m := &Machine[S]{model: model, ops: ops, concurrent: concurrent}
	for i, op := range ops {
		if !validName.MatchString(op.Name) || op.Name == constructor || m.Find(op.Name) != i || op.Share < 0 {
			return nil, fmt.Errorf("the operation %q needs a name of its own, as a Go method has, and a share of 0 or more", op.Name)
		}
		var params []param
		op.Run(model(1), &Args{asked: &params})
		m.params = append(m.params, params)
	}
	return m, nil
}

// Labelled is a copy whose every timed call sets the pprof label "call" to the name of its operation.
func (m *Machine[S]) Labelled() *Machine[S] {
	labelled := *m
	labelled.ops = slices.Clone(m.ops)
	for i, op := range m.ops {
		labels := pprof.WithLabels(context.Background(), pprof.Labels("call", op.Name))
		labelled.ops[i].Run = func(object S, args *Args) {
			pprof.SetGoroutineLabels(labels)
			op.Run(object, args)
		}
	}
	return &labelled
}

// Find gives the index of an operation, or -1.
func (m *Machine[S]) Find(name string) int {
	return slices.IndexFunc(m.ops, func(op Op[S]) bool { return op.Name == name })
}

// A param is the bound of an argument, or else one of these sorts.
type param int

const (
	key   param = 0
	value param = -1
)

// Args gives a call its arguments, or else notes which it asks for.
type Args struct {
	left  []int
	asked *[]param
}

// Key gives the next argument, which is a key.
func (a *Args) Key() int { return a.next(key) }

// Value gives the next argument, which is a value.
func (a *Args) Value() int { return a.next(value) }

// IntN gives the next argument, which is below n.
func (a *Args) IntN(n int) int { return a.next(param(max(n, 1))) }

func (a *Args) next(p param) (arg int) {
	if len(a.left) > 0 {
		arg, a.left = a.left[0], a.left[1:]
	} else if a.asked != nil {
		*a.asked = append(*a.asked, p)
	}
	return arg
}

// A Call is an operation, by its index, with its arguments.
type Call struct {
	Op   int
	Args []int
}

// A History is a case: an object is made with a size, and then gets some calls.
type History struct {
	Size int
	// Stages has the calls that come first. If there are more, the last has those that come at the end, and each
	// of the others has those of one goroutine.
	Stages [][]Call
	// effort matters only if it has goroutines.
	effort Effort
}

func (h History) isConcurrent() bool { return len(h.Stages) > 1 }

func (h History) goroutines() [][]Call { return h.Stages[1:max(len(h.Stages)-1, 1)] }

func (h History) calls() []Call { return slices.Concat(h.Stages...) }

func (m *Machine[S]) do(object S, c Call) func() string {
	return m.ops[c.Op].Do(object, &Args{left: c.Args})
}

// Results makes some calls, and gives what each returns.
func (m *Machine[S]) Results(object S, calls []Call) []string {
	results := make([]string, len(calls))
	for i, c := range calls {
		results[i] = m.do(object, c)()
	}
	return results
}

// Run makes n calls, from some place on and round again, and gives the place of the next. It allocates only once.
func (m *Machine[S]) Run(object S, calls []Call, from, n int) int {
	args := new(Args)
	for range n {
		args.left = calls[from].Args
		m.ops[calls[from].Op].Run(object, args)
		if from++; from == len(calls) {
			from = 0
		}
	}
	return from
}
