package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/gobench/compare"
	"github.com/routebench/routebench/internal/stats"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// These trials set the gate's verdicts beside long plain runs, which share no code with it but the median's interval.

// plainPairs is the number of times that each side runs, in alternation, as under "go test -bench".
const plainPairs = 12

// A contrast is a change to one package. setUp leaves the old code committed, and the new in the working tree.
type contrast struct {
	repository, what, dir string
	setUp                 func(context.Context, *lab) error
}

// byCommit has the benchmarks of a commit on both sides. The old code is that of one commit, and the new of another.
func byCommit(commit, file, before, after string) func(context.Context, *lab) error {
	return func(ctx context.Context, l *lab) error {
		return l.git(ctx, "reset -q --hard "+commit, "checkout -q "+before+" -- "+file, "commit -q --allow-empty -m base", "checkout -q "+after+" -- "+file)
	}
}

const garbageSource = `package garbage

import "testing"

const live, size = %d, %d

type node struct{ left, right *node; _ [2]int }

var Garbage []byte
var Live []*node
var Sum uint64

func BenchmarkGarbage(b *testing.B) {
	Live = make([]*node, live)
	for i := range Live {
		Live[i] = &node{left: Live[i/2]}
	}
	for b.Loop() {
		Garbage = make([]byte, size)
		sum := Sum
		for range 50 {
			sum = sum*6364136223846793005 + sum>>29 + 1
		}
		Sum = sum
	}
}
`

// byGarbage changes nothing but the work of the garbage collector: the live objects, and the bytes of an operation.
func byGarbage(before, after [2]int) func(context.Context, *lab) error {
	return func(ctx context.Context, l *lab) error {
		write := func(sizes [2]int) error {
			return os.WriteFile(filepath.Join(l.dir, "garbage_test.go"), fmt.Appendf(nil, garbageSource, sizes[0], sizes[1]), 0o644)
		}
		if err := cmp.Or(write(before), l.git(ctx, "add -A", "commit -q --allow-empty -m base")); err != nil {
			return err
		}
		return write(after)
	}
}

// madeUp is the repository that needs no clone.
const madeUp = "garbage"

var contrasts = []contrast{
	{"time", "1616a7f reverted: reads the clock in each call", "rate", byCommit("1616a7f", "rate/sometimes.go", "1616a7f", "1616a7f~")},
	{"time", "66520f6: simplifies a function", "rate", byCommit("66520f6", "rate/rate.go", "66520f6~", "66520f6")},
	{"conc", "8e5ba59: starts each worker with its task", "pool", byCommit("8e5ba59", "pool/pool.go", "8e5ba59~", "8e5ba59")},
	{madeUp, "16 bytes of garbage become 48", ".", byGarbage([2]int{1000, 16}, [2]int{1000, 48})},
	{madeUp, "1,000 live objects become 30,000", ".", byGarbage([2]int{1000, 16}, [2]int{30_000, 16})},
	{madeUp, "the same with 128 bytes of garbage", ".", byGarbage([2]int{1000, 128}, [2]int{30_000, 128})},
}

func calibrateAgainstPlainRuns(ctx context.Context, labs []*lab) error {
	t := table.New("change", "benchmark", "the gate", "measured", "plain runs", "contradicts")
	var all serial
	for _, c := range contrasts {
		i := slices.IndexFunc(labs, func(l *lab) bool { return l.name == c.repository })
		if i < 0 {
			continue
		}
		if err := c.setUp(ctx, labs[i]); err != nil {
			return err
		}
		report, _, err := labs[i].gate(ctx, "--base", "HEAD", "--units", verdict.TimeUnit, "./"+c.dir)
		if err != nil {
			return err
		}
		pairs, serialErr := labs[i].serial()
		ratios, err := labs[i].plainRatios(ctx, c.dir)
		if err = cmp.Or(serialErr, err); err != nil {
			return err
		}
		all = all.plus(pairs)
		for _, row := range report.Benchmarks {
			plain := stats.Median(ratios[row.Name], stats.Alpha/2)
			t.Add(c.repository+": "+c.what, row.Name[len("Benchmark"):], fmt.Sprint(row.Verdict, ", ", table.Change(*row.Change)), row.Measured,
				fmt.Sprintf("%s (%s to %s)", table.Change(plain.Center-1), table.Change(plain.Low-1), table.Change(plain.High-1)),
				map[bool]string{true: "yes", false: "no"}[contradicts(row.Verdict, plain)])
		}
	}
	defer fmt.Printf("\nThe serial correlation of the gate's pairs is %s.\n", all)
	return t.Write(os.Stdout, "markdown")
}

// contradicts reports whether the whole interval of the plain runs lies outside what a verdict claims.
func contradicts(v verdict.Verdict, plain stats.Interval) bool {
	switch v {
	case verdict.Regressed:
		return plain.High <= 1+threshold
	case verdict.OK:
		return plain.Low > 1+threshold
	case verdict.Improved:
		return plain.Low >= 1-threshold
	}
	return false
}

// plainRatios has each benchmark's times in the working tree over those at HEAD.
func (l *lab) plainRatios(ctx context.Context, dir string) (map[string][]float64, error) {
	s := subject{dir: filepath.Join(l.dir, dir), old: l.dir + ".old.exe", changed: l.dir + ".new.exe"}
	if err := cmp.Or(s.build(ctx, s.changed), l.git(ctx, "reset -q --hard"), s.build(ctx, s.old)); err != nil {
		return nil, err
	}
	ratios := make(map[string][]float64)
	for pair := range plainPairs {
		var runs [2]compare.Run
		for _, side := range []int{pair % 2, 1 - pair%2} {
			var err error
			if runs[side], err = s.bench(ctx, []string{s.old, s.changed}[side], "-test.bench=."); err != nil {
				return nil, err
			}
		}
		matched, _ := compare.Match(runs[0], runs[1], "", "")
		for _, b := range matched {
			name := threadSuffix.ReplaceAllString(b.Name, "")
			ratios[name] = append(ratios[name], b.New.Values[verdict.TimeUnit][0]/b.Old.Values[verdict.TimeUnit][0])
		}
	}
	return ratios, nil
}
