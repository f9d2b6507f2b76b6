package main

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os/exec"
	"slices"
	"sync"

	"github.com/routebench/routebench/internal/gobench/compare"
	"github.com/routebench/routebench/internal/stats"
)

// A slowdown of 5 % cannot be measured well enough to serve as the truth. So the base gets a delay of no steps. One
// with ten times the steps wanted is measured against that, in the very same code and layout, and then scaled down.

// A plant is a slowdown of one benchmark.
type plant struct {
	subject
	benchmark string
	// size is the slowdown, with its 95 % interval, as measured without the gate.
	size stats.Interval
}

const (
	// quickest is the least time in ns of a benchmark in which a counter more does not change what it is.
	quickest = 30
	stepTime = 1.5 // ns, roughly
	// leastDelay in ns is long enough for a tenth of it not to overlap with the work around it.
	leastDelay = 20_000
	// measuredSize is the slowdown that is measured, in so many pairs.
	measuredSize, sizingPairs = 0.5, 6
	// tolerance is how wide, as a share of the size, its interval may be either way.
	tolerance = 0.2
	// attemptsEach allows for benchmarks whose own noise is as large as that.
	attemptsEach = 20
)

// plantSomewhere slows a random benchmark by the given share. The gate has no say in which, or in how much.
func (l *lab) plantSomewhere(ctx context.Context, r *rand.Rand, share float64) (plant, error) {
	var candidates []plant
	times := make(map[string]float64)
	for _, s := range l.packages {
		for _, b := range s.benchmarks {
			if ns := b.Values["ns/op"]; len(ns) > 0 && ns[0] >= quickest {
				name := threadSuffix.ReplaceAllString(b.Name, "")
				candidates, times[name] = append(candidates, plant{subject: s, benchmark: name}), ns[0]
			}
		}
	}
	r.Shuffle(len(candidates), func(i, j int) { candidates[i], candidates[j] = candidates[j], candidates[i] })
	for _, p := range slices.Repeat(candidates, attemptsEach) {
		if sized, err := l.size(ctx, &p, times[p.benchmark], share); sized || err != nil {
			return p, err
		}
	}
	return plant{}, errors.New("found no benchmark in which to plant a slowdown of that size")
}

// size commits a delay of no steps, and leaves one of the size wanted in the working tree. It gives up on a
// benchmark that is too noisy to tell.
func (l *lab) size(ctx context.Context, p *plant, ns, share float64) (sized bool, err error) {
	if err := l.reset(ctx); err != nil {
		return false, err
	}
	at, found, err := l.findSite(ctx, p.subject, p.benchmark)
	if err != nil || !found {
		return false, err
	}
	set, err := at.plant()
	if err != nil || set == nil {
		return false, err
	}
	// The first guess is that an operation makes one call.
	d := delay{steps: leastDelay / stepTime, every: math.Ceil(leastDelay / ns)}
	if err := set(d); err != nil {
		return false, err
	}
	if err := p.build(ctx, p.changed); err != nil {
		return false, err
	}
	p.old = p.changed + ".base.exe"
	if err := set(delay{0, d.every}); err != nil {
		return false, err
	}
	if err := p.build(ctx, p.old); err != nil {
		return false, err
	}
	rough, err := p.measure(ctx, 1)
	if err != nil || rough.Center < measuredSize/4 {
		return false, err
	}

	// Where it makes many, the delay comes more rarely. It must not get shorter.
	rarer := math.Ceil(rough.Center / measuredSize)
	d = delay{steps: d.steps * rarer * measuredSize / rough.Center, every: d.every * rarer}
	if err := set(delay{0, d.every}); err != nil {
		return false, err
	}
	if err := p.build(ctx, p.old); err != nil {
		return false, err
	}
	if err := l.commit(ctx); err != nil {
		return false, err
	}
	if err := set(d); err != nil {
		return false, err
	}
	if err := p.build(ctx, p.changed); err != nil {
		return false, err
	}
	size, err := p.measure(ctx, sizingPairs)
	if err != nil || size.Center < measuredSize/4 {
		return false, err
	}
	scale := share / size.Center
	d.steps, p.size = d.steps*scale, size.Map(func(x float64) float64 { return x * scale })
	return size.High <= (1+tolerance)*size.Center, set(d)
}

// measure gives the slowdown over some pairs of plain "go test" runs. Where it can, it starts both together on one
// core, so that they share it evenly and meet the same noise. Each makes a second run, so that neither's first ends alone.
func (p *plant) measure(ctx context.Context, pairs int) (stats.Interval, error) {
	taskset, _ := exec.LookPath("taskset") // without it they run in turn
	var slowdowns []float64
	for range pairs {
		var runs [2]compare.Run
		var errs [2]error
		var both sync.WaitGroup
		for side, binary := range []string{p.old, p.changed} {
			flags := []string{"-test.bench=" + only(p.benchmark), "-test.benchtime=300ms", "-test.count=2"}
			if taskset == "" {
				runs[side], errs[side] = p.bench(ctx, binary, flags...)
			} else {
				both.Go(func() {
					runs[side], errs[side] = p.bench(ctx, taskset, append([]string{"-c", "0", binary}, flags...)...)
				})
			}
		}
		both.Wait()
		if err := cmp.Or(errs[0], errs[1]); err != nil {
			return stats.Interval{}, err
		}
		slowdowns = append(slowdowns, runs[1].Benchmarks[0].Values["ns/op"][0]/runs[0].Benchmarks[0].Values["ns/op"][0]-1)
	}
	return stats.Mean(slowdowns, stats.Alpha), nil
}
