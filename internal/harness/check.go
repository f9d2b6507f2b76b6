package harness

import (
	"context"
	"errors"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/props"
)

// Selection is some of a problem's implementations.
type Selection struct {
	Problem
	Impls []int
}

// Check runs the property suite on each selected implementation, several at once.
func Check(ctx context.Context, s Selection, o props.Options, parallel int) ([]results.Check, error) {
	checks := make([]results.Check, len(s.Impls))
	group, ctx := errgroup.WithContext(ctx)
	if parallel <= 0 {
		parallel = runtime.GOMAXPROCS(0)
	}
	group.SetLimit(parallel)
	for i, impl := range s.Impls {
		group.Go(func() error {
			result, err := checkOne(ctx, s.Problem, impl, o)
			checks[i] = NewCheck(s.Problem, s.List()[impl], result)
			return err
		})
	}
	return checks, group.Wait()
}

// NewCheck records a suite's result.
func NewCheck(p Problem, impl Impl, result props.Result) results.Check {
	c := results.Check{
		Subject: results.Subject{Problem: p.Describe().Name, Impl: impl.Name},
		Status:  results.OK, KnownWrong: impl.KnownWrong, Cases: result.Cases, Failure: result.Failure,
	}
	if result.Failure != nil {
		c.Status, c.Counterexample = results.Wrong, result.Failure.Input
	}
	return c
}

func checkOne(ctx context.Context, p Problem, impl int, o props.Options) (props.Result, error) {
	result, err := checkInWorker(ctx, p, impl, o)
	crash, crashed := errors.AsType[*crashError](err)
	if !crashed || ctx.Err() != nil {
		return result, errors.Join(err, ctx.Err())
	}

	// The case took the whole worker down, so it is shrunk with a new worker for each try.
	failure := &props.Failure{Kind: props.Crash, Difference: crash.cause, Input: crash.lastInput}
	if o.Replay = crash.lastInput; o.Replay != "" {
		result, err = p.Outside().CheckWith(ctx, func(input string) *props.Failure {
			_, err := checkInWorker(ctx, p, impl, props.Options{Replay: input, Timeout: o.Timeout})
			if crash, crashed := errors.AsType[*crashError](err); crashed {
				return &props.Failure{Kind: props.Crash, Difference: crash.cause}
			}
			return nil
		}, o)
		if err == nil && result.Failure != nil {
			failure = result.Failure
		}
	}
	return props.Result{Failure: failure}, ctx.Err()
}

func checkInWorker(ctx context.Context, p Problem, impl int, o props.Options) (props.Result, error) {
	w, err := startWorker(ctx, p, impl)
	if err != nil {
		return props.Result{}, err
	}
	defer w.stop()
	answer, err := w.ask(request{Verb: doCheck, Options: o}, noLimit)
	return answer.Result, err
}
