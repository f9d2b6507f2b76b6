// Package harness checks, times, ranks, scales and profiles implementations. It
// is written against one shape, Problem, and knows no problem by name.
//
// Each implementation runs in a worker process of its own. One that hangs, crashes
// or overruns its budget can then be stopped, and none pays for another's garbage.
package harness

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/props"
)

// Input says what the workloads run on: a file, or else something generated.
type Input struct {
	// Path is the file to open, and Name what the user called it.
	Path, Name string
	// Format overrides the detection of the file's format.
	Format   string
	Siblings string
	Partial  bool
	// Size is that of the generated input. Zero means the problem's default.
	Size    int
	Seed    uint64
	Workers int
	// Study picks a special set of workloads, where the problem has one of that name.
	Study string
	Warn  func(string)
}

// Read gives the input's file to a reader.
func Read[T any](in Input, read func(r io.Reader, name string) (T, error)) (T, error) {
	f, err := os.Open(in.Path)
	if err != nil {
		var zero T
		return zero, err
	}
	defer f.Close()
	return read(f, in.Name)
}

var unsafeInName = regexp.MustCompile(`[^\pL\pN_.-]+`)

// Label is the file's name as a benchmark name can hold it.
func (in Input) Label() string {
	name, _, _ := strings.Cut(strings.TrimLeft(filepath.Base(in.Name), ".-"), ".")
	if name == "" {
		return "stdin"
	}
	return unsafeInName.ReplaceAllString(name, "_")
}

// Info describes a workload.
type Info struct {
	// Name is a path of key=value parts, such as "input=internet/n=10000".
	Name string
	// Op is what one operation is.
	Op string
	// Against says what answers are verified against.
	Against string
	// Setup, if set, makes the data that all implementations share. It is not timed.
	Setup func()
	// Reference, if set, gives the right Answer.Sample.
	Reference func() uint64
}

// Workload is one way to time the implementations whose factory type is F.
type Workload[F any] struct {
	Info
	// Prepare builds what the operations need. It returns nil for an implementation
	// that lacks the ability.
	Prepare func(F) *Job
}

// Job is one implementation, ready for one workload.
type Job struct {
	// Verify answers every query once. An error is a wrong answer.
	Verify func() (Answer, error)
	// Run does n operations, going on through the queries from where it last stopped.
	Run func(n int)
	// Metrics, if set, gives further figures by unit, after some runs.
	Metrics func() map[string]float64
}

// Answer sums up what a Job answered.
type Answer struct {
	// Digest covers all that right implementations have in common, and Sample the
	// part that the reference covers.
	Digest, Sample uint64
	// Costs, where answers differ in quality, has each request's cost, or -1 for none.
	Costs []float64
	// Proven marks the requests for which it claims that nothing cheaper exists.
	Proven []bool
	// GaveUp, if not empty, says why there is no answer. That counts as over budget.
	GaveUp string
}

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
		list[i] = Impl{Name: impl.Name, About: impl.About, Time: impl.Time, Memory: impl.Memory, KnownWrong: impl.KnownWrong}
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
