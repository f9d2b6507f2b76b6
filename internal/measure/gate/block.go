package gate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/measure/compare"
)

// Linking costs about as much as ten pairs. More of them pay once few benchmarks are left.
const earlyPairs, latePairs = 4, 8

func pairsIn(block int) int {
	if block <= firstLook {
		return earlyPairs
	}
	return latePairs
}

// runBlock runs pairs of bursts, and then one pair of long runs as "go test" makes them.
func (t *trial) runBlock(ctx context.Context, c *benchCase, block int) (err error) {
	if c.pkg.links < block {
		if err := t.link(ctx, c.pkg); err != nil {
			return err
		}
	}
	if c.burst.ops == 0 {
		if c.burst, err = t.planBurst(ctx, c); err != nil {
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
	for i, start := 0, time.Now(); i < pairsIn(block) && time.Since(start) < time.Second/2; i++ {
		if err := pair(&bursts, func(side int) (*compare.Benchmark, string, error) { return t.runBurst(ctx, c, side, c.burst) }); err != nil {
			return err
		}
	}
	if err := t.discountOneOffs(ctx, c, &bursts); err != nil {
		return err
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
