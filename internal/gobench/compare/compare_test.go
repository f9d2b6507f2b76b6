package compare_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"golang.org/x/perf/benchmath"

	"github.com/routebench/routebench/internal/gobench/compare"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// runs gives n results for a benchmark. In figures, %v stands for a value that creeps up by 0.1 % a run.
func runs(name string, n int, figures string, value float64) (text string) {
	for i := range n {
		text += fmt.Sprintf("Benchmark%s \t 1000\t "+figures+"\n", name, value*(1+float64(i)/1000))
	}
	return text
}

func times(name string, ns float64) string { return runs(name, 10, "%v ns/op", ns) }

func judge(before, after string) (verdict.Report, error) {
	a, err := compare.Read(strings.NewReader(before), "old")
	if err != nil {
		return verdict.Report{}, err
	}
	b, err := compare.Read(strings.NewReader(after), "new")
	if err != nil {
		return verdict.Report{}, err
	}
	var units verdict.Units
	if err := units.AddDirection("served/op=higher"); err != nil {
		return verdict.Report{}, err
	}
	return compare.Runs(a, b, verdict.Policy{Default: 0.02}, units)
}

// asJSON splits lines as "go test -json" does.
func asJSON(text string) (events string) {
	for line := range strings.Lines(text) {
		for _, part := range strings.SplitAfterN(line, "\t", 2) {
			event, _ := json.Marshal(map[string]string{"Action": "output", "Package": "p", "Output": part})
			events += string(event) + "\n"
		}
	}
	return events
}

// fiveEach has five runs each of thirty benchmarks, the last of which takes factor times as long.
func fiveEach(factor float64) (text string) {
	for i := range 29 {
		text += runs(fmt.Sprint("B", i), 5, "%v ns/op", 100)
	}
	return text + runs("Last", 5, "%v ns/op", 100*factor)
}

func variants(fast, safe float64) string {
	return "variant: fast\n" + times("A", fast) + "variant: safe\n" + times("A", safe)
}

func TestThresholdsByName(t *testing.T) {
	var policy verdict.Policy
	for _, text := range []string{"3%", "json=5%", "size=8$=7%", `^p/q\.BenchmarkA=9%`} {
		if err := policy.Add(text); err != nil {
			t.Fatal(err)
		}
	}
	for key, want := range map[compare.Key]float64{
		{Package: "gjson", Name: "BenchmarkA"}: 0.03, {Name: "BenchmarkA/json"}: 0.05,
		{Name: "BenchmarkA/json/size=8"}: 0.07, {Package: "p/q", Name: "BenchmarkA"}: 0.09,
	} {
		if got := policy.Judge(verdict.Key{Package: key.Package, Name: key.Name}, verdict.Unit{}, 1).Threshold; got != want {
			t.Errorf("%v has %v, not %v", key, got, want)
		}
	}
	for _, text := range []string{"", "A=", "(=5%", "-1%", "0.5", "5", "A=0.05"} {
		if policy.Add(text) == nil {
			t.Errorf("%q was taken", text)
		}
	}
}

func TestVerdicts(t *testing.T) {
	const better = "Unit hits better=higher\n"
	for _, c := range []struct{ name, before, after, want, mention string }{
		{"the same", times("A", 100), times("A", 100), "ok: ok", ""},
		{"slower", times("A", 100), times("A", 105), "regressed: regressed", ""},
		{"within the threshold", times("A", 100), times("A", 101), "ok: ok", ""},
		{"at the threshold", times("A", 100), times("A", 102), "inconclusive: inconclusive", "threshold"},
		{"faster", times("A", 100), times("A", 80), "ok: improved", ""},
		{"one side only", times("A", 100) + times("B", 1), times("A", 100) + times("C", 900), "ok: ok removed added", "map[ns/op:0]"},
		{"nothing in common", times("A", 100), times("B", 100), "inconclusive: removed added", "in common"},
		{"less throughput", runs("A", 10, "%v MB/s", 100), runs("A", 10, "%v MB/s", 90), "regressed: regressed", ""},
		{"more throughput", runs("A", 10, "%v MB/s", 100), runs("A", 10, "%v MB/s", 110), "ok: improved", ""},
		{"unit metadata", better + runs("A", 10, "%v hits", 100), better + runs("A", 10, "%v hits", 90), "regressed: regressed", ""},
		{"a unit of no known direction", times("A", 1) + runs("B", 10, "%v hits/op", 6), times("A", 1) + runs("B", 10, "%v hits/op", 9), "ok: ok unjudged", "--better hits/op=higher"},
		{"a rate of no known direction", runs("A", 10, "%v errors/s", 6), runs("A", 10, "%v errors/s", 9), "inconclusive: unjudged", "nothing was compared"},
		{"a direction from a flag", runs("A", 10, "%v served/op", 100), runs("A", 10, "%v served/op", 90), "regressed: regressed", ""},
		{"one run of a count", "BenchmarkA 1 50012 allocs/op\n", "BenchmarkA 1 50013 allocs/op\n", "inconclusive: inconclusive", "4 a side"},
		{"one equal run of a count", "BenchmarkA 1 2 allocs/op\n", "BenchmarkA 1 2 allocs/op\n", "inconclusive: inconclusive", "4 a side"},
		{"a steady count", strings.Repeat("BenchmarkA 1 50012 allocs/op\n", 4), strings.Repeat("BenchmarkA 1 50013 allocs/op\n", 4), "regressed: regressed", ""},
		{"0 to 0", runs("A", 10, "%v B/op", 0), runs("A", 10, "%v B/op", 0), "ok: ok", ""},
		{"0 to 64", runs("A", 10, "%v B/op", 0), runs("A", 10, "%.0f B/op", 64), "regressed: regressed", ""},
		{"too few samples", runs("A", 2, "%v ns/op", 100), runs("A", 2, "%v ns/op", 200), "inconclusive: inconclusive", "4 a side would do"},
		{"another CPU", "cpu: One\n" + times("A", 100), "cpu: Two\n" + times("A", 100), "ok: ok", "cpu: One, then Two"},
		{"another GOMAXPROCS", times("A-4", 100), times("A-8", 110), "regressed: regressed", "GOMAXPROCS: -4, then -8"},
		{"a size is no GOMAXPROCS", times("A/n-64", 1) + times("A/n-1024", 100), times("A/n-64", 1) + times("A/n-1024", 110), "regressed: ok regressed", ""},
		{"-v and logs", times("A", 100), "=== RUN   TestX\nBenchmarkA\n    a_test.go:9: note: 5 ns/op\n" + times("A", 110) + "PASS\nok  \tp\t1s\n", "regressed: regressed", ""},
		{"a print inside a result", times("A", 100), strings.ReplaceAll(times("A", 110), "A \t", "A \tconnected\n"), "regressed: regressed", ""},
		{"-json", asJSON("pkg: p\n" + times("A", 100)), asJSON("pkg: p\n" + times("A", 110)), "regressed: regressed", ""},
		{"tenfold in five runs of five, among many", fiveEach(1), fiveEach(10), "regressed:" + strings.Repeat(" ok", 29) + " regressed", ""},
		{"two configurations", variants(100, 900), variants(110, 800), "regressed: regressed improved", "variant=fast"},
		{"a configuration on one side only", variants(100, 900), "variant: safe\n" + times("A", 900), "ok: removed ok", ""},
		{"settings that no two files share", "day: 1\n" + times("A", 100) + "day: 2\n" + times("A", 100), "day: 3\n" + times("A", 110), "regressed: regressed", "day"},
		{"logs like a crash", times("A", 100), "exit status 1\npanic: no (recovered)\ngoos: plan9\n" + times("A", 100) + "signal: hangup\nPASS\n", "ok: ok", ""},
		{"logs like a failure", times("A", 100), "--- FAIL: inner\nFAIL\nFAIL to connect\n" + times("A", 100) + "PASS\n", "ok: ok", ""},
		{"logs like a result", times("A", 100), "BenchmarkA 100\nBenchmark 3 Nodes started\n" + times("A", 100), "ok: ok", ""},
		{"CRLF and a mark", times("A", 100), "\ufeff" + strings.ReplaceAll(times("A", 110), "\n", "\r\n"), "regressed: regressed", ""},
	} {
		report, err := judge(c.before, c.after)
		got, remarks := string(report.Verdict)+":", fmt.Sprint(report.Warnings, report.Geomean)
		for _, row := range report.Benchmarks {
			got, remarks = got+" "+string(row.Verdict), remarks+row.Note+row.Config
		}
		if _, jsonErr := json.Marshal(report); err != nil || jsonErr != nil || got != c.want || !strings.Contains(remarks, c.mention) {
			t.Errorf("%s: got %q with %s (%v, %v); want %q with %q", c.name, got, remarks, err, jsonErr, c.want, c.mention)
		}
	}
}

func TestABrokenRunNeverPasses(t *testing.T) {
	for _, end := range []string{"BenchmarkB \tpanic: no\n", "panic: no\n", "--- FAIL: BenchmarkB\n", "exit status 2\nFAIL\n",
		"panic: no\ngoos: linux\n" + times("A", 100) + "PASS\n", "FAIL\tp\t1.2s\nPASS\n", "--- FAIL: BenchmarkB\n" + times("C", 1), "BenchmarkB 1000",
		"BenchmarkB \t", "BenchmarkB \t 1000\t 12"} {
		for _, after := range []string{times("A", 100) + end, asJSON(times("A", 100) + end)} {
			if _, err := judge(times("A", 100), after); err == nil || !strings.HasPrefix(err.Error(), "new:") {
				t.Errorf("%q: got %v", end, err)
			}
		}
	}
}

func noisy(r *rand.Rand, ns float64) (text string, values []float64) {
	for range 10 {
		values = append(values, math.Round(ns*(1+0.03*r.NormFloat64()+float64(r.IntN(10)/9))))
		text += fmt.Sprintf("BenchmarkA 1 %v ns/op\n", values[len(values)-1])
	}
	return text, values
}

func TestFiguresAreBenchstatsAndAlarmsRare(t *testing.T) {
	r, alarms := rand.New(rand.NewPCG(1, 1)), 0
	for range 400 {
		before, xs := noisy(r, 10_000)
		after, ys := noisy(r, 10_200) // exactly at the threshold
		report, _ := judge(before, after)
		a, b := benchmath.NewSample(xs, &benchmath.DefaultThresholds), benchmath.NewSample(ys, &benchmath.DefaultThresholds)
		if row := report.Benchmarks[0]; *row.P != benchmath.AssumeNothing.Compare(a, b).P || *row.New != benchmath.AssumeNothing.Summary(b, 0.95).Center {
			t.Fatalf("p %v and median %v differ from benchmath's", *row.P, *row.New)
		}
		if report.Verdict == verdict.Regressed {
			alarms++
		}
	}
	if alarms > 20 {
		t.Errorf("%d false alarms in 400", alarms)
	}
}

func FuzzRead(f *testing.F) {
	f.Add("Unit x better=higher\n" + runs("A-2", 4, "%v ns/op 0 B/op 1 x", 5))
	f.Add(asJSON(runs("A", 2, "%v MB/s", 5)))
	f.Fuzz(func(t *testing.T, text string) {
		run, err := compare.Read(strings.NewReader(text), "f")
		if err != nil || len(run.Benchmarks) == 0 {
			return
		}
		report, _ := compare.Runs(run, run, verdict.Policy{Default: 0.02}, verdict.Units{})
		if _, err := json.Marshal(report); err != nil || report.Verdict == verdict.Regressed {
			t.Fatalf("against itself it is %s (%v)", report.Verdict, err)
		}
	})
}
