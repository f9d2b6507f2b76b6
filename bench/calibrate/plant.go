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

	"github.com/routebench/routebench/internal/measure/compare"
)

// A plant is a slowdown of one benchmark.
type plant struct {
	subject
	benchmark string
	// size is the slowdown as measured without the gate.
	size float64
}

const (
	// quickest is the least time in ns of a benchmark in which a counter more is not already the whole slowdown.
	quickest = 30
	// The size is first measured with a delay about as long as the benchmark, and then scaled down.
	stepTime = 1.5 // ns
	// leastDelay in ns keeps the delay's own overhead small.
	leastDelay = 20_000
	// tolerance is how far, as a share, the measured size may lie from the one wanted.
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

// size plants a delay, and tunes it until it measures as wanted. It gives up on a benchmark that will not.
func (l *lab) size(ctx context.Context, p *plant, ns, share float64) (sized bool, err error) {
	at, found, err := l.findSite(ctx, p.subject, p.benchmark)
	if err != nil || !found {
		return false, err
	}
	every := int(math.Ceil(leastDelay / ns))
	steps := float64(every) * min(ns, leastDelay) / stepTime
	for _, pairs := range []int{1, 5, 5} {
		if err := l.reset(ctx); err != nil {
			return false, err
		}
		if planted, err := at.plant(int(steps), every); err != nil || !planted {
			return false, err
		}
		if err := p.build(ctx, p.changed); err != nil {
			return false, err
		}
		if p.size, err = p.measure(ctx, pairs); err != nil || p.size <= 0 {
			return false, err
		}
		if pairs > 1 && math.Abs(p.size/share-1) <= tolerance {
			return true, nil
		}
		steps *= share / p.size
	}
	return false, nil
}

// measure gives the median slowdown over some pairs of plain "go test" runs. Where it can, it starts
// both together on one core, so that they share it evenly and meet the same noise.
func (p *plant) measure(ctx context.Context, pairs int) (float64, error) {
	taskset, _ := exec.LookPath("taskset") // without it they run in turn
	var ratios []float64
	for range pairs {
		var runs [2]compare.Run
		var errs [2]error
		var both sync.WaitGroup
		for side, binary := range []string{p.old, p.changed} {
			flags := []string{"-test.bench=" + only(p.benchmark), "-test.benchtime=400ms"}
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
			return 0, err
		}
		ratios = append(ratios, runs[1].Benchmarks[0].Values["ns/op"][0]/runs[0].Benchmarks[0].Values["ns/op"][0])
	}
	slices.Sort(ratios)
	return ratios[pairs/2] - 1, nil
}
