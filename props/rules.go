package props

import (
	"iter"
	"math/rand/v2"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check"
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
}

// Text is a case as a counterexample's file has it.
func (r Rules[F, C]) Text(c C) string { return r.engine().Text(c) }

// Verify is Judge as a method, for problem.OnCase.
func (r Rules[F, C]) Verify(impl F, c C) error { return r.Judge(impl, c) }

// Shape is a kind of large case. An implementation goes on to the next size only while
// its times foretell that it can afford to.
type Shape[C any] = struct {
	// Sizes rise. Draw makes a case of one of them.
	Sizes []int
	Draw  func(r *rand.Rand, size int) C
	// Hard marks cases on which a right implementation may take exponential time, so that no time-out is a hang.
	Hard bool
	// LongLived marks cases that are large only in how long one instance must live. A one-shot program is spared them.
	LongLived bool
}

// Edge is one line of a drawing. It points down from From to To, unless it is Level.
type Edge = struct {
	From  string `json:"from"`
	To    string `json:"to"`
	Label string `json:"label,omitempty"`
	Level bool   `json:"level,omitempty"`
}

// Program is an implementation in any language.
type Program = struct {
	// Command is its name and arguments, in which placeholders such as {file} stand for the case. No shell is involved.
	Command []string
	// Format is that of its {file}, where the problem has several. Empty means the usual one.
	Format string
	// Runner marks a program that stays alive and takes requests, as docs/runners.md describes. Its command has no placeholders.
	Runner bool
}

// Dialogue is a running Program, as a problem's judge sees it. docs/runners.md has the requests. A judge returns any
// error of these methods as it is.
type Dialogue = interface {
	// Load gives it an input, in a file with the given extension.
	Load(text, extension string) error
	// Ask has it answer queries on that input, or the input itself for nil. The answer
	// should have about so many lines, which bounds what it may print.
	Ask(queries []string, lines int) (answer string, err error)
	// Do sends a runner a request of the problem's own.
	Do(verb, argument string) error
	// Send is Do, with the path of a file that holds text as its argument.
	Send(verb, text string) error
}

// From a judge, any of these skips the case.
var (
	// ErrUnsupported is a program's refusal of an input, a query or a request.
	ErrUnsupported = check.ErrUnsupported
	// ErrTooLarge means that the implementation has declined the case for its size.
	ErrTooLarge = check.ErrTooLarge
	// ErrUndecided means that the judge could not tell, as when calls that should overlap never did.
	ErrUndecided = check.ErrUndecided
)

func (r Rules[F, C]) engine() check.Rules[F, C] {
	e := check.Rules[F, C]{
		Cases: r.Cases, Judge: r.Judge, Count: r.Count, Large: r.Large, Smaller: r.Smaller, Size: r.Size, Format: r.Format, Parse: r.Parse,
		Draw: r.Draw, Program: r.Program, Small: r.Small, Decode: r.Decode, ReadOnly: r.ReadOnly, Parallel: r.Parallel, Race: r.Race,
		Together: r.Together, Operate: r.Operate, OperateTime: r.OperateTime, Lacks: r.Lacks,
	}
	if r.Within != nil {
		e.Within = func(c C, limits string) (C, bool) { return r.Within(c, algos.LimitsOf(limits)) }
	}
	if r.ForProgram != nil {
		e.ForProgram = func(p Program, adapted *check.Rules[F, C]) {
			copied := r
			copied.Lacks, copied.Count = nil, adapted.Count
			r.ForProgram(p, &copied)
			*adapted = copied.engine()
		}
	}
	return e
}
