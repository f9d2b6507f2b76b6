package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/gobench/compare"
	"github.com/routebench/routebench/internal/stats"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// The planted slowdowns, and the threshold of both the gate and benchstat.
const (
	harmless, slightly, faintly = 0, 0.05, 0.03
	threshold                   = 0.02
)

type trialID struct {
	Repository string
	Planted    float64
	Number     int
	// Commit is set for a real one.
	Commit string `json:",omitempty"`
}

// asksBenchstat is false for harmless changes after a repository's first, where it would take minutes and show the same.
func (id trialID) asksBenchstat() bool { return id.Planted != harmless || id.Number == 0 }

// An outcome is what the gate and benchstat made of one change.
type outcome struct {
	trialID
	Seconds float64
	// Size is that of a planted slowdown, as measured without the gate.
	Size stats.Interval
	// Verdicts are on every benchmark after a harmless change, and else on the slowed one.
	Verdicts []finding
	// Serial has the sums for the serial correlation of its pairs.
	Serial serial
}

// A finding is the verdict on one benchmark, in all of its units.
type finding struct {
	Benchmark string
	Gate      verdict.Verdict
	// Detail has the rows that did not pass.
	Detail string
	// Flagged means that benchstat calls it worse, by more than the threshold.
	Flagged bool
}

func (o outcome) String() string {
	text := fmt.Sprintf("%+v: %d benchmarks in %.0f s", o.trialID, len(o.Verdicts), o.Seconds)
	if o.Planted != harmless {
		text += fmt.Sprintf(", planted %+.1f to %+.1f %%", 100*o.Size.Low, 100*o.Size.High)
	}
	for _, v := range o.Verdicts {
		if v.Gate != verdict.OK || o.Planted != harmless {
			text += fmt.Sprintf("\n\t%s %s:%s", v.Benchmark, v.Gate, v.Detail)
		}
	}
	return text
}

func (l *lab) trial(ctx context.Context, id trialID) (o outcome, err error) {
	o.trialID = id
	r := rand.New(rand.NewPCG(uint64(id.Number), uint64(100*id.Planted)))
	if err := l.reset(ctx); err != nil {
		return o, err
	}
	subjects, gated, benchmark := l.packages, ".", ""
	if id.Planted != harmless {
		p, err := l.plantSomewhere(ctx, r, id.Planted)
		if err != nil {
			return o, err
		}
		subjects, gated, benchmark, o.Size = []subject{p.subject}, only(p.benchmark), p.benchmark, p.size
	}
	for _, s := range subjects {
		if err := s.pad(r); err != nil {
			return o, err
		}
	}

	args := []string{"--base", "HEAD", "--bench", gated}
	for _, s := range subjects {
		inside, _ := filepath.Rel(l.dir, s.dir) // it lies within
		args = append(args, "./"+inside)
	}
	report, seconds, err := l.gate(ctx, args...)
	if err != nil {
		return o, err
	}
	o.Seconds, o.Verdicts = seconds, verdictsOf(report, benchmark != "")
	if o.Serial, err = l.serial(); err != nil {
		return o, err
	}
	if !id.asksBenchstat() {
		return o, nil
	}
	for _, s := range subjects {
		if err := s.askBenchstat(ctx, gated, o.Verdicts); err != nil {
			return o, err
		}
	}
	return o, nil
}

// verdictsOf gives each benchmark the worst verdict of its rows, or only that of its time.
func verdictsOf(report verdict.Report, timeOnly bool) (verdicts []finding) {
	worstLast := []verdict.Verdict{verdict.OK, verdict.Improved, verdict.Inconclusive, verdict.Regressed}
	for _, row := range report.Benchmarks {
		if timeOnly && row.Unit != "ns/op" {
			continue
		}
		if name := row.Package + "." + row.Name; len(verdicts) == 0 || verdicts[len(verdicts)-1].Benchmark != name {
			verdicts = append(verdicts, finding{Benchmark: name, Gate: verdict.OK})
		}
		v := &verdicts[len(verdicts)-1]
		if slices.Index(worstLast, row.Verdict) > slices.Index(worstLast, v.Gate) {
			v.Gate = row.Verdict
		}
		if row.Change != nil && (row.Verdict != verdict.OK || timeOnly) {
			v.Detail += fmt.Sprintf(" %s %+.1f %% in %d pairs %s", row.Unit, 100**row.Change, row.Samples[0], row.Measured)
			if row.Low != nil && row.High != nil {
				v.Detail += fmt.Sprintf(" (%+.1f to %+.1f)", 100**row.Low, 100**row.High)
			}
		}
	}
	return verdicts
}

// askBenchstat measures as benchstat is usually fed, ten runs and then ten, and applies its test.
func (s subject) askBenchstat(ctx context.Context, pattern string, verdicts []finding) (err error) {
	if err := s.build(ctx, s.changed); err != nil {
		return err
	}
	var runs [2]compare.Run
	for i, binary := range []string{s.old, s.changed} {
		runs[i], err = s.bench(ctx, binary, "-test.bench="+pattern, "-test.count=10", "-test.benchtime="+benchtime.String())
		if err != nil {
			return err
		}
	}
	report, err := compare.Runs(runs[0], runs[1], verdict.Policy{}, verdict.Units{Only: []string{verdict.TimeUnit}})
	for _, row := range report.Benchmarks {
		for i, v := range verdicts {
			name, ok := strings.CutPrefix(v.Benchmark, s.importPath+".")
			if ok && name == threadSuffix.ReplaceAllString(row.Name, "") && row.P != nil {
				verdicts[i].Flagged = *row.P < stats.Alpha && *row.New > (1+threshold)**row.Old
			}
		}
	}
	return err
}
