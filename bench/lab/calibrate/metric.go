package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// A made-up metric has a truth and a noise that are known exactly, so the gate's error rates can be counted through
// the real command.
const (
	metricBenchmarks, metricNoise = 400, 0.01
	metricBudget                  = "60s"

	metricSource = `package metric

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

const side = %q

func BenchmarkMetric(b *testing.B) {
	b.Log(side)
	for i := range %d {
		b.Run(fmt.Sprint(i), func(b *testing.B) { b.ReportMetric(%v*math.Exp(%v*rand.NormFloat64()), "cost/op") })
	}
}
`
)

func calibrateMetric(ctx context.Context, l *lab) error {
	// The sides always differ in something, or the gate would not run them.
	write := func(side string, change float64) error {
		return os.WriteFile(filepath.Join(l.dir, "m_test.go"),
			fmt.Appendf(nil, metricSource, side, metricBenchmarks, 1000*(1+change), metricNoise), 0o644)
	}
	if err := write("base", 0); err != nil {
		return err
	}
	if err := l.commit(ctx); err != nil {
		return err
	}
	t := table.New("the true change", ">ok", ">inconclusive", ">regressed", ">time")
	for _, change := range []float64{harmless, threshold, slightly} {
		if err := write("head", change); err != nil {
			return err
		}
		report, seconds, err := l.gate(ctx, "--base", "HEAD", "--units", "cost/op", "--better", "cost/op=lower", "--benchtime", "1x", "--budget", metricBudget)
		if err != nil {
			return err
		}
		counts := make(map[verdict.Verdict]float64)
		for _, row := range report.Benchmarks {
			counts[row.Verdict]++
		}
		share := func(n float64) string { return fmt.Sprintf("%.2f %%", 100*n/metricBenchmarks) }
		t.Add(fmt.Sprintf("%+.0f %%", 100*change), share(counts[verdict.OK]+counts[verdict.Improved]),
			share(counts[verdict.Inconclusive]), share(counts[verdict.Regressed]), fmt.Sprintf("%.0f s", seconds))
	}
	return t.Write(os.Stdout, "markdown")
}
