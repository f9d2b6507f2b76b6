package gate

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/measure/compare"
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

// pace is the best time of an operation in a burst, or zero for a benchmark that reports none.
func (t *trial) pace(ctx context.Context, c *benchCase, b burst) (ns float64, err error) {
	result, _, err := t.runBurst(ctx, c, base, b)
	if err != nil || len(result.Values["ns/op"]) == 0 {
		return 0, err
	}
	return slices.Min(result.Values["ns/op"]), nil
}

// planBurst finds runs that are short, and yet not dominated by what a benchmark does only once.
func (t *trial) planBurst(ctx context.Context, c *benchCase) (burst, error) {
	ops := max(1, c.ops/int(longRun/shortRun))
	// Set-up that is not timed still takes time, with every run.
	repeatable, err := bestOfThree(func() (bool, error) {
		start := time.Now()
		_, err := t.pace(ctx, c, burst{ops, 1})
		return time.Since(start) < 5*burstLength, err
	})
	sized := func(ops int) burst {
		ops = min(ops, c.ops)
		if !repeatable {
			return burst{ops, 1}
		}
		return burst{ops, min(max(c.ops*int(burstLength)/int(longRun)/ops, fewestRuns), mostRuns)}
	}
	if err == nil && repeatable { // c.ops is from a cold process, which may take three times as long
		var ns float64
		ns, err = t.pace(ctx, c, sized(ops))
		if ns > 0 {
			ops = max(ops, int(float64(shortRun)/ns))
		}
	}
	for ; err == nil && ops < c.ops; ops *= 3 {
		var fits bool
		fits, err = bestOfThree(func() (bool, error) { return t.keepsPace(ctx, c, sized(ops)) })
		if fits {
			break
		}
	}
	return sized(ops), err
}

// keepsPace compares a burst with a long run made at once, since the machine's own pace changes.
func (t *trial) keepsPace(ctx context.Context, c *benchCase, b burst) (bool, error) {
	const tolerated = 1.25
	short, err := t.pace(ctx, c, b)
	if err != nil {
		return false, err
	}
	long, err := t.pace(ctx, c, burst{c.ops, 1})
	return short <= tolerated*long, err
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
