package sampler

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/routebench/routebench/internal/gobench/testbin"
)

// These defaults are choices of how to spend time. No error rate depends on them. BENCH.md has what they decide.
const (
	// leastBudget gives a lone benchmark some thirty rounds at the length of "go test".
	leastBudget = 80 * time.Second
	// The default budget pays for budgetRounds plain rounds, since an alarm in a gate of 400 rows needs 15 that agree.
	budgetRounds = 15
	// ShortestDefault is the least length that is chosen for the user.
	ShortestDefault = 200 * time.Millisecond
)

// DefaultBudget is the time for all rounds, given how long the first plain runs have taken.
func DefaultBudget(first time.Duration) time.Duration { return max(leastBudget, budgetRounds*first) }

// ChooseLength sets the length of a run where the user has not. That is the one of "go test", or less if the benchmarks of
// some binaries, each run so many times a round, would otherwise get too few rounds. It runs each once to count them.
func (s *Sampler) ChooseLength(ctx context.Context, binaries []*testbin.Binary, runsEach int) error {
	if s.Length != (testbin.Benchtime{}) {
		return nil
	}
	benchmarks := 0
	for _, bin := range binaries {
		p, err := bin.Finish(ctx, testbin.Run{Benchtime: testbin.Benchtime{Iterations: 1}, TimeLimit: s.TimeLimit(0)})
		if err != nil {
			return err
		}
		if _, hangs := errors.AsType[testbin.Hang](p.Err); hangs { // which is not waited for again
			return Failure{p.Err}
		}
		benchmarks += len(p.Results)
	}
	s.Length = lengthFor(benchmarks*runsEach, s.Budget)
	return nil
}

// lengthFor gives the length of a run. A budget above the minimum buys more rounds, and not longer ones.
func lengthFor(runsInRound int, budget time.Duration) testbin.Benchtime {
	const roundedTo = 50 * time.Millisecond
	fitting := min(cmp.Or(budget, leastBudget), leastBudget) / time.Duration(budgetRounds*max(runsInRound, 1))
	return testbin.Benchtime{Length: min(max(fitting.Truncate(roundedTo), ShortestDefault), testbin.DefaultBenchtime.Length)}
}

// A benchmark is taken to hang once it has used the whole budget, and hangFactor times what it should.
const (
	hangFactor     = 30
	leastTimeLimit = 10 * time.Second
	// unknownTimeLimit is the timeout of "go test". It stands for the budget while nothing shows how long a run should take.
	unknownTimeLimit = 10 * time.Minute
)

// TimeLimit is how long one benchmark may take. slowest is the longest that one of its package has taken, or zero.
func (s *Sampler) TimeLimit(slowest time.Duration) time.Duration {
	budget := cmp.Or(s.Budget, leastBudget)
	if s.Budget == 0 && slowest == 0 {
		budget = unknownTimeLimit
	}
	return max(budget, leastTimeLimit, hangFactor*max(s.Length.Length, slowest))
}
