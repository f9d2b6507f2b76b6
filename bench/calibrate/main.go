// Calibrate measures how often "routebench gate" cries wolf and how often it misses,
// beside plain benchstat on the same changes. It keeps one core busy meanwhile.
// Run it from this module; it takes about an hour, and with -log it can be
// stopped and resumed.
package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/routebench/routebench/internal/base/atomicfile"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/measure/compare"
)

var (
	rounds    = flag.Int("rounds", 10, "each has 10 harmless changes, 2 slowdowns, 1 extra allocation and 1 slow function")
	benchtime = flag.Duration("benchtime", 30*time.Millisecond, "length of each of benchstat's runs")
	logPath   = flag.String("log", "", "keep each trial in this file, and skip those already there")
)

func main() {
	flag.Parse()
	if err := calibrate(); err != nil {
		log.Fatal(err)
	}
}

func calibrate() error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	var outcomes []outcome
	if saved, err := os.ReadFile(*logPath); err == nil {
		if err := json.Unmarshal(saved, &outcomes); err != nil {
			return fmt.Errorf("%s: %w", *logPath, err)
		}
	}
	scratch, err := os.MkdirTemp("", "routebench-calibrate-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	l, err := newLab(ctx, scratch)
	if err != nil {
		return err
	}
	go keepBusy(ctx)

	round := append([]string{slowdown, slowdown, allocation, culprit}, slices.Repeat([]string{harmless}, 10)...)
	for _, experiment := range slices.Repeat(round, *rounds)[min(len(outcomes), len(round)**rounds):] {
		counts := make(map[string]int)
		for _, o := range outcomes {
			counts[o.Experiment]++
		}
		o, err := l.trial(ctx, experiment, counts[experiment])
		if err != nil {
			return err
		}
		log.Printf("%+v", o)
		outcomes = append(outcomes, o)
		if *logPath != "" {
			saved, _ := json.Marshal(outcomes) // plain fields cannot fail
			if err := atomicfile.Write(*logPath, saved); err != nil {
				return err
			}
		}
	}
	return summary(outcomes).Write(os.Stdout, "markdown")
}

func keepBusy(ctx context.Context) {
	for text := strings.Repeat("busy ", 1000); ctx.Err() == nil; {
		_ = strings.Count(text, "sy b")
	}
}

func summary(outcomes []outcome) *table.Table {
	of := func(experiment string, holds func(outcome) bool) string {
		n, total := 0, 0
		for _, o := range outcomes {
			if o.Experiment == experiment {
				total++
				if holds(o) {
					n++
				}
			}
		}
		return fmt.Sprintf("%d of %d", n, total)
	}
	caught, flagged, beyond := func(o outcome) bool { return o.Caught }, func(o outcome) bool { return o.Flagged }, func(o outcome) bool { return o.FlaggedBeyond }
	t := table.New("Change", ">gate", ">benchstat, p below 0.05", ">and over 2 %")
	t.Add("harmless: false alarms", of(harmless, func(o outcome) bool { return o.Verdict == compare.Regressed }), of(harmless, flagged), of(harmless, beyond))
	t.Add("harmless: decided as ok", of(harmless, func(o outcome) bool { return o.Verdict == compare.OK }))
	t.Add("5 % more work: caught", of(slowdown, caught), of(slowdown, flagged), of(slowdown, beyond))
	t.Add("one more allocation: caught", of(allocation, caught), of(allocation, flagged), of(allocation, beyond))
	t.Add("slow function: first culprit", of(culprit, func(o outcome) bool { return o.Blamed }))
	var seconds []float64
	for _, o := range outcomes {
		if o.Experiment != culprit {
			seconds = append(seconds, o.Seconds)
		}
	}
	slices.Sort(seconds)
	if len(seconds) > 0 {
		t.Add("time with compiling: median, longest", fmt.Sprintf("%.0f s, %.0f s", seconds[len(seconds)/2], seconds[len(seconds)-1]))
	}
	return t
}
