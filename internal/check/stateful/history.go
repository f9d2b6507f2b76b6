// Package stateful checks an object that has state, such as a cache, against a plain model of it.
//
// A case is a history of calls. Where they come one after another, each must return what the model's does
// (sequential.go). Where some run on several goroutines, there must be an order of them in which that holds
// (linearizable.go). Package problem is the public face, and adds the timing.
package stateful

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/routebench/routebench/internal/check/blame"
	"github.com/routebench/routebench/internal/check/values"
)

// A Spec describes a kind of object, whose operations are those of the type S.
type Spec[S any] struct {
	Model      func(size int) S
	Ops        []Op[S]
	Concurrent bool
	// Close, if set, ends an object of an implementation.
	Close func(S)
}

// A Machine is a Spec that has been looked over.
type Machine[S any] struct {
	Spec[S]
	// params are those of each operation.
	params [][]param
	// filler and readers are found by trying the model, once.
	filler  func() int
	readers func() []int
	// explorer is what an instrumented build has learnt of its one implementation.
	explorer explorer
}

// An Op is one operation.
type Op[S any] struct {
	Name  string
	Share int
	// Do makes a call. Run makes one and drops the results.
	Do  func(S, *Args) Results
	Run func(S, *Args)
	// Comparing adds to the rules by which results are equal.
	Comparing cmp.Options
	// Allows, if set, is how the model follows a call that has several right answers. It reports whether these are right.
	Allows func(model S, args *Args, got Results) bool
	// Sequential keeps it from running beside any other call.
	Sequential bool
	// When, if set, says in which states of the model a call can return. In any other it blocks.
	When func(model S, args *Args) bool
	// Sleep, if set, makes it no call, but so much virtual time passing. The model hears of that through Allows.
	Sleep time.Duration
}

// Results are those of a call. It has as many as are not nil.
type Results [2]values.Value

func (r Results) all() []values.Value {
	return slices.DeleteFunc(r[:], func(v values.Value) bool { return v == nil })
}

func (r Results) String() string {
	var shown []string
	for _, v := range r.all() {
		shown = append(shown, v.String())
	}
	return strings.Join(shown, ", ")
}

func (r Results) is(other Results, more cmp.Options) bool {
	return (r[0] == nil || r[0].Is(other[0], more)) && (r[1] == nil || r[1].Is(other[1], more))
}

// New learns each operation's parameters, by calling it once on a model.
func New[S any](spec Spec[S]) (*Machine[S], error) {
	if spec.Model == nil || len(spec.Ops) == 0 {
		return nil, errors.New("a Machine needs a Model and some Ops")
	}
	if spec.Concurrent && !slices.ContainsFunc(spec.Ops, func(op Op[S]) bool { return !op.Sequential }) {
		return nil, errors.New("a Concurrent Machine needs an operation that is not Sequential")
	}
	m := &Machine[S]{Spec: spec}
	m.filler, m.readers = sync.OnceValue(m.Filler), sync.OnceValue(m.findReaders)
	for i, op := range m.Ops {
		if !validName.MatchString(op.Name) || op.Name == constructor || m.Find(op.Name) != i || op.Share < 0 {
			return nil, fmt.Errorf("the operation %q needs a name of its own, as a Go method has, and a share of 0 or more", op.Name)
		}
		if op.When != nil && (op.Share > 0 || slices.ContainsFunc(m.Ops, func(op Op[S]) bool { return op.Allows != nil && op.Sleep == 0 })) {
			return nil, fmt.Errorf("%s may block, so it needs a share of 0, and no operation may be Relaxed", op.Name)
		}
		var params []param
		ask := func() { op.Run(m.Model(1), &Args{asked: &params}) }
		if op.When != nil {
			ask = func() { op.When(m.Model(1), &Args{asked: &params}) }
		}
		if cause := blame.PanicOf(ask); cause != nil {
			return nil, fmt.Errorf("the model must take any call in any state, but its first %s panics: %v", op.Name, cause)
		}
		m.params = append(m.params, params)
	}
	return m, nil
}

// Find gives the index of an operation, or -1.
func (m *Machine[S]) Find(name string) int {
	return slices.IndexFunc(m.Ops, func(op Op[S]) bool { return op.Name == name })
}

// End closes an object of an implementation.
func (m *Machine[S]) End(object S) {
	if m.Close != nil {
		m.Close(object)
	}
}

// A Call is an operation, by its index, with the numbers of its arguments.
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
	// schedule is set in an instrumented build, and for a text that has one.
	schedule *schedule
}

func (h History) isConcurrent() bool { return len(h.Stages) > 1 }

func (h History) goroutines() [][]Call { return h.Stages[1:max(len(h.Stages)-1, 1)] }

// Calls are all of them, stage after stage.
func (h History) Calls() []Call { return slices.Concat(h.Stages...) }

// doOnModel is do for a model that gives its own answers.
func (m *Machine[S]) doOnModel(model S, c Call) Results {
	if op := &m.Ops[c.Op]; op.Sleep > 0 {
		op.Allows(model, nil, Results{})
		return Results{}
	}
	return m.do(model, c)
}

func (m *Machine[S]) do(object S, c Call) Results { return m.Ops[c.Op].Do(object, &Args{left: c.Args}) }
