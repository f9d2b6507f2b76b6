package props_test

import (
	"context"
	"flag"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/routebench/routebench/internal/fortests/slow"
	"github.com/routebench/routebench/props"
)

func TestMain(m *testing.M) {
	slow.CollectSeldom()
	m.Run()
}

var seedCount = flag.Uint64("seeds", 0, "try every implementation and planted bug on this many seeds")

// patience keeps a loaded machine, or the race detector, from making a case too large.
// The figures in BENCH.md are taken with -seeds, and then the time limit is the default.
func patience() time.Duration {
	if *seedCount > 0 {
		return 0
	}
	return 5 * time.Minute
}

func seeds(usually uint64) uint64 {
	switch {
	case *seedCount > 0:
		return *seedCount
	case !slow.Wanted():
		return 1
	}
	return usually
}

// A bug is a subtly wrong implementation.
type bug[F any] struct {
	name string
	impl F
	// shrinksTo bounds the counterexample's size. It is zero for a bug that needs a large input.
	shrinksTo int
}

// catchAll requires that the default effort catches each bug on each seed. With
// -v it prints the rows of the table of planted bugs.
func catchAll[F any](t *testing.T, problem string, suite props.Suite[F], bugs []bug[F]) {
	t.Parallel()
	for _, b := range bugs {
		t.Run(b.name, func(t *testing.T) {
			t.Parallel()
			usually := uint64(20)
			if b.shrinksTo == 0 {
				usually = 1
			}
			if b.shrinksTo == 0 && *seedCount == 0 {
				slow.Because(t, "it needs a large input, and takes seconds to find")
			}
			var cases, sizes []int
			for seed := range seeds(usually) {
				result := catch(t, suite, b, seed)
				if b.shrinksTo > 0 && result.Failure.Size > b.shrinksTo {
					t.Errorf("seed %d: shrunk to %d, want at most %d: %v", seed, result.Failure.Size, b.shrinksTo, result.Failure)
				}
				if seed == 0 {
					again := firstFailure(t, suite, b.impl, props.Options{Replay: result.Failure.Input, Timeout: patience()})
					if again.Failure == nil {
						t.Errorf("the counterexample does not replay: %v", result.Failure)
					}
				}
				cases, sizes = append(cases, result.Cases), append(sizes, result.Failure.Size)
			}
			slices.Sort(cases)
			if testing.Verbose() {
				fmt.Printf("| %s | %s | %d | %d | %d |\n", problem, b.name, cases[len(cases)/2], slices.Max(cases), slices.Max(sizes))
			}
		})
	}
}

// catch does not shrink a bug that needs a large input, which would take long and gain little.
func catch[F any](t *testing.T, suite props.Suite[F], b bug[F], seed uint64) (result props.Result) {
	o := props.Options{Seed: seed, Timeout: patience()}
	var err error
	if b.shrinksTo == 0 {
		result = firstFailure(t, suite, b.impl, o)
	} else {
		result, err = suite.Check(t.Context(), b.impl, o)
	}
	if err != nil || result.Failure == nil || result.Failure.Kind == props.Hang {
		t.Fatalf("seed %d: not caught: %+v (error: %v)", seed, result, err)
	}
	return result
}

// firstFailure stops the check before it shrinks.
func firstFailure[F any](t *testing.T, suite props.Suite[F], impl F, o props.Options) props.Result {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	o.Progress = func(sofar props.Result) {
		if sofar.Failure != nil {
			stop()
		}
	}
	result, err := suite.Check(ctx, impl, o)
	if err != nil && result.Failure == nil {
		t.Fatal(err)
	}
	return result
}
