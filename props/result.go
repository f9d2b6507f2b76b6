package props

import (
	"errors"

	"github.com/google/go-cmp/cmp"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/judge"
)

// Result is the outcome of a check.
type Result struct {
	// Cases is how many were judged. Without KeepGoing the last is the first that failed.
	// An implementation that was judged on none has not passed.
	Cases int
	// Failure is nil if all passed.
	Failure *Failure

	// TooLarge counts the cases skipped as too large for the implementation's pace.
	TooLarge int
	// Unsupported counts those that a runner or the judge declined, and those in whose place no case within its limits was found.
	Unsupported int
	// Undecided counts the concurrent cases whose calls did not get to overlap in time, or for which the search ran out of time.
	Undecided int
	// LeftOut names what was not checked because the implementation lacks it.
	LeftOut string
}

func resultOf(r check.Result) Result {
	return Result{r.Cases, failureOf(r.Failure), r.TooLarge, r.Unsupported, r.Undecided, r.LeftOut}
}

// Kind is the way in which an implementation failed.
type Kind string

// The kinds of failure. A Hang is a time-out on a small case, or on one that is not much larger than another that was
// answered at once. The last three are a program's.
const (
	WrongAnswer Kind = "wrong answer"
	Panic       Kind = "panic"
	Hang        Kind = "hang"
	Crash       Kind = "crash"
	Flood       Kind = "flood of output"
	Unparsable  Kind = "unparsable output"
)

// Failure is a shrunk counterexample.
type Failure struct {
	Kind Kind
	// Difference is the first thing that is wrong, in words.
	Difference string
	// Got and Want are the two answers, where there are answers. Fields has a line for each of the first fields in which they differ.
	Got, Want, Fields string
	// Stack says where it panicked, or where each goroutine stands in a hang.
	Stack string
	// Input is the case, as a file that the routebench command reads. Size is by Rules.Size.
	Input string
	Size  int
	// Drawing shows the case, if it is small enough to draw.
	Drawing []Edge
	// NeedsEarlierCases marks a runner's failure that a new process does not show on Input alone.
	NeedsEarlierCases bool
	// Unfinished is set if shrinking ran out of time, so that a smaller case may fail too.
	Unfinished bool
	// Others are the further distinct failures that KeepGoing found.
	Others []*Failure

	explanation string
}

// String explains the failure over several lines.
func (f *Failure) String() string { return f.explanation }

func failureOf(e *check.Failure) *Failure {
	if e == nil {
		return nil
	}
	f := &Failure{Kind(e.Kind), e.Difference, e.Got, e.Want, e.Fields, e.Stack, e.Input, e.Size, e.Drawing, e.NeedsEarlierCases, e.Unfinished, nil, e.String()}
	for _, other := range e.Others {
		f.Others = append(f.Others, failureOf(other))
	}
	return f
}

// Mismatch is a wrong answer. A judge or a Job's Verify may return one as its error, to show both answers.
type Mismatch struct {
	// Difference is the first thing that is wrong, in words.
	Difference string
	// Got and Want are the two answers, where they are short enough to show.
	Got, Want string
	// Fields has a line for each of the first fields in which they differ.
	Fields string
	// Case, if set, gives the input and the query as a file that the problem's suite replays.
	Case func() string
}

func (m *Mismatch) Error() string { return m.Difference }

// As is for errors.As, by which the checker finds it.
func (m *Mismatch) As(target any) bool { return errors.As((*judge.Mismatch)(m), target) }

// Equal is for a judge to return. It gives nil if two values are equal, and otherwise a *Mismatch that names the fields
// in which they differ. It looks at every field, exported or not, and follows pointers. How a value prints plays no part.
//
//   - NaN equals NaN, and a nil slice or map equals an empty one.
//   - A type's own Equal method decides where it has one, as time.Time does.
//   - Two values of the type error are equal if errors.Is holds either way, or if their messages are the same.
//
// Options of go-cmp, such as cmpopts.EquateApprox, add to these rules.
func Equal[T any](got, want T, options ...cmp.Option) error {
	if m, differs := errors.AsType[*judge.Mismatch](judge.Equal(got, want, options)); differs {
		return (*Mismatch)(m)
	}
	return nil
}
