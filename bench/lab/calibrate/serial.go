package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/stat"

	"github.com/routebench/routebench/internal/gobench/compare"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// The gate's rule takes a benchmark's pairs to be independent. A serial pools, over many benchmarks, the correlation
// between one pair's ratio and the next's.
type serial struct {
	// Sum has each benchmark's correlation, times its number of steps from a pair to the next.
	Sum, Steps float64
}

func (s serial) plus(t serial) serial { return serial{s.Sum + t.Sum, s.Steps + t.Steps} }

// String gives the estimate and its standard error.
func (s serial) String() string {
	if s.Steps == 0 {
		return ""
	}
	return fmt.Sprintf("%+.2f ± %.2f", s.Sum/s.Steps, 1/math.Sqrt(s.Steps))
}

// serial reads the pairs of the last gate.
func (l *lab) serial() (all serial, _ error) {
	var sides [2]compare.Run
	for i, name := range []string{"base.txt", "head.txt"} {
		f, err := os.Open(filepath.Join(l.out(), name))
		if err != nil {
			return all, err
		}
		defer f.Close()
		if sides[i], err = compare.Read(f, name); err != nil {
			return all, err
		}
	}
	pairs, _ := compare.Match(sides[0], sides[1], "", "")
	for _, p := range pairs {
		before, after := p.Old.Values[verdict.TimeUnit], p.New.Values[verdict.TimeUnit]
		var logs []float64
		for i := range min(len(before), len(after)) {
			logs = append(logs, math.Log(after[i]/before[i]))
		}
		all = all.plus(serialOf(logs))
	}
	return all, nil
}

// serialOf adds 1/n to the usual estimate, which is so much too low for n independent observations.
func serialOf(xs []float64) serial {
	const fewest = 3
	mean, variance := stat.PopMeanVariance(xs, nil)
	if len(xs) < fewest || variance == 0 {
		return serial{}
	}
	n, products := float64(len(xs)), 0.0
	for i := range len(xs) - 1 {
		products += (xs[i] - mean) * (xs[i+1] - mean)
	}
	return serial{(n - 1) * (products/(n*variance) + 1/n), n - 1}
}
