package gate

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/compare"
)

// A burst is one process that runs a benchmark many times, each too briefly for
// most to be disturbed. Neighbours on a shared machine only ever add time, so the best
// of a burst is steady to about 1 % where runs of 10 ms vary by 5 to 10 %.
type burst struct{ ops, runs int }

const (
	shortRun       = 250 * time.Microsecond
	burstLength    = 10 * time.Millisecond
	mostRuns       = 16
	burstsPerBlock = 4 // a side
	// runtimeBytes is what the runtime may allocate of its own during a run on several threads.
	runtimeBytes = 64 << 10
)

func (t *trial) runBurst(ctx context.Context, c *benchCase, side int) (*compare.Benchmark, string, error) {
	return t.runCase(ctx, c, side, max(t.Threads, 1), c.burst.ops, fmt.Sprint("-test.count=", c.burst.runs))
}

// planBurst finds runs that are short, and yet not dominated by what a benchmark does only once.
func (t *trial) planBurst(ctx context.Context, c *benchCase) error {
	const trialRuns, tolerated = 3, 1.25
	c.burst = burst{max(1, c.ops/int(longRun/shortRun)), trialRuns}
	for {
		start := time.Now()
		result, _, err := t.runBurst(ctx, c, base)
		if err != nil {
			return err
		}
		short, long := result.Values["ns/op"], c.Old.Values["ns/op"]
		if c.burst.ops == c.ops || len(short) == 0 || len(long) == 0 || slices.Min(short) <= tolerated*long[0] {
			// Set-up that is not timed still takes time, with every run.
			if c.burst.runs = 1; time.Since(start) < 10*burstLength {
				c.burst.runs = min(max(c.ops*int(burstLength)/int(longRun)/c.burst.ops, trialRuns), mostRuns)
			}
			return nil
		}
		c.burst.ops = min(3*c.burst.ops, c.ops)
	}
}

// runBlock runs pairs of bursts, and then one pair of long runs as "go test" makes them.
func (t *trial) runBlock(ctx context.Context, c *benchCase, layout int) error {
	if err := t.link(ctx, c.pkg, layout); err != nil {
		return err
	}
	if c.burst.ops == 0 {
		if err := t.planBurst(ctx, c); err != nil {
			return err
		}
	}
	var bursts, long [sides]compare.Benchmark
	var printed [sides]string
	first := rand.IntN(sides)
	pair := func(into *[sides]compare.Benchmark, run func(side int) (*compare.Benchmark, string, error)) error {
		first = 1 - first // so pairs come in twos of opposite order
		for _, side := range []int{first, 1 - first} {
			result, text, err := run(side)
			if err != nil {
				return err
			}
			for _, s := range c.rows {
				if values := result.Values[s.Unit]; len(values) > 0 {
					into[side].Add(s.Unit, best(s.unit, values))
				}
			}
			printed[side] += text
		}
		return nil
	}
	// A slow benchmark gets fewer bursts, and so more layouts.
	for i, start := 0, time.Now(); i < burstsPerBlock && time.Since(start) < time.Second/2; i++ {
		if err := pair(&bursts, func(side int) (*compare.Benchmark, string, error) { return t.runBurst(ctx, c, side) }); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(c.rows, (*series).wantsLongRuns) {
		runLong := func(side int) (*compare.Benchmark, string, error) {
			return t.runCase(ctx, c, side, allThreads(), c.ops)
		}
		if err := pair(&long, runLong); err != nil {
			return err
		}
	}
	for side := range sides {
		t.raw[side].WriteString(printed[side])
	}
	for _, s := range c.rows {
		s.bursts.add(s.unit, bursts[base].Values[s.Unit], bursts[head].Values[s.Unit])
		before, after := long[base].Values[s.Unit], long[head].Values[s.Unit]
		if s.Unit == "B/op" && len(before) > 0 && len(after) > 0 && math.Abs(after[0]-before[0])*float64(c.ops) < runtimeBytes {
			after = before
		}
		s.long.add(s.unit, before, after)
	}
	return nil
}
