package rank

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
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

func rankSource(t *testing.T, source string, length time.Duration) Outcome {
	if testing.Short() {
		t.Skip("this builds a test binary")
	}
	t.Parallel()
	dir := t.TempDir()
	for name, text := range map[string]string{"go.mod": "module m\n\ngo 1.24\n", "m_test.go": source} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	outcome, err := Run(t.Context(), Options{
		Options: testbin.Options{Dir: dir, Packages: []string{"."}, Bench: ".", Benchtime: testbin.Benchtime{Length: length}},
		Stage:   func(string) {}, Progress: func(string) {}, Expecting: func(time.Duration) {},
	})
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

// Each rival reports as its time how many benchmarks have run before it in its process.
const countingSource = `package m

import (
	"testing"
	"time"
)

var seen = map[string]bool{}

func counting(work func()) func(*testing.B) {
	return func(b *testing.B) {
		seen[b.Name()] = true
		for range b.N {
			work()
		}
		b.ReportMetric(float64(len(seen)), "ns/op")
	}
}

func BenchmarkGrid(b *testing.B) {
	for _, name := range []string{"a/n=1", "a/n=2", "b/n=1", "b/n=2", "c/n=1", "c/n=2"} {
		b.Run(name, counting(func() {}))
	}
}

func BenchmarkWaits(b *testing.B) {
	b.Run("works", counting(func() {}))
	b.Run("sleeps", counting(func() { time.Sleep(time.Microsecond) }))
}
`

func TestEveryRivalRunsAfterThoseBeforeItAndOnlyComputingOnesRunAtOnce(t *testing.T) {
	var got []string
	for _, rows := range rankSource(t, countingSource, 2*time.Millisecond).Rankings {
		text := fmt.Sprint(rows[0].Workload, " plain=", rows[0].Measured == "in plain runs")
		for _, row := range rows {
			text += fmt.Sprintf(" %d.%s=%.0f", row.Rank, row.Impl, *row.NsPerOp)
		}
		got = append(got, text)
	}
	hooks := runtime.GOOS == "linux"
	want := []string{
		fmt.Sprint("BenchmarkGrid/n=1 plain=", !hooks, " 1.a=1 2.b=3 3.c=5"), fmt.Sprint("BenchmarkGrid/n=2 plain=", !hooks, " 1.a=2 2.b=4 3.c=6"),
		"BenchmarkWaits plain=true 1.works=7 2.sleeps=8",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
