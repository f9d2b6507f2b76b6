package check

import (
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/algos"
)

// Rules are those of props.Rules, which documents each field. Limits are the text that Within understands.
type Rules[F, C any] struct {
	Cases *rapid.Generator[C]
	Judge func(impl F, c C) error
	Count int

	Large   []Shape[C]
	Smaller func(C) iter.Seq[C]
	Size    func(C) int
	Format  func(C) string
	Parse   func(text, name string) (C, error)
	Draw    func(C) []Edge
	Within  func(C, string) (C, bool)
	Program func(Dialogue, C) error

	Small       func(i, seed int) C
	Decode      func(data []byte) (C, bool)
	ReadOnly    bool
	Parallel    func(impl F) bool
	Race        func(impl F, c C) error
	Together    func(impl F, c C) map[string]func() error
	Operate     func(impl F, c C)
	OperateTime func(claimed algos.Growth) algos.Growth
	Lacks       func(impl F) string
	ForProgram  func(Program, *Rules[F, C])

	steps Steps[F, C]
}

// Shape is the same type as props.Shape.
type Shape[C any] = struct {
	Sizes     []int
	Draw      func(r *rand.Rand, size int) C
	Hard      bool
	LongLived bool
}

// Steps are further rules for cases that are long sequences, such as histories of calls.
type Steps[F, C any] struct {
	// Judge stands for that of the Rules, and says which step it is at.
	Judge func(F, C, *Trail) error
	// Reduce stands for Smaller. It hears which cases fail, so it need not start over after each.
	Reduce func(c C, fails func(C) bool, spent func() bool)
	// Sized stands for Cases in the search of a worst case, and also gives a usual one.
	Sized func(size int, seed uint64) (*rapid.Generator[C], C)
	// Prepare gives a case as it is verified before it is timed, and an Operate for it alone that has less to do.
	Prepare func(C) (C, func(F, C))
	// Explains reports whether a case has every kind of step that a known counterexample has.
	Explains func(known, c C) bool
}

// WithSteps completes some rules.
func WithSteps[F, C any](rules Rules[F, C], steps Steps[F, C]) Rules[F, C] {
	rules.steps = steps
	rules.Judge = func(impl F, c C) error { return steps.Judge(impl, c, nil) }
	return rules
}

// ErrTooLarge is for a judge to return. It skips a case that the implementation has declined for its size.
var ErrTooLarge = errors.New("the case is too large")

// ErrUndecided is a kind of ErrTooLarge that says nothing about size: the judge has given up on the case.
var ErrUndecided = fmt.Errorf("no verdict was reached in time: %w", ErrTooLarge)

// IsSkip reports whether a judge's error skips the case.
func IsSkip(err error) bool { return errors.Is(err, ErrTooLarge) || errors.Is(err, ErrUnsupported) }

// OnlySequential is said of a workload that runs in parallel, if what verified it did not.
const OnlySequential = "it is timed on several goroutines, but was checked on one"
