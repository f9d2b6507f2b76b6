package props

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"
	"time"

	"github.com/routebench/routebench/algos"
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

// NewSuite makes the suite of a problem from its rules.
func NewSuite[F, C any](rules Rules[F, C]) Suite[F] {
	const usualCount = 1000
	if rules.Cases == nil && rules.Small == nil || rules.Judge == nil {
		panic("props: Rules need Cases and Judge")
	}
	rules.Count = cmp.Or(rules.Count, usualCount)
	return suite[F, C]{rules}
}

type suite[F, C any] struct{ rules Rules[F, C] }

func newRand(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0x70726f7073)) }

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

func shuffle[T any](r *rand.Rand, items []T) {
	r.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
}

func (s suite[F, C]) caseText(data []byte) (string, bool) {
	c, ok := s.rules.decode(data)
	if !ok {
		return "", false
	}
	return s.rules.Text(c), true
}

// rulesFor gives the rules for one check.
func (s suite[F, C]) rulesFor(o Options) Rules[F, C] {
	rules := s.rules
	if o.Assume == (algos.Limits{}) {
		rules.Within = nil
	}
	return rules
}

// asMismatch takes a judge's own error for a wrong answer, and leaves those of a Dialogue as they are.
func asMismatch(err error) error {
	if err == nil || failureOf(err) != nil || errors.Is(err, ErrTooLarge) || outside.IsNoVerdict(err) {
		return err
	}
	return judge.Wrong("%v", err)
}

// A trial judges one case within a time limit.
type trial[C any] func(c C, limit time.Duration) error

const (
	defaultTimeout = 20 * time.Second
	programTimeout = 5 * time.Second
)

func (s suite[F, C]) Check(ctx context.Context, impl F, o Options) (Result, error) {
	o.Timeout = cmp.Or(o.Timeout, defaultTimeout)
	leftOut := make(chan string, 1)
	search := search[F, C]{rules: s.rulesFor(o), Options: o, effort: inProcessEffort}
	search.try = func(c C, limit time.Duration) error {
		return contain(ctx, limit, func() error {
			if s.rules.Lacks != nil && len(leftOut) == 0 {
				leftOut <- s.rules.Lacks(impl)
			}
			return asMismatch(s.rules.Judge(impl, c))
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
	search := search[F, C]{rules: s.rulesFor(o), Options: o, effort: outOfProcessEffort}
	search.try = func(c C, _ time.Duration) error {
		if failure := judge(s.rules.Text(c)); failure != nil {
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
