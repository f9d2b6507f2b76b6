package props

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"runtime"
	"strings"
	"time"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/verify/judge"
	"github.com/routebench/routebench/internal/verify/outside"
)

// Suite checks implementations of the problem whose factory type is F.
type Suite[F any] interface {
	// Check tries an implementation in this process. A panic or a hang is a Failure,
	// though a hung goroutine cannot be stopped. The error is for a Replay that
	// cannot be read, or the end of ctx, which comes with the result so far.
	Check(ctx context.Context, impl F, o Options) (Result, error)

	// CheckProgram tries a program, and leaves no process behind.
	CheckProgram(ctx context.Context, p Program, o Options) (Result, error)

	// CheckWith searches and shrinks with a judge of the caller's, which receives
	// each case as text and returns nil if it passes.
	CheckWith(ctx context.Context, judge func(input string) *Failure, o Options) (Result, error)
}

// cases describes a problem's inputs, of type C.
type cases[C any] struct {
	count int // by default
	// small makes the ith of the cases that any right implementation answers at once. They grow with i.
	small   func(i, seed int) C
	ladders []ladder[C]
	// decode makes a case of a fuzzer's bytes.
	decode func(data []byte) (C, bool)
	// within fits a case into an implementation's limits, and reports whether that can be done.
	within func(C, algos.Limits) (C, bool)
	// forPrograms, if set, leaves out of a case what a program's input cannot hold, and
	// reports whether anything is left.
	forPrograms func(C) (C, bool)
	// smaller yields simpler cases, the boldest cuts first.
	smaller func(C) iter.Seq[C]
	size    func(C) int
	// text is the case as a file. Only graphs heed the format.
	text   func(C, asgraph.Format) string
	parse  func(text, name string) (C, error)
	sketch func(C) []Edge
	// checkReplay is set where text may lose a part of the case, as JSON does with unexported fields.
	checkReplay bool
}

func newRand(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0x70726f7073)) }

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

func shuffle[T any](r *rand.Rand, items []T) {
	r.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
}

func (k cases[C]) caseText(data []byte) (string, bool) {
	c, ok := k.decode(data)
	if !ok {
		return "", false
	}
	return k.text(c, ""), true
}

// A suite's judges return nil for a pass, and a *judge.Mismatch or an *outside.Fault for
// a failure. errTooLarge and outside.ErrUnsupported skip the case.
type suite[F, C any] struct {
	cases[C]
	judge   func(F, C) error
	program func(program, C) error
	// leftOut, if set, says which checks do not apply to an implementation.
	leftOut func(F) string
}

var errTooLarge = errors.New("the case is too large")

// A trial judges one case within a time limit.
type trial[C any] func(c C, limit time.Duration) error

const (
	defaultTimeout = 20 * time.Second
	programTimeout = 5 * time.Second
)

func (s suite[F, C]) Check(ctx context.Context, impl F, o Options) (Result, error) {
	o.Timeout = cmp.Or(o.Timeout, defaultTimeout)
	leftOut := make(chan string, 1)
	search := search[C]{cases: s.cases, Options: o, effort: inProcessEffort}
	search.try = func(c C, limit time.Duration) error {
		return contain(ctx, limit, func() error {
			if s.leftOut != nil && len(leftOut) == 0 {
				leftOut <- s.leftOut(impl)
			}
			return s.judge(impl, c)
		})
	}
	result, err := search.run(ctx)
	if len(leftOut) > 0 {
		result.LeftOut = <-leftOut
	}
	return result, err
}

func (s suite[F, C]) CheckWith(ctx context.Context, judge func(string) *Failure, o Options) (Result, error) {
	o.Timeout = cmp.Or(o.Timeout, defaultTimeout)
	search := search[C]{cases: s.cases, Options: o, effort: outOfProcessEffort}
	search.try = func(c C, _ time.Duration) error {
		if failure := judge(s.text(c, "")); failure != nil {
			return failed{failure}
		}
		return nil
	}
	return search.run(ctx)
}

// failed is a Failure as an error.
type failed struct{ *Failure }

func (f failed) Error() string { return f.Difference }

var faultKinds = map[outside.FaultKind]Kind{outside.Crash: Crash, outside.TimeOut: Hang, outside.Flood: Flood, outside.Unparsable: Unparsable}

// failureOf gives the Failure that a judge's error stands for, or nil.
func failureOf(err error) *Failure {
	if f, ok := errors.AsType[failed](err); ok {
		return f.Failure
	}
	if m, ok := errors.AsType[*judge.Mismatch](err); ok {
		return &Failure{Kind: WrongAnswer, Difference: m.Difference, Got: m.Got, Want: m.Want}
	}
	if fault, ok := errors.AsType[*outside.Fault](err); ok {
		f := &Failure{Kind: faultKinds[fault.Kind], Difference: fault.What, Got: fault.Stderr}
		if f.Kind == Hang {
			f.Difference += mayBeSlow
		}
		return f
	}
	return nil
}

const mayBeSlow = "; if it is only slow, raise --timeout (in Go, Options.Timeout)"

// contain turns a panic or a time-out in judge into a failure.
func contain(ctx context.Context, limit time.Duration, judge func() error) error {
	done := make(chan error, 1)
	go func() {
		var verdict error = failed{&Failure{Kind: Panic, Difference: "it ended its goroutine"}}
		defer func() {
			if cause := recover(); cause != nil {
				verdict = failed{&Failure{Kind: Panic, Difference: fmt.Sprintf("%v%s", cause, panicSite())}}
			}
			done <- verdict
		}()
		verdict = judge()
	}()
	timer := time.NewTimer(limit)
	defer timer.Stop()
	select {
	case verdict := <-done:
		return verdict
	case <-timer.C:
		return failed{&Failure{Kind: Hang, Difference: fmt.Sprintf("timed out with no answer after %v%s", limit, mayBeSlow)}}
	case <-ctx.Done():
		return ctx.Err()
	}
}

// panicSite names the function that panicked, when called from a deferred one.
func panicSite() string {
	var callers [16]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers[:])])
	for {
		frame, more := frames.Next()
		if !strings.HasPrefix(frame.Function, "runtime.") || !more {
			return fmt.Sprintf(", in %s at line %d", frame.Function, frame.Line)
		}
	}
}
