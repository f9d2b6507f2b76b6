package gate

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/measure/compare"
)

const (
	countingRun = 50 * time.Millisecond
	// runtimeBytes is what the runtime may allocate of its own during a run on several threads.
	runtimeBytes = 64 << 10
)

// discountOneOffs takes out of the bursts' counts what is allocated once a run, to fill a pool, say.
// "go test" rounds that away, but a burst has too few operations. This takes a far longer
// run, and so is done only when the sides differ.
func (t *trial) discountOneOffs(ctx context.Context, c *benchCase, bursts *[sides]compare.Benchmark) error {
	differs := func(s *series) bool {
		before, after := bursts[base].Values[s.Unit], bursts[head].Values[s.Unit]
		return s.unit.Counted && s.Verdict == compare.Inconclusive && len(before) > 0 && len(after) > 0 && slices.Min(before) != slices.Min(after)
	}
	ops := c.ops * int(countingRun/longRun)
	for _, ns := range slices.Concat(c.Old.Values["ns/op"], c.New.Values["ns/op"]) {
		ops = min(ops, int(float64(countingRun)/max(ns, 1))) // one slow operation outlasts a long run
	}
	if !slices.ContainsFunc(c.rows, differs) || ops < 4*c.burst.ops {
		return nil
	}
	for side := range sides {
		result, _, err := t.runBurst(ctx, c, side, burst{ops, 2}) // a process's first run allocates more
		if err != nil {
			return err
		}
		for _, s := range c.rows {
			if short, long := bursts[side].Values[s.Unit], result.Values[s.Unit]; s.unit.Counted && len(short) > 0 && len(long) > 0 {
				bursts[side].Values[s.Unit] = []float64{recurring(slices.Min(short), c.burst.ops, slices.Min(long), ops)}
			}
		}
	}
	return nil
}

// recurring is the part of a count that every operation has, from its rounded-down means over few and over many.
func recurring(short float64, few int, long float64, many int) float64 {
	if long >= short {
		return short
	}
	return max(0, long-math.Floor((short-long)*float64(few)/float64(many-few)))
}
