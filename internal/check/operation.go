package check

import (
	"errors"
	"fmt"
	"math"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/values"
	"github.com/routebench/routebench/internal/check/worst"
)

// To count or time an implementation on any case, one must know what its work on a case is, and what a usual case of
// some size is. Rules may say the first. Otherwise both are taken from a workload of the problem.

// An Example is the input of a workload, in one of two forms.
type Example struct {
	// Text is that of a case.
	Text func() string
	// IsHeadline marks the problem's first workload, which its implementations' claims are about.
	IsHeadline bool
	// given is an example[F, C].
	given interface{ isExample() }
}

type example[F, C any] struct {
	c       C
	operate func(F, C)
}

func (example[F, C]) isExample() {}

// ExampleOf is a case, with the operation that is timed on it.
func ExampleOf[F, C any](c C, operate func(F, C)) Example {
	return Example{given: example[F, C]{c, operate}}
}

// IsZero reports whether it has no input.
func (e Example) IsZero() bool { return e.Text == nil && e.given == nil }

// Examples gives a problem's at a size, or the zero Example.
type Examples func(size int) (Example, error)

// A CaseRef is the text of a case, or else the usual one of a size.
type CaseRef struct {
	Text, FileName string
	UsualAt        int
}

// A Timed is a case that is ready to be verified and timed.
type Timed[F any] struct {
	Text func() string
	// Judge keeps its queries within the implementation's limits.
	Judge   func(impl F, limits string) error
	Operate func(F)
	// IsJudge is set if Operate is the whole judge, for want of anything less.
	IsJudge bool
	// Fits reports whether it is within some limits.
	Fits func(string) bool
}

// An operating is some rules with their examples.
type operating[F, C any] struct {
	Rules[F, C]
	examples Examples
	seed     uint64
	// isJudge is set if Operate is the whole judge.
	isJudge bool
}

// smallestExample is a size that every problem takes.
const smallestExample = 16

func (s suite[F, C]) operating(examples Examples, seed uint64) (*operating[F, C], error) {
	o := &operating[F, C]{Rules: s.rules, examples: examples, seed: seed}
	if o.Operate == nil {
		first, err := examples(smallestExample)
		if err != nil {
			return nil, err
		}
		if !first.IsHeadline {
			o.OperateTime = func(algos.Growth) algos.Growth { return algos.Growth{} }
		}
		given, _ := first.given.(example[F, C])
		if o.Operate, o.isJudge = given.operate, given.operate == nil; o.isJudge {
			o.Operate = func(impl F, c C) { _ = s.rules.Judge(impl, c) } // it is verified apart
		}
	}
	return o, nil
}

// An extent is how large a case is: by the rules' own measure, and by its numbers and characters.
type extent struct{ size, elements int }

func (o *operating[F, C]) extentOf(c C) (e extent) {
	if o.steps.Sized == nil {
		e.elements = values.Count(c)
	}
	if e.size = e.elements; o.Size != nil {
		e.size = o.Size(c)
	}
	return e
}

func (e extent) over(most extent) float64 {
	return max(float64(e.size)/float64(max(most.size, 1)), float64(e.elements)/float64(max(most.elements, 1)))
}

// example gives that of the workload, if it has one.
func (o *operating[F, C]) example(size int) (in input[C], ok bool, err error) {
	e, err := o.examples(size)
	if given, isGiven := e.given.(example[F, C]); isGiven {
		return input[C]{value: func() C { return given.c }}, true, nil
	} else if err != nil || e.Text == nil {
		return in, false, err
	}
	in, err = o.read(e.Text(), "the workload's case", "")
	return in, err == nil, err
}

var errNoSuchSize = errors.New("its generator gives no case of that size")

// turnTo readies Cases for a size, and gives its usual case: the workload's input if that grows with the size, and otherwise
// a random one. Any other case of that size must be within the extent.
func (o *operating[F, C]) turnTo(size int) (usual input[C], most extent, err error) {
	if o.steps.Sized != nil {
		var c C
		o.Cases, c = o.steps.Sized(size, o.seed)
		return input[C]{value: func() C { return c }}, o.extentOf(c), nil
	}
	in, ok, err := o.example(size)
	if err != nil {
		return in, extent{}, err
	}
	if ok {
		if larger, ok, _ := o.example(size + size/2); !ok || o.extentOf(larger.value()) != o.extentOf(in.value()) {
			return in, o.extentOf(in.value()), nil
		}
	}
	if o.Cases == nil {
		return in, extent{}, errors.New("its rules have no Cases, and no workload of it has a case of any size")
	}
	const mostElementsEach = 16
	most = extent{size, size}
	if o.Size != nil {
		most.elements = mostElementsEach * size
	}
	task := worst.Task[C]{Cases: o.Cases, Size: size, Fullness: func(c C) float64 { return o.extentOf(c).over(most) }}
	words := worst.Random(task, cases.NewRand(int(o.seed&math.MaxInt32)))
	if words == nil {
		return in, most, fmt.Errorf("size %d: %w", size, errNoSuchSize)
	}
	return o.drawn(words), most, nil
}

func (s suite[F, C]) Timed(examples Examples, seed uint64, ref CaseRef) (Timed[F], error) {
	o, err := s.operating(examples, seed)
	if err != nil {
		return Timed[F]{}, err
	}
	var in input[C]
	if ref.UsualAt > 0 {
		in, _, err = o.turnTo(ref.UsualAt)
	} else {
		in, err = o.read(ref.Text, ref.FileName, "")
	}
	if err != nil {
		return Timed[F]{}, err
	}
	c := in.value()
	if o.steps.Prepare != nil {
		c, o.Operate = o.steps.Prepare(c)
		in.value = func() C { return c }
	}
	t := Timed[F]{
		Text: func() string { return o.saved(in.first(c)) }, IsJudge: o.isJudge,
		Judge: func(impl F, limits string) error {
			fitted, _ := o.within(in, limits)
			return o.Judge(impl, fitted.value())
		},
		Operate: func(impl F) { o.Operate(impl, c) },
		Fits: func(limits string) bool {
			fitted, ok := o.within(in, limits)
			return ok && o.format(fitted.value()) == o.format(c)
		},
	}
	if o.isJudge { // which may change its copy
		t.Operate = func(impl F) { o.Operate(impl, in.value()) }
	}
	return t, nil
}
