package check

import (
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/algos"
)

// Rules say what is right in a problem whose implementations have the type F, and whose
// inputs have the type C. Only Cases and Judge are required.
type Rules[F, C any] struct {
	// Cases draws small inputs. A failure is shrunk by drawing again with simpler
	// choices, so a counterexample is always something that Cases could give.
	Cases *rapid.Generator[C]
	// Judge tries an implementation on a case, against a reference or some laws. Its error says
	// what is wrong, and may be a *Mismatch. It gets a copy of its own, which it may change.
	Judge func(impl F, c C) error
	// Count is how many cases to try by default. Zero means 1,000, and in the command a search of two or three seconds.
	Count int

	// Large are shapes of case that are tried at growing sizes, after the small ones.
	Large []Shape[C]
	// Smaller yields simpler cases, the boldest cuts first. Without it, a case that did
	// not come from Cases is shown as it is.
	Smaller func(C) iter.Seq[C]
	// Size measures a case. The default counts the words and numbers in its text.
	Size func(C) int
	// Format and Parse turn a case into the text of a file, and back. The default is JSON. A case that would not read
	// back the same is saved with the choices that drew it. Errors of Parse start with the file's name.
	Format func(C) string
	Parse  func(text, name string) (C, error)
	// Draw shows a small case as a graph.
	Draw func(C) []Edge
	// Within fits a case into an implementation's limits, and reports whether that can be done.
	Within func(C, algos.Limits) (C, bool)
	// Program is Judge for a program in another language.
	Program func(Dialogue, C) error

	// Small, if set, makes the random inputs, and leaves Cases only those that a search steers. It is told that this is the ith,
	// so that they can grow. The same arguments must give the same case.
	Small func(i, seed int) C
	// Decode makes a case of a fuzzer's bytes, and reports whether they are one. The default gives them to Cases.
	Decode func(data []byte) (C, bool)
	// ReadOnly promises that no function here changes a case, which saves making copies.
	ReadOnly bool
	// Parallel reports whether Judge needs several cores at once for an implementation. The command then runs that check last, and alone.
	Parallel func(impl F) bool
	// Race, if set, is a second judge, for the implementations that are Parallel. Only that one then needs the cores to itself.
	Race func(impl F, c C) error
	// Together, if set, gets an implementation ready for a case, and gives some goroutines by their names, or none. An instrumented
	// build runs them under its scheduler, in many interleavings and each time anew. An error of any is a wrong answer.
	Together func(impl F, c C) map[string]func() error
	// Operate does an implementation's work on a case and nothing more, and leaves the case as it is. "worst" counts and
	// times it. The default is the operation of the problem's first OnCase workload, or else Judge.
	Operate func(impl F, c C)
	// OperateTime, if set, turns the Time that an implementation claims into a claim about Operate, or into the zero Growth.
	OperateTime func(claimed algos.Growth) algos.Growth
	// Lacks names the optional abilities that an implementation does without, for Result.LeftOut.
	Lacks func(impl F) string
	// ForProgram adapts a copy of these rules to one program: to the format that it reads, say, or to fewer
	// queries if it is no runner. The copy's Within gets every case, even if the program declares no limits.
	// The copy has no Lacks. If it is given one, that is called after the last case, with the zero F.
	ForProgram func(Program, *Rules[F, C])

	steps Steps[F, C]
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

// Shape is a kind of large case. An implementation goes on to the next size only while
// its times foretell that it can afford to.
type Shape[C any] struct {
	Sizes []int
	Draw  func(r *rand.Rand, size int) C
	// Hard marks cases on which a right implementation may take exponential time, so that no time-out is a hang.
	Hard bool
	// LongLived marks cases that are large only in how long one instance must live. A one-shot program is spared them.
	LongLived bool
}

// ErrTooLarge is for a judge to return. It skips a case that the implementation has declined for its size.
var ErrTooLarge = errors.New("the case is too large")

// ErrUndecided is a kind of ErrTooLarge that says nothing about size: the judge has given up on the case.
var ErrUndecided = fmt.Errorf("no verdict was reached in time: %w", ErrTooLarge)

// OnlySequential is said of a workload that runs in parallel, if what verified it did not.
const OnlySequential = "it is timed on several goroutines, but was checked on one"
