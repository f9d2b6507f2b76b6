package props_test

import (
	"flag"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/routebench/routebench/props"
)

var seedCount = flag.Uint64("seeds", 0, "try every implementation and planted bug on this many seeds")

// patience keeps a loaded machine, or the race detector, from passing for a hang.
const patience = 5 * time.Minute

func seeds(usually uint64) uint64 {
	switch {
	case *seedCount > 0:
		return *seedCount
	case testing.Short():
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
// -v it prints the rows of BENCH.md's table.
func catchAll[F any](t *testing.T, problem string, suite props.Suite[F], bugs []bug[F]) {
	t.Parallel()
	for _, b := range bugs {
		t.Run(b.name, func(t *testing.T) {
			t.Parallel()
			usually := uint64(20)
			if b.shrinksTo == 0 {
				usually = 2 // these take seconds to shrink
			}
			var cases, sizes []int
			for seed := range seeds(usually) {
				result, err := suite.Check(t.Context(), b.impl, props.Options{Seed: seed, Timeout: patience})
				if err != nil || result.Failure == nil {
					t.Fatalf("seed %d: not caught (error: %v)", seed, err)
				}
				if b.shrinksTo > 0 && result.Failure.Size > b.shrinksTo {
					t.Errorf("seed %d: shrunk to %d, want at most %d: %v", seed, result.Failure.Size, b.shrinksTo, result.Failure)
				}
				if seed == 0 {
					again, err := suite.Check(t.Context(), b.impl, props.Options{Replay: result.Failure.Input, Timeout: patience})
					if err != nil || again.Failure == nil {
						t.Errorf("the counterexample does not replay (error: %v): %v", err, result.Failure)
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
