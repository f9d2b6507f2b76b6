package comment

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats/verdict"
)

func TestOneJobsPassNeverReplacesAnothersRegression(t *testing.T) {
	type job struct{ name, key, shard string }
	for want, jobs := range map[string][2]job{
		`ok\n\n\*\*b\*\*`:                      {{key: "a"}, {key: "b"}},
		`ok\n\n\*\*second\*\*`:                 {{name: "first"}, {name: "second"}},
		`ok\n\n\*\*same / shard 2/2\*\*`:       {{key: "same", shard: "1/2"}, {key: "same", shard: "2/2"}},
		`inconclusive.*shard 1/2 is missing\.`: {{shard: "1/2"}, {shard: "2/2"}},
	} {
		s := start(t, onSeven)
		run := func(j job, said verdict.Verdict) {
			t.Setenv("GITHUB_JOB", j.name)
			if err := post(t, saved(t, j.shard, row("BenchmarkA", said, 0)), "--key", j.key); err != nil {
				t.Fatal(err)
			}
		}
		run(jobs[0], verdict.Regressed)
		run(jobs[1], verdict.OK)
		if len(s.Comments) != 2 || !strings.HasPrefix(s.Comments[0].Body, "### Benchmarks: regressed") ||
			!regexp.MustCompile(`(?s)^### Benchmarks: `+want).MatchString(s.Comments[1].Body) {
			t.Fatalf("%v: got %+v", jobs, s.Comments)
		}
		if run(jobs[0], verdict.OK); len(s.Comments) != 2 || strings.Contains(s.Comments[0].Body, "regressed") {
			t.Errorf("%v: a later run leaves %+v", jobs, s.Comments)
		}
	}
}

func TestOnlyACommitThatWasMeasuredIsNamed(t *testing.T) {
	head, base, merge := strings.Repeat("a", 40), strings.Repeat("b", 40), strings.Repeat("c", 40)
	for want, measured := range map[string]results.Measured{
		"":                                  {},
		head:                                {Head: head},
		head + ", with uncommitted changes": {Head: head, Edited: true},
		head + ", merged into " + base:      {Head: merge, Parents: []string{base, head}},
		base + ", which is not the head of this pull request": {Head: base},
	} {
		s := start(t, `{"pull_request": {"number": 7, "head": {"sha": "`+head+`"}}}`)
		body := only(t, s, savedGate(t, results.Gate{Report: verdict.Report{Verdict: verdict.OK}, Measured: measured}))
		_, named, _ := strings.Cut(body, "Measured at ")
		if named, _, _ = strings.Cut(named, ".</sub>"); named != want {
			t.Errorf("got %q, want %q", named, want)
		}
	}
}

func TestResultsAreFoundHoweverTheyWereDownloaded(t *testing.T) {
	s, downloads := start(t, onSeven), t.TempDir()
	for _, shard := range []string{"1", "2"} {
		if err := os.Rename(saved(t, shard+"/2", row("Benchmark"+shard, verdict.OK, 0)), filepath.Join(downloads, "gate-"+shard)); err != nil {
			t.Fatal(err)
		}
	}
	for want, folder := range map[string]string{"ok\n\n2 ok": downloads, "ok\n\n1 ok": saved(t, "1/1", row("BenchmarkA", verdict.OK, 0))} {
		if body := only(t, s, folder); !strings.Contains(body, want) {
			t.Errorf("want %q in %s", want, body)
		}
	}
}

func TestARuleIsUnmatchedOnlyIfNoShardHasItsBenchmark(t *testing.T) {
	var policy verdict.Policy
	for _, text := range []string{"First=5%", "Second=5%", "Neither=5%"} {
		if err := policy.Add(text); err != nil {
			t.Fatal(err)
		}
	}
	shard := func(shard, name string) string {
		return savedGate(t, results.Gate{Shard: shard, Report: verdict.NewReport([]verdict.Row{row(name, verdict.OK, 0)}, policy, nil)})
	}
	body := only(t, start(t, onSeven), shard("1/2", "BenchmarkFirst"), shard("2/2", "BenchmarkSecond"))
	if strings.Count(body, "matches no benchmark") != 1 || !strings.Contains(body, `"Neither" matches no`) {
		t.Error(body)
	}
}
