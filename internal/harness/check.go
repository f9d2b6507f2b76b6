package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/instrument"
	"github.com/routebench/routebench/internal/results"
)

// Check runs the property suites on all entries of some selections, several at once, and gives
// the checks of each selection. If ctx ends, they tell what had been found by then. progress
// hears of each check as it goes on, from several goroutines.
func Check(ctx context.Context, selections []Selection, o check.Options, parallel int,
	progress func(results.Check)) ([][]results.Check, error) {
	if parallel <= 0 {
		parallel = runtime.GOMAXPROCS(0)
	}
	checks := make([][]results.Check, len(selections))
	var all []*checking
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(parallel)
	build := sync.OnceValues(func() (string, error) {
		return instrument.Build(groupCtx, slices.ContainsFunc(selections, func(s Selection) bool { return s.IsBuiltIn }))
	})
	for i, s := range selections {
		checks[i] = make([]results.Check, len(s.Entries))
		for j, e := range s.Entries {
			c := &checking{problem: s, entry: e, options: withUsualEffort(o, s.Describe(), e), progress: progress, check: &checks[i][j]}
			all = append(all, c)
			group.Go(func() error {
				if err := c.doInstrumented(groupCtx, build); err != nil || c.sofar.Failure != nil {
					return err
				}
				if c.races = isParallel(groupCtx, s, e); c.races {
					return c.do(groupCtx, check.SharedPass)
				}
				return c.do(groupCtx, check.BothPasses)
			})
		}
	}
	err := group.Wait()
	// Races need the cores to themselves, so they come last, one at a time.
	for _, c := range all {
		switch {
		case !c.races || c.sofar.Failure != nil:
		case err == nil:
			err = c.do(ctx, check.RacingPass)
		default:
			c.check.Status = results.Interrupted
		}
	}
	return checks, err
}

// usualSearch is how long each implementation is tried, where neither the user nor the problem has said how much.
// One that runs in parallel has schedules to go through as well as inputs.
const usualSearch, usualParallelSearch = 2 * time.Second, 3 * time.Second

func withUsualEffort(o check.Options, t Traits, e Entry) check.Options {
	if t.IsOpenEnded && o.Cases == 0 && o.Time == 0 && e.Program == nil {
		if o.Cases, o.Time = t.Cases, usualSearch; t.Parallel {
			o.Time = usualParallelSearch
		}
	}
	return o
}

// A checking is one entry's check, which may take two passes.
type checking struct {
	problem  Problem
	entry    Entry
	options  check.Options
	progress func(results.Check)
	races    bool

	sofar check.Result
	check *results.Check
	// inside is what the instrumented build has found, and whyNot says why that is not all it should be.
	inside check.Result
	whyNot string
}

func (c *checking) do(ctx context.Context, pass check.Pass) error {
	o, start, tookBefore := check.Only(pass, c.options), time.Now(), c.check.Took
	o.Progress = func(result check.Result) { c.progress(newCheck(c.problem, c.entry, check.Joined(c.sofar, result))) }
	result, err := checkOne(ctx, c.problem, c.entry, o)
	c.sofar = check.Joined(c.sofar, result)
	return c.sumUp(tookBefore+time.Since(start), err)
}

func (c *checking) sumUp(took time.Duration, err error) error {
	shown := c.sofar
	if shown.Cases == 0 { // as for a case with a schedule, or with virtual time
		shown = cmp.Or(c.inside, shown)
	}
	*c.check = newCheck(c.problem, c.entry, shown)
	c.check.Took, c.check.Reach, c.check.NotInstrumented = took, c.inside.Reach, c.whyNot
	if err != nil && shown.Failure == nil {
		c.check.Status = results.Interrupted
	}
	if check.IsFault(err) {
		return fmt.Errorf("%s: %w", c.check.Problem, err)
	}
	return err
}

// isParallel asks in a worker, since the implementation may crash or hang. Its check will then say so.
func isParallel(ctx context.Context, p Problem, e Entry) bool {
	const patience = 2 * time.Second
	if e.Program != nil || !p.Describe().Parallel {
		return false
	}
	w, err := startWorker(ctx, p, e)
	if err != nil {
		return false
	}
	defer w.stop()
	answer, err := w.ask(request{Verb: doTellParallel}, patience)
	return err == nil && answer.IsParallel
}

func newCheck(p Problem, e Entry, result check.Result) results.Check {
	c := results.Check{
		Subject: results.Subject{Problem: p.Describe().Name, Impl: e.Name},
		Status:  results.OK, KnownWrong: e.KnownWrong, Assumed: e.Assumes.String(), Failure: result.Failure,
		Cases: result.Cases, TooLarge: result.TooLarge, Unsupported: result.Unsupported, Undecided: result.Undecided,
		Lacks: result.LeftOut,
	}
	switch {
	case result.Failure != nil:
		c.Status, c.Counterexample = results.Wrong, result.Failure.Input
	case result.Cases == 0:
		c.Status = results.Unchecked
	}
	return c
}

func checkOne(ctx context.Context, p Problem, e Entry, o check.Options) (check.Result, error) {
	if ctx.Err() != nil {
		return check.Result{}, ctx.Err()
	}
	o.Assume = e.Assumes.String()
	if e.Program != nil {
		return p.Outside().CheckProgram(ctx, *e.Program, o)
	}
	sofar, err := checkInWorker(ctx, p, e, o, false)
	crash, crashed := errors.AsType[*crashError](err)
	if ctx.Err() != nil {
		return sofar, ctx.Err()
	}
	if !crashed {
		return sofar, err
	}
	// Writing out every case costs time, so the worker does that only when it is run again to find the one.
	if o.Time > 0 { // which would then not be enough. The last report may also lag by some cases.
		o.Cases = max(o.Cases, 2*sofar.Drawn()+p.Describe().Cases)
	}
	again, err := checkInWorker(ctx, p, e, o, true)
	if second, crashed := errors.AsType[*crashError](err); crashed {
		crash, sofar.Cases = second, max(sofar.Cases, again.Cases)
	} else {
		crash.cause += ", though not when the same cases were tried again"
	}
	if e.executable != "" && !isOwnCrash(crash.cause) {
		return sofar, fmt.Errorf("its process ended: %s", crash.cause)
	}
	if fault := p.FaultInCrash(crash.cause, crash.traceback, crash.lastInput); fault != nil {
		return sofar, fault
	}
	failure := shrinkCrash(ctx, p, e, o, crash)
	sofar.Cases++
	if sofar.Failure == nil {
		sofar.Failure = failure
	} else {
		sofar.Failure.Others = append(sofar.Failure.Others, failure)
	}
	return sofar, ctx.Err()
}

// shrinkCrash shrinks a case that took the whole worker down, with a new worker for each try.
func shrinkCrash(ctx context.Context, p Problem, e Entry, o check.Options, crash *crashError) *check.Failure {
	unshrunk := &check.Failure{Kind: check.Crash, Difference: crash.cause, Input: crash.lastInput}
	if crash.lastInput == "" {
		return unshrunk
	}
	crashes := func(input string) *check.Failure {
		_, err := checkInWorker(ctx, p, e, check.Only(check.PassOf(o), check.Options{Replay: input, Timeout: o.Timeout, Assume: o.Assume}), false)
		if crash, crashed := errors.AsType[*crashError](err); crashed {
			return &check.Failure{Kind: check.Crash, Difference: crash.cause}
		}
		return nil
	}
	result, err := p.Outside().CheckWith(ctx, crashes, check.Options{Replay: crash.lastInput, Assume: o.Assume})
	if err == nil && result.Failure != nil && result.Failure.Input == crash.lastInput && o.Replay == "" {
		// Some suites can shrink only a case that they have drawn themselves.
		result, err = p.Outside().CheckWith(ctx, crashes, check.Options{Seed: o.Seed, Cases: o.Cases, Assume: o.Assume})
	}
	if err != nil || result.Failure == nil {
		return unshrunk
	}
	return result.Failure
}

// checkInWorker gives the result so far if the worker ends early.
func checkInWorker(ctx context.Context, p Problem, e Entry, o check.Options, watch bool) (sofar check.Result, err error) {
	w, err := startWorker(ctx, p, e)
	if err != nil {
		return sofar, err
	}
	defer w.stop()
	w.progress = func(result check.Result) {
		sofar = result
		if o.Progress != nil {
			o.Progress(result)
		}
	}
	answer, err := w.ask(request{Verb: doCheck, Options: o, Pass: check.PassOf(o), Watch: watch}, noLimit)
	if err != nil {
		return sofar, err
	}
	return answer.Result, nil
}
