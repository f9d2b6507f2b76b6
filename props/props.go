// Package props says what "right" means. Each problem has a suite that tries an
// implementation on seeded inputs against a reference model and some laws, and
// shrinks whatever fails to a small counterexample.
//
// In a test, one call checks an implementation:
//
//	func TestMine(t *testing.T) { props.Lookup(t, newMine) }
//
// Outside a test, use the problem's Suite. A suite may miss a bug, but calls an answer
// wrong only if it can show the query. Slow is not wrong: a large case that an
// implementation is too slow for is skipped, and counted.
//
// [NewSuite] makes the suite of a problem of your own, as it does ours. The types here are
// those of the checking engine, which documents each field:
//
//	go doc github.com/routebench/routebench/internal/check Rules
package props

import (
	"github.com/google/go-cmp/cmp"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/judge"
)

// NewSuite makes the suite of a problem from its rules.
func NewSuite[F, C any](rules Rules[F, C]) Suite[F] { return check.NewSuite(rules) }

// Rules say what is right in a problem whose implementations have the type F, and whose inputs
// have the type C. Two fields are required: Cases, a rapid generator of small inputs, and Judge, which
// tries an implementation on one and returns what is wrong. docs/own-problem.md goes through the others.
type Rules[F, C any] = check.Rules[F, C]

// Shape is a kind of large case, which Draw makes at each of some growing Sizes.
type Shape[C any] = check.Shape[C]

// Suite checks implementations of the problem whose factory type is F. Check tries one in this
// process, CheckProgram one in any language, and CheckWith takes a judge of the caller's.
type Suite[F any] = check.Suite[F]

// Options adjust a check: its Seed, the number of Cases, the Timeout of each, the limits to
// Assume, or a case to Replay. The zero value is the default effort.
type Options = check.Options

// Result is the outcome of a check: how many Cases were judged, and the Failure if there is one.
type Result = check.Result

// Failure is a shrunk counterexample: its Kind, the Difference in words, and the Input as a file.
type Failure = check.Failure

// Kind is the way in which an implementation failed.
type Kind = check.Kind

// The kinds of failure. A Hang is a time-out on a small case, or on one that is not much
// larger than another that was answered at once. A Standstill is a deadlock or a livelock that the scheduler has seen.
const (
	WrongAnswer = check.WrongAnswer
	Panic       = check.Panic
	Hang        = check.Hang
	Standstill  = check.Standstill
	Crash       = check.Crash
	Flood       = check.Flood
	Unparsable  = check.Unparsable
)

// Mismatch is a wrong answer. A judge or a Job's Verify may return one as its error, to show
// what it Got and what it should Want beside the Difference in words.
type Mismatch = judge.Mismatch

// Equal is for a judge to return. It gives nil if two values are equal, and otherwise a *Mismatch that names the fields
// in which they differ. It looks at every field, exported or not, and follows pointers. How a value prints plays no part.
//
//   - NaN equals NaN, and a nil slice or map equals an empty one.
//   - A type's own Equal method decides where it has one, as time.Time does.
//   - Two values of the type error are equal if errors.Is holds either way, or if their messages are the same.
//
// Options of go-cmp, such as cmpopts.EquateApprox, add to these rules.
func Equal[T any](got, want T, options ...cmp.Option) error { return judge.Equal(got, want, options) }

// Turn is a stretch of a Failure's Schedule: what one Goroutine Did while it ran alone.
type Turn = check.Turn

// Reach is how much of an implementation an instrumented check has seen.
type Reach = check.Reach

// Edge is one line of a drawing. It points down from From to To, unless it is Level.
type Edge = check.Edge

// Program is an implementation in any language: a Command, which may be a Runner.
type Program = check.Program

// Dialogue is a running Program, as a problem's judge sees it. Load gives it an input, and Ask has it
// answer queries. Do and Send make a runner's other requests, which docs/runners.md lists.
type Dialogue = check.Dialogue

// From a judge, any of these skips the case.
var (
	// ErrUnsupported is a program's refusal of an input, a query or a request.
	ErrUnsupported = check.ErrUnsupported
	// ErrTooLarge means that the implementation has declined the case for its size.
	ErrTooLarge = check.ErrTooLarge
	// ErrUndecided means that the judge could not tell, as when calls that should overlap never did.
	ErrUndecided = check.ErrUndecided
)

// asCaller makes a Judge of one that passes slices in. Its caller reuses their memory.
func asCaller[F, C any](try func(F, C, judge.Caller) error) func(F, C) error {
	return func(impl F, c C) error {
		return judge.AsCaller(func(caller judge.Caller) error { return try(impl, c, caller) })
	}
}
