package gate

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"sync"

	"github.com/routebench/routebench/internal/base/cores"
	"github.com/routebench/routebench/internal/gobench/testbin"
)

// A pair is a run of each side. One that has not run has no results.
type pair [sides]*testbin.Process

func emptyPair() pair { return pair{new(testbin.Process), new(testbin.Process)} }

func other(side int) int { return sides - 1 - side }

// inRandomOrder keeps either side from always going first.
func inRandomOrder() [sides]int {
	first := rand.IntN(sides)
	return [sides]int{first, other(first)}
}

func (p pair) results() [sides][]testbin.Result {
	return [sides][]testbin.Result{p[base].Results, p[head].Results}
}

func (p pair) find(name string) [sides]testbin.Result {
	return [sides]testbin.Result{testbin.Find(p[base].Results, name), testbin.Find(p[head].Results, name)}
}

// mayHaveClashed reports whether a side has failed in a way that the other's presence can explain, as where both
// want one port or file.
func (p pair) mayHaveClashed() bool {
	return p[base].Err != nil && !hasHung(p[base].Err) || p[head].Err != nil && !hasHung(p[head].Err)
}

func hasHung(err error) bool {
	_, hung := errors.AsType[testbin.Hang](err)
	return hung
}

// runPair runs both sides, at once unless they are to be kept apart. If ctx ends, it gives the results so far.
func (t *comparison) runPair(ctx context.Context, j job, apart bool) (pair, error) {
	runs, took := emptyPair(), newStepTimes()
	if !apart && t.canRunInStep() && j.pkg.present == [sides]bool{true, true} {
		err := t.runInLockstep(ctx, j, &runs, took, base, head)
		return runs, err
	}
	for _, side := range inRandomOrder() {
		if !j.pkg.present[side] {
			continue
		}
		if err := t.runSide(ctx, j, &runs, took, side); err != nil {
			return runs, err
		}
	}
	return runs, nil
}

// runTogether runs a layout's pair and its mirror's at once, on one core. What alignment costs changes with the
// machine's pace, so it only cancels if all four processes meet the same. Both pairs begin each benchmark together.
func (t *comparison) runTogether(ctx context.Context, j job, binaries [][sides]string) ([]pair, error) {
	runs, errs := make([]pair, len(binaries)), make([]error, len(binaries))
	meeting, oneHasEnded := make(chan struct{}), make(chan struct{}, len(binaries))
	j.meet = func() {
		select {
		case meeting <- struct{}{}:
		case <-meeting:
		case <-oneHasEnded:
			oneHasEnded <- struct{}{}
		}
	}
	running, stop := context.WithCancel(ctx)
	defer stop()
	cores.Stir(running, j.core)
	var pairs sync.WaitGroup
	for i := range binaries {
		own := j
		own.binaries = binaries[i]
		pairs.Go(func() {
			runs[i], errs[i] = t.runPair(ctx, own, false)
			oneHasEnded <- struct{}{}
		})
	}
	pairs.Wait()
	return runs, cmp.Or(errs...)
}

// runSide runs one side alone, into its place in runs.
func (t *comparison) runSide(ctx context.Context, j job, runs *pair, took stepTimes, side int) error {
	if t.canRunInStep() {
		return t.runInLockstep(ctx, j, runs, took, side)
	}
	p, err := t.runPlain(ctx, j, side)
	if p != nil {
		runs[side] = p
	}
	return err
}
