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
// [NewSuite] makes the suite of a problem of your own from its [Rules], as it does ours.
package props

import (
	"context"
	"errors"
	"time"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/problem"
)

// Suite checks implementations of the problem whose factory type is F.
type Suite[F any] interface {
	problem.Suite[F]
	// Check tries an implementation in this process. A panic or a hang is a Failure, though a hung goroutine cannot be
	// stopped. The error is for a Replay that cannot be read, a panic or a hang of the judge itself, or the end of ctx,
	// which comes with the result so far.
	Check(ctx context.Context, impl F, o Options) (Result, error)
	// CheckProgram tries a program, and leaves no process behind.
	CheckProgram(ctx context.Context, p Program, o Options) (Result, error)
}

// NewSuite makes the suite of a problem from its rules.
func NewSuite[F, C any](rules Rules[F, C]) Suite[F] { return suite[F]{check.NewSuite(rules.engine())} }

// Options adjust a check. The zero value is the default effort.
type Options struct {
	// Seed picks the cases.
	Seed uint64
	// Cases is how many to draw. Zero means the suite's default.
	Cases int
	// Time, if set, is how long to go on drawing cases. There are then at least Cases of them.
	Time time.Duration
	// Timeout is how long one case may take. Zero means 20 s, or 5 s for each request to a
	// program. A large case is skipped if smaller ones foretell more than a tenth of it.
	Timeout time.Duration
	// Replay, if not empty, is the text of the only case to try, such as a Failure's Input. Errors in it name ReplayName.
	Replay, ReplayName string
	// Assume keeps the cases within the implementation's limits.
	Assume algos.Limits
	// AsItIs leaves a failure unshrunk.
	AsItIs bool
	// KeepGoing goes on after a failure, and collects those of other kinds in its Others.
	KeepGoing bool
	// Watch, if set, receives each case's text before it is tried, for those who must survive a crash of the whole process.
	Watch func(input string)
	// Progress, if set, receives the result so far after each case, and when one fails also before it is shrunk.
	Progress func(Result)
}

func (o Options) engine() check.Options {
	e := check.Options{
		Seed: o.Seed, Cases: o.Cases, Time: o.Time, Timeout: o.Timeout, Replay: o.Replay, ReplayName: o.ReplayName,
		Assume: o.Assume.String(), AsItIs: o.AsItIs, KeepGoing: o.KeepGoing, Watch: o.Watch,
	}
	if o.Progress != nil {
		e.Progress = func(sofar check.Result) { o.Progress(resultOf(sofar)) }
	}
	return e
}

var errForeignSuite = errors.New("the suite is neither from props.NewSuite nor a Machine's")

// Check is Suite.Check for that of any problem.Definition, such as a Machine's.
func Check[F any](ctx context.Context, s problem.Suite[F], impl F, o Options) (Result, error) {
	engine := check.SuiteOf(s)
	if engine == nil {
		return Result{}, errForeignSuite
	}
	result, err := engine.Check(ctx, impl, o.engine())
	return resultOf(result), err
}

type suite[F any] struct{ engine check.Suite[F] }

func (s suite[F]) Engine() check.Suite[F] { return s.engine }

func (s suite[F]) Passes(ctx context.Context, impl F) error { return s.engine.Passes(ctx, impl) }

func (s suite[F]) Check(ctx context.Context, impl F, o Options) (Result, error) {
	return Check(ctx, s, impl, o)
}

func (s suite[F]) CheckProgram(ctx context.Context, p Program, o Options) (Result, error) {
	result, err := s.engine.CheckProgram(ctx, p, o.engine())
	return resultOf(result), err
}

// asCaller makes a Judge of one that passes slices in. Its caller reuses their memory.
func asCaller[F, C any](try func(F, C, judge.Caller) error) func(F, C) error {
	return func(impl F, c C) error {
		return judge.AsCaller(func(caller judge.Caller) error { return try(impl, c, caller) })
	}
}
