package props

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"runtime"
	"strings"
	"time"
)

// Suite checks implementations of the problem whose factory type is F.
type Suite[F any] interface {
	// Check tries an implementation in this process. A panic or a hang is a Failure,
	// though a hung goroutine cannot be stopped. The error is for a Replay that
	// cannot be read, or the end of ctx.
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
	// draw makes case i. Early cases are small, and few are large.
	draw func(i, seed int) C
	// smaller yields simpler cases, the boldest cuts first.
	smaller func(C) iter.Seq[C]
	size    func(C) int
	text    func(C) string
	parse   func(r io.Reader, name string) (C, error)
	sketch  func(C) []Edge
}

type suite[F, C any] struct {
	cases[C]
	judge   func(F, C) *Failure
	program func(*runner, C) *Failure // nil if the problem has no protocol for programs
}

// A trial judges one case within a time limit.
type trial[C any] func(c C, limit time.Duration) *Failure

func (s suite[F, C]) Check(ctx context.Context, impl F, o Options) (Result, error) {
	o.Timeout = cmp.Or(o.Timeout, 20*time.Second)
	return s.search(ctx, o, inProcessEffort, func(c C, limit time.Duration) *Failure {
		return contain(ctx, limit, func() *Failure { return s.judge(impl, c) })
	})
}

func (s suite[F, C]) CheckProgram(ctx context.Context, p Program, o Options) (Result, error) {
	if s.program == nil {
		return Result{}, errors.New("this problem has no protocol for outside programs")
	}
	r, err := newRunner(ctx, p)
	if err != nil {
		return Result{}, err
	}
	defer r.close()
	o.Timeout, o.Cases = cmp.Or(o.Timeout, 5*time.Second), cmp.Or(o.Cases, programCases)
	result, err := s.search(ctx, o, outOfProcessEffort, func(c C, limit time.Duration) *Failure {
		r.limit = limit
		return s.program(r, c)
	})
	return result, cmp.Or(err, r.err)
}

func (s suite[F, C]) CheckWith(ctx context.Context, judge func(string) *Failure, o Options) (Result, error) {
	return s.search(ctx, o, outOfProcessEffort, func(c C, _ time.Duration) *Failure { return judge(s.text(c)) })
}

// contain turns a panic or a hang in judge into a Failure.
func contain(ctx context.Context, limit time.Duration, judge func() *Failure) *Failure {
	done := make(chan *Failure, 1)
	go func() {
		verdict := &Failure{Kind: Panic, Difference: "it ended its goroutine"}
		defer func() {
			if cause := recover(); cause != nil {
				verdict.Difference = fmt.Sprintf("%v%s", cause, panicSite())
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
		return hang(limit)
	case <-ctx.Done():
		return nil
	}
}

func hang(limit time.Duration) *Failure {
	return &Failure{Kind: Hang, Difference: fmt.Sprintf("timed out with no answer after %v", limit)}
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
