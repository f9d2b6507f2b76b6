package rank

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/routebench/routebench/internal/gobench/testbin"
)

func TestNamesAreSplitIntoWorkloadAndRival(t *testing.T) {
	for _, c := range [][3]string{
		{"", "BenchmarkA/x/n=1", "BenchmarkA/n=1 x"},
		{"", "BenchmarkA/n=1/impl=x/size-1024", "BenchmarkA/n=1/size-1024 x"},
		{"", "BenchmarkA/simple=x", "BenchmarkA simple=x"},
		{"", "BenchmarkA", ""},
		{"algo", "BenchmarkA/impl=y/algo=x", "BenchmarkA/impl=y x"},
		{"/algo", "BenchmarkA/algo=x=1", "BenchmarkA x=1"},
		{"algo", "BenchmarkA/x", ""},
		{"^Benchmark(Std|Fast)", "BenchmarkFastSum/n=1", "Benchmark*Sum/n=1 Fast"},
		{"^Benchmark(Std|Fast)", "BenchmarkSum", ""},
		{"Sum(Fast)?", "BenchmarkSum", ""},
	} {
		var by By
		if c[0] != "" {
			if err := by.Set(c[0]); err != nil {
				t.Fatal(err)
			}
		}
		if workload, rival, _ := by.split(c[1]); strings.TrimSpace(workload+" "+rival) != c[2] {
			t.Errorf("--by %q splits %s into %q and %q", c[0], c[1], workload, rival)
		}
	}
}

func TestRunsAreShortenedOnlyIfTheUserHasNotSaidHowLong(t *testing.T) {
	for _, c := range []struct {
		rivals                         int
		budget, given, wantBudget, run time.Duration
	}{
		{2, 0, 0, leastBudget, time.Second},
		{100, 0, 0, mostBudget, 375 * time.Millisecond},
		{100, 0, time.Second, 800 * time.Second, time.Second},
		{10, 8 * time.Second, 0, 8 * time.Second, 100 * time.Millisecond},
	} {
		r := ranking{Options: Options{Budget: c.budget}}
		r.Benchtime.Length, r.FullRun = c.given, testbin.DefaultBenchtime
		if budget := r.planTime(c.rivals); budget != c.wantBudget || r.FullRun.Length != c.run || (len(r.Warnings) > 0) != (c.run < time.Second) {
			t.Errorf("%+v: %v, %v, %q", c, budget, r.FullRun, r.Warnings)
		}
	}
}

func TestARunThatWasHeldUpDidTheSameWork(t *testing.T) {
	run := func(wall, cpu float64) testbin.Result {
		return testbin.Result{Iterations: 10, Values: map[string]float64{timeUnit: wall}, CPU: 10 * cpu}
	}
	if !doSameWork(run(100, 100), run(900, 110)) || doSameWork(run(100, 100), run(900, 900)) || doSameWork(run(100, 0), run(900, 0)) {
		t.Error("only the first pair is alike")
	}
}

// Each benchmark leaves a file if its own clock has run far ahead of its timer.
const pausedSource = `package m

import (
	"os"
	"testing"
	"time"
)

func BenchmarkP(b *testing.B) {
	for _, name := range []string{"a", "b", "c", "d"} {
		b.Run(name, func(b *testing.B) {
			start := time.Now()
			for b.Loop() {
				for op := b.Elapsed(); b.Elapsed()-op < 100*time.Microsecond; {
				}
			}
			if b.Elapsed() > 90*time.Millisecond && time.Since(start) > b.Elapsed()*3/2 {
				_ = os.WriteFile(name, nil, 0o600)
			}
		})
	}
}
`

func TestRivalsTakeTurnsAndTheirTimersStandStillMeanwhile(t *testing.T) {
	if testing.Short() || runtime.GOOS != "linux" {
		t.Skip("this builds a test binary with the hooks")
	}
	dir := t.TempDir()
	for name, text := range map[string]string{"go.mod": "module m\n\ngo 1.24\n", "m_test.go": pausedSource} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	outcome, err := Run(t.Context(), Options{
		Options: testbin.Options{Dir: dir, Packages: []string{"."}, Bench: ".", Benchtime: testbin.Benchtime{Length: 100 * time.Millisecond}},
		Budget:  time.Nanosecond, Stage: func(string) {}, Progress: func(string) {}, Expecting: func(time.Duration) {},
	})
	if err != nil || len(outcome.Rankings) != 1 || len(outcome.Warnings) != 1 {
		t.Fatal(outcome, err)
	}
	for _, row := range outcome.Rankings[0] {
		if _, err := os.Stat(filepath.Join(dir, row.Impl)); err != nil || len(row.Samples) != 1 {
			t.Errorf("%s was not paused, or its timer went on: %+v", row.Impl, row.Figures)
		}
	}
}
