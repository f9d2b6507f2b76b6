// Package harness checks, times, ranks, scales and profiles implementations. It
// is written against one shape, Problem, and knows no problem by name.
//
// Each implementation runs in a worker process of its own. One that hangs, crashes
// or overruns its budget can then be stopped, and none pays for another's garbage.
package harness

import (
	"context"
	"regexp"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/props"
)

// Traits are what a problem is apart from its types.
type Traits struct {
	Name, About string
	// Extension is that of a counterexample's file.
	Extension string
	// Sizes are the growing inputs that "scale" times.
	Sizes []int
}

// Definition is a problem whose implementations have the factory type F.
type Definition[F any] struct {
	Traits
	Impls     []algos.Impl[F]
	Suite     props.Suite[F]
	Workloads func(Input) ([]Workload[F], error)
}

// Impl is an implementation apart from its type.
type Impl = algos.Impl[struct{}]

var validName = regexp.MustCompile(`^[\pL\pN][\pL\pN_.+-]*$`)

// ValidName reports whether a name suits flags, benchmark names and file names.
func ValidName(name string) bool { return validName.MatchString(name) }

// Problem is a Definition of any factory type. Implementations go by their index in List.
type Problem interface {
	Describe() Traits
	List() []Impl
	// Load reads or generates an input, and returns its workloads.
	Load(Input) ([]Workload[int], error)
	Check(ctx context.Context, impl int, o props.Options) (props.Result, error)
	Outside() Outside
}

// Outside is the part of a suite that judges what is not in this process.
type Outside interface {
	CheckProgram(context.Context, props.Program, props.Options) (props.Result, error)
	CheckWith(context.Context, func(string) *props.Failure, props.Options) (props.Result, error)
}

// Describe implements Problem.
func (d *Definition[F]) Describe() Traits { return d.Traits }

// Outside implements Problem.
func (d *Definition[F]) Outside() Outside { return d.Suite }

// List implements Problem.
func (d *Definition[F]) List() []Impl {
	list := make([]Impl, len(d.Impls))
	for i, impl := range d.Impls {
		list[i] = Impl{Name: impl.Name, About: impl.About, Time: impl.Time, Memory: impl.Memory, KnownWrong: impl.KnownWrong, Assumes: impl.Assumes}
	}
	return list
}

// Check implements Problem.
func (d *Definition[F]) Check(ctx context.Context, impl int, o props.Options) (props.Result, error) {
	return d.Suite.Check(ctx, d.Impls[impl].New, o)
}

// Load implements Problem.
func (d *Definition[F]) Load(in Input) ([]Workload[int], error) {
	typed, err := d.Workloads(in)
	workloads := make([]Workload[int], len(typed))
	for i, w := range typed {
		if w.Setup == nil {
			w.Setup = func() {}
		}
		if w.Reference == nil {
			w.Reference = func() Key { return Key{} }
		}
		workloads[i] = Workload[int]{w.Info, func(impl int) *Job { return w.Prepare(d.Impls[impl].New) }}
	}
	return workloads, err
}

// Find returns the problem whose factory type is F, or nil.
func Find[F any](problems []Problem) *Definition[F] {
	for _, p := range problems {
		if d, ok := p.(*Definition[F]); ok {
			return d
		}
	}
	return nil
}

// Entry is an implementation that takes part: one of the problem's own, or a program.
type Entry struct {
	Impl
	// Index is its place in the problem's List, unless it is a Program.
	Index   int
	Program *props.Program
	// ours marks the routebench command itself, which is timed beside a one-shot program.
	ours bool
}

// Selection is some of a problem's implementations.
type Selection struct {
	Problem
	Entries []Entry
}

// SelectAll is all of a problem's own implementations.
func SelectAll(p Problem) Selection {
	s := Selection{Problem: p}
	for i, impl := range p.List() {
		s.Entries = append(s.Entries, Entry{Impl: impl, Index: i})
	}
	return s
}
