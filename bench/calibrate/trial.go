package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/base/proc"
	"github.com/routebench/routebench/internal/measure/compare"
)

// The experiments.
const (
	harmless   = "harmless"
	slowdown   = "slowdown"
	allocation = "allocation"
	culprit    = "culprit"
)

// An outcome is what the gate and benchstat made of one change.
type outcome struct {
	Experiment string
	Number     int
	Verdict    compare.Verdict
	Seconds    float64
	// Caught means that the gate saw the planted change, and Blamed that it named audit first.
	Caught, Blamed bool
	Change         float64
	// Doubtful lists the benchmarks that were not let through.
	Doubtful []string
	// Flagged means that benchstat called a benchmark worse, the planted one if there
	// is one. FlaggedBeyond needs more than 2 % as well.
	Flagged, FlaggedBeyond bool
}

// lab is a git repository of the subject package.
type lab struct{ dir, routebench string }

func (l lab) run(ctx context.Context, name string, args ...string) ([]byte, error) {
	var stdout, stderr bytes.Buffer
	cmd := proc.Command(ctx, name, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = l.dir, &stdout, &stderr
	if err := proc.Run(cmd); err != nil {
		return stdout.Bytes(), fmt.Errorf("%s: %w\n%s", name, err, &stderr)
	}
	return stdout.Bytes(), nil
}

func (l lab) write(name, text string) error {
	return os.WriteFile(filepath.Join(l.dir, name), []byte(text), 0o644)
}

// apply changes the subject, and builds it as "go test" would.
func (l lab) apply(ctx context.Context, c change, binary string) error {
	source, err := c.source()
	if err = cmp.Or(err, l.write("subject.go", source)); err == nil {
		_, err = l.run(ctx, "go", "test", "-c", "-o", filepath.Join("..", binary))
	}
	return err
}

func newLab(ctx context.Context, scratch string) (lab, error) {
	l := lab{routebench: filepath.Join(scratch, "routebench.exe")}
	if _, err := l.run(ctx, "go", "build", "-o", l.routebench, "github.com/routebench/routebench/cmd/routebench"); err != nil {
		return l, err
	}
	l.dir = filepath.Join(scratch, "subject")
	err := cmp.Or(os.Mkdir(l.dir, 0o755), l.write("go.mod", "module subject\n\ngo 1.26\n"), l.write("subject_test.go", benchmarkSource()), l.apply(ctx, change{}, "old.exe"))
	for _, args := range []string{"init -q", "add .", "-c user.name=calibrate -c user.email=calibrate@invalid commit -qm base"} {
		if err == nil {
			_, err = l.run(ctx, "git", strings.Fields(args)...)
		}
	}
	return l, err
}

func (l lab) trial(ctx context.Context, experiment string, number int) (outcome, error) {
	o := outcome{Experiment: experiment, Number: number}
	var c change
	r := rand.New(rand.NewPCG(uint64(number), uint64(len(experiment))))
	for range 1 + r.IntN(4) {
		c.Padding = append(c.Padding, 1+r.IntN(60))
	}
	kind, unit, args := kinds[number%len(kinds)], "ns/op", []string{"gate", "--base", "HEAD", "--format", "json", "--no-profile"}
	switch experiment {
	case slowdown:
		c.Slower = kind
	case allocation:
		c.Allocates, unit = kind, "allocs/op"
	case culprit:
		c.Audited, args = kind, append(args[:len(args)-1], "--out", filepath.Join("..", "profiles"))
	}
	planted := func(row compare.Row) bool {
		return row.Unit == unit && (experiment == harmless || strings.HasPrefix(row.Name, "Benchmark"+kind))
	}
	if err := l.apply(ctx, c, "new.exe"); err != nil {
		return o, err
	}

	start := time.Now()
	printed, err := l.run(ctx, l.routebench, args...)
	var report compare.Report
	if json.Unmarshal(printed, &report) != nil { // a regression exits with 1
		return o, err
	}
	row := report.Benchmarks[slices.IndexFunc(report.Benchmarks, planted)]
	o.Verdict, o.Seconds, o.Caught = report.Verdict, time.Since(start).Seconds(), row.Verdict == compare.Regressed
	o.Blamed = len(row.Culprits) > 0 && row.Culprits[0].Function == "subject.audit"
	if row.Change != nil {
		o.Change = *row.Change
	}
	for _, row := range report.Benchmarks {
		if (row.Verdict == compare.Regressed || row.Verdict == compare.Inconclusive) && row.Change != nil {
			o.Doubtful = append(o.Doubtful, fmt.Sprintf("%s %s %s at %+.1f %% after %d layouts", row.Name, row.Unit, row.Verdict, 100**row.Change, row.Samples[0]))
		}
	}
	if experiment == culprit {
		return o, nil
	}
	return o, l.tenThenTen(ctx, &o, planted)
}

// tenThenTen measures as benchstat is usually fed, and applies its test.
func (l lab) tenThenTen(ctx context.Context, o *outcome, planted func(compare.Row) bool) error {
	var runs [2]compare.Run
	for i, binary := range []string{"old.exe", "new.exe"} {
		printed, err := l.run(ctx, filepath.Join(l.dir, "..", binary), "-test.bench=.", "-test.benchmem", "-test.count=10", "-test.benchtime="+benchtime.String())
		if err != nil {
			return err
		}
		if runs[i], err = compare.Read(bytes.NewReader(printed), binary); err != nil {
			return err
		}
	}
	report, err := compare.Runs(runs[0], runs[1], compare.Thresholds{}, nil)
	for _, row := range report.Benchmarks {
		if planted(row) && *row.P < compare.Alpha && *row.New > *row.Old {
			o.Flagged, o.FlaggedBeyond = true, o.FlaggedBeyond || *row.New > 1.02**row.Old
		}
	}
	return err
}
