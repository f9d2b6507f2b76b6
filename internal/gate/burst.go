package gate

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/compare"
)

// A burst is one process that runs a benchmark many times, each too briefly for
// most to be disturbed. Neighbours on a shared machine only ever add time, so the best
// of a burst is steady to about 1 % where runs of 10 ms vary by 5 to 10 %.
type burst struct{ ops, runs int }

const (
	shortRun    = 250 * time.Microsecond
	burstLength = 10 * time.Millisecond
	fewestRuns  = 3
	mostRuns    = 16
)

func (t *trial) runBurst(ctx context.Context, c *benchCase, side int, b burst) (*compare.Benchmark, string, error) {
	return t.runCase(ctx, c, side, max(t.Threads, 1), b.ops, fmt.Sprint("-test.count=", b.runs))
}

// planBurst finds runs that are short, and yet not dominated by what a benchmark does only once.
func (t *trial) planBurst(ctx context.Context, c *benchCase) (burst, error) {
	b := burst{ops: max(1, c.ops/int(longRun/shortRun)), runs: 1}
	// Set-up that is not timed still takes time, with every run.
	repeatable, err := bestOfThree(func() (bool, error) {
		start := time.Now()
		_, _, err := t.runBurst(ctx, c, base, b)
		return time.Since(start) < 5*burstLength, err
	})
	for fits := false; err == nil && !fits; {
		if repeatable {
			b.runs = min(max(c.ops*int(burstLength)/int(longRun)/b.ops, fewestRuns), mostRuns)
		}
		if fits, err = bestOfThree(func() (bool, error) { return t.keepsPace(ctx, c, b) }); !fits {
			b.ops = min(3*b.ops, c.ops)
		}
	}
	return b, err
}

// keepsPace compares a burst with a long run made at once, since the machine's own pace changes.
func (t *trial) keepsPace(ctx context.Context, c *benchCase, b burst) (bool, error) {
	const tolerated = 1.25
	if b.ops == c.ops {
		return true, nil
	}
	var times []float64
	for _, each := range []burst{b, {ops: c.ops, runs: 1}} {
		result, _, err := t.runBurst(ctx, c, base, each)
		if err != nil || len(result.Values["ns/op"]) == 0 {
			return true, err
		}
		times = append(times, slices.Min(result.Values["ns/op"]))
	}
	return times[0] <= tolerated*times[1], nil
}

// bestOfThree asks until an answer has come twice, so that one disturbed process decides nothing.
func bestOfThree(ask func() (bool, error)) (bool, error) {
	seen := make(map[bool]bool)
	for {
		answer, err := ask()
		if err != nil || seen[answer] {
			return answer, err
		}
		seen[answer] = true
	}
}
