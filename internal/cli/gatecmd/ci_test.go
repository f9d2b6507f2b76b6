package gatecmd

import (
	"encoding/xml"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/stats/verdict"
)

const hostile = "BenchmarkA,b:100%\n::error::x ##[error]y \x1b]]></testcase>\x00"

func manyRows(count int) verdict.Report {
	var rows []verdict.Row
	for i := range count {
		for _, said := range []verdict.Verdict{verdict.Regressed, verdict.Inconclusive, verdict.OK} {
			rows = append(rows, verdict.Row{
				Name: fmt.Sprint(hostile, said, i), Package: "p", Unit: "ns/op", Verdict: said, Old: new(1.0), New: new(2.0), Change: new(float64(i)),
				Note: hostile, Culprits: []verdict.Culprit{{Function: hostile, Gain: 1, File: "a,b/c.go", Line: i + 1}, {Function: "second", File: "d.go", Line: 1}},
			})
		}
	}
	return verdict.NewReport(rows, verdict.Policy{}, []string{hostile})
}

func printedAs(format string, strict bool, r verdict.Report) (stdout, stderr string) {
	var out, errs strings.Builder
	_ = (&verdictFlags{strict: strict}).print(&app.App{Stdout: &out, Stderr: &errs, Format: format, Status: app.NewStatus(app.Output{})}, r)
	return out.String(), errs.String()
}

func TestGitHubGetsTheWorstWithinItsLimitsAndNoCommandOfAStrangers(t *testing.T) {
	path := filepath.Join(t.TempDir(), "summary")
	t.Setenv("GITHUB_STEP_SUMMARY", path)
	stdout, stderr := printedAs(asGitHub, false, manyRows(3000))
	commands := regexp.MustCompile(`(?m)^\s*::\w+|##\[`).FindAllString(stdout+stderr, -1)
	if want := strings.Repeat("::error", 10) + "::notice" + strings.Repeat("::warning", 10) + "::notice"; strings.Join(commands, "") != want {
		t.Errorf("the commands are %q", commands)
	}
	if !strings.HasPrefix(stdout, "::error file=a%2Cb/c.go,line=3000,title=BenchmarkA%2Cb%3A100%25%0A") || strings.Contains(stdout, "d.go") ||
		!strings.Contains(stdout, "5990 more errors are left out") {
		t.Error(stdout)
	}
	summary, _ := os.ReadFile(path)
	if len(summary) > longestSummary || len(summary) < longestSummary*9/10 || !strings.Contains(string(summary), "more rows are left out") {
		t.Errorf("the summary has %d bytes", len(summary))
	}
	t.Setenv("GITHUB_STEP_SUMMARY", "")
	if stdout, _ := printedAs(asGitHub, false, manyRows(1)); !strings.Contains(stdout, "file=d.go") || !strings.Contains(stdout, "\n### Benchmarks: regressed\n") {
		t.Error(stdout)
	}
}

func TestJUnitHasATestCaseForEachBenchmark(t *testing.T) {
	r := manyRows(2)
	r.Incomplete = true
	r.Benchmarks = append(r.Benchmarks, verdict.Row{Name: r.Benchmarks[0].Name, Package: "p", Unit: "B/op", Verdict: verdict.OK})
	for strict, want := range map[bool][3]int{false: {7, 2, 3}, true: {7, 5, 0}} {
		stdout, _ := printedAs(asJUnit, strict, r)
		var got junitReport
		if err := xml.Unmarshal([]byte(stdout), &got); err != nil || [3]int{got.Tests, got.Failures, got.Suites[0].Skipped + got.Suites[1].Skipped} != want ||
			len(got.Suites[0].Cases) != 6 ||
			!strings.Contains(got.Suites[0].Cases[0].Name, "]]></testcase>") || !strings.Contains(got.Suites[0].Cases[0].Failure.Text, "B/op") {
			t.Errorf("got %+v (%v)", got, err)
		}
	}
}

// The attributes are those that junit-10.xsd of Jenkins's xUnit plugin requires, and that it allows.
func TestJUnitKeepsToTheStrictestSchema(t *testing.T) {
	schema := map[string]struct{ required, optional string }{
		"testsuites": {"", "name time tests failures errors"},
		"testsuite":  {"name tests failures errors", "group time skipped timestamp hostname id package file log url version"},
		"testcase":   {"name", "time classname group"},
		"failure":    {"", "type message"}, "skipped": {"", "type message"}, "system-out": {},
	}
	stdout, _ := printedAs(asJUnit, false, manyRows(1))
	decoder, seen := xml.NewDecoder(strings.NewReader(stdout)), make(map[string]bool)
	for token, err := decoder.Token(); err == nil; token, err = decoder.Token() {
		element, isStart := token.(xml.StartElement)
		if !isStart {
			continue
		}
		rule := schema[element.Name.Local]
		seen[element.Name.Local] = true
		lacking := strings.Fields(rule.required)
		for _, a := range element.Attr {
			if !slices.Contains(strings.Fields(rule.required+" "+rule.optional), a.Name.Local) {
				t.Errorf("%s may not have %s", element.Name.Local, a.Name.Local)
			}
			lacking = slices.DeleteFunc(lacking, func(name string) bool { return name == a.Name.Local })
		}
		if len(lacking) > 0 {
			t.Errorf("%s lacks %v", element.Name.Local, lacking)
		}
	}
	if !slices.Equal(slices.Sorted(maps.Keys(seen)), slices.Sorted(maps.Keys(schema))) {
		t.Errorf("the elements are %v", seen)
	}
}
