package gate_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/routebench/routebench/internal/fortests/slow"
	"github.com/routebench/routebench/internal/gobench/gate"
	"github.com/routebench/routebench/internal/gobench/repotest"
	"github.com/routebench/routebench/internal/stats/verdict"
)

func needsHooks(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only the hooks can tell")
	}
}

func TestWhatIsNotComparedIsNamedAndMakesItIncomplete(t *testing.T) {
	slow.Because(t, "it builds or runs many test binaries")
	needsHooks(t)
	const skipper = `func BenchmarkS(b *testing.B) { b.Log("looking"); b.Skip("needs a database") }`
	runner := strings.Replace(benchmarkF, "kF", "kS", 1)
	for name, c := range map[string]struct {
		base, head    files
		want, mention string
		complete      bool
	}{
		"a skip on both sides":  {base: files{"s_test.go": tests("", skipper)}, head: files{"m.go": code(0)}, want: "ok: F improved", mention: "BenchmarkS of example.com/m, skipped in the working tree: needs a database"},
		"with nothing changed":  {base: files{"s_test.go": tests("", skipper)}, want: "ok: F ok", mention: "needs a database"},
		"a new skip":            {base: files{"s_test.go": runner}, head: files{"s_test.go": tests("", skipper)}, want: "ok: F ok S removed", mention: "it now skips itself"},
		"a skip on the base":    {base: files{"s_test.go": tests("", skipper)}, head: files{"s_test.go": runner}, want: "ok: F ok S added", mention: "skips itself in the base"},
		"a sub-benchmark skips": {base: files{"s_test.go": tests("", `func BenchmarkS(b *testing.B) { b.Run("big", func(b *testing.B) { b.SkipNow() }) }`)}, head: files{"m.go": code(0)}, want: "ok: F improved", mention: "BenchmarkS/big"},
		"a skip in a long run":  {base: files{"s_test.go": tests("", `func BenchmarkS(b *testing.B) { if b.N > 1 { b.Skip("too long") } }`)}, head: files{"m.go": code(0)}, want: "ok: F improved", mention: "too long"},
		"one base does not build": {
			base: files{"b/m.go": "package m\nfunc", "b/m_test.go": benchmarkF}, head: files{"b/m.go": code(9)}, want: "ok: F ok F added", mention: "failed in the base",
		},
		"a new benchmark": {head: files{"s_test.go": runner}, want: "ok: F ok S added", complete: true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := repotest.New(t)
			r.Write(files{"m.go": code(1), "m_test.go": benchmarkF})
			r.Commit(c.base)
			r.Write(c.head)
			if outcome := r.Gate(r.Options(), c.want, c.mention); outcome.Incomplete == c.complete {
				t.Errorf("incomplete is %v", outcome.Incomplete)
			}
		})
	}
	t.Run("all skip", func(t *testing.T) {
		t.Parallel()
		r := repotest.New(t)
		r.Commit(files{"m.go": code(1), "m_test.go": tests("", skipper)})
		r.Write(files{"m.go": code(2)})
		r.Gate(r.Options(), "error", "needs a database")
	})
}

func TestAFailureIsNamedHoweverManyResultsFollow(t *testing.T) {
	t.Parallel()
	r := repotest.New(t)
	r.Commit(files{"m.go": code(1), "m_test.go": tests("", `func BenchmarkA(b *testing.B) { if F(); Sink == nil { b.Fail() } }
		func BenchmarkMany(b *testing.B) { for range 30 { b.Run("", func(*testing.B) {}) } }`)})
	r.Write(files{"m.go": code(0)})
	r.Gate(r.Options(), "error", "--- FAIL: BenchmarkA")
}

func TestAnEditToABenchmarkIsNamed(t *testing.T) {
	t.Parallel()
	const usesHelper = "func BenchmarkH(b *testing.B) { for b.Loop() { helper() } }\nfunc BenchmarkF(b *testing.B) { for b.Loop() { F() } }"
	helper := func(n int) string {
		return fmt.Sprintf("package m\n\nconst times = %d\n\nfunc helper() { for range times { F() } }\n", n)
	}
	r := repotest.New(t)
	r.Commit(files{"m.go": code(1), "m_test.go": tests("", usesHelper), "h_test.go": helper(1)})
	r.Write(files{"h_test.go": helper(2), "m_test.go": tests("", strings.ReplaceAll(usesHelper, "{ F() }", "{\n// a comment\nF()\n}"))})
	rows := r.Gate(r.Options(), "regressed: H regressed F ok", "was edited").Benchmarks
	if len(rows) != 2 || rows[0].Note != "its own code was edited, in h_test.go" || rows[1].Note != "" {
		t.Errorf("%+v", rows)
	}
}

func TestAHangEndsSoonAndIsNamed(t *testing.T) {
	slow.Because(t, "it waits out the time limit")
	needsHooks(t)
	const stuck = "package m\n\nvar N int\n\nfunc F() { %s }\n"
	for name, c := range map[string]struct{ base, head, want, mention string }{
		"a loop":      {"", "for { N++ }", "error", "BenchmarkF was stopped after 10s"},
		"a late one":  {"", "if N++; N > 100 { for { N++ } }", "error", "BenchmarkF was stopped"},
		"on the base": {"for { N++ }", "", "inconclusive: F added", "hangs in the base"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := repotest.New(t)
			r.Commit(files{"m.go": fmt.Sprintf(stuck, c.base), "m_test.go": benchmarkF})
			r.Write(files{"m.go": fmt.Sprintf(stuck, c.head)})
			o := r.Options()
			o.Budget, o.Benchtime.Iterations, o.Benchtime.Length = time.Second, 0, 10*time.Millisecond
			r.Gate(o, c.want, c.mention)
		})
	}
}

// noisyMetrics has one that doubles, and one that moves to the threshold amid much noise.
func noisyMetrics(t *testing.T) (repotest.Repository, gate.Options) {
	r := repotest.New(t)
	r.Commit(files{"m.go": "package m\n\nvar Clear, Noisy = 100.0, 100.0\n", "m_test.go": tests("math math/rand/v2", `
		func BenchmarkNoisy(b *testing.B) { b.ReportMetric(Noisy*math.Exp(0.2*rand.NormFloat64()), "cost/op") }
		func BenchmarkClear(b *testing.B) { b.ReportMetric(Clear, "cost/op") }`)})
	r.Write(files{"m.go": "package m\n\nvar Clear, Noisy = 200.0, 102.0\n"})
	o := r.Options()
	o.Units.Only = []string{"cost/op"}
	if err := o.Units.AddDirection("cost/op=lower"); err != nil {
		t.Fatal(err)
	}
	return r, o
}

func TestAnInterruptionGivesWhatIsKnown(t *testing.T) {
	r, o := noisyMetrics(t)
	scratch := t.TempDir()
	t.Setenv("TMPDIR", scratch)
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	o.Step = func(doing string) {
		if strings.Contains(doing, "1 of 2") {
			interrupt()
		}
	}
	outcome, err := gate.Run(ctx, o)
	if left, _ := os.ReadDir(scratch); len(left) > 0 {
		t.Errorf("it has left %v", left)
	}
	if err == nil && outcome.Benchmarks[0].Verdict != verdict.Inconclusive {
		t.Skip("the noisy one was decided first, as it may be now and then")
	}
	if !errors.Is(err, context.Canceled) || !outcome.Partial || !outcome.Incomplete || len(outcome.Benchmarks) != 2 {
		r.Fatalf("%v: %+v", err, outcome.Report)
	}
	if noisy, doubled := outcome.Benchmarks[0], outcome.Benchmarks[1]; noisy.Verdict == verdict.Inconclusive && (doubled.Verdict != verdict.Regressed || !strings.Contains(noisy.Note, "interrupted")) {
		t.Errorf("%+v", outcome.Report)
	}
}

func TestInconclusiveSaysWhatIsKnownAndWhatWouldDecide(t *testing.T) {
	t.Parallel()
	_, o := noisyMetrics(t)
	o.Budget = time.Nanosecond
	outcome, err := gate.Run(t.Context(), o)
	if err != nil || !regexp.MustCompile(`^too few pairs for a bound; about --budget \d+[sm] would decide it$`).MatchString(outcome.Benchmarks[1].Note) {
		t.Errorf("%v: %+v", err, outcome.Report)
	}
}

func TestABaseThatIsTheCommitUnderTestIsNamed(t *testing.T) {
	t.Parallel()
	r := repotest.New(t)
	r.Commit(files{"m.go": code(1), "m_test.go": benchmarkF})
	r.Commit(files{"m.go": code(2)})
	r.Write(files{"build.log": "left by the job"})
	o := r.Options()
	for _, o.Base = range []string{"", "main"} {
		r.Gate(o, "ok: F ok", "the very commit under test")
	}
	r.Write(files{"m.go": code(3)})
	if warnings := r.Gate(o, regressed, "").Warnings; slices.ContainsFunc(warnings, func(w string) bool { return strings.Contains(w, "very commit") }) {
		t.Errorf("with an edit to judge it says %v", warnings)
	}
}

func TestAShallowSubmoduleIsNamedWithItsRemedy(t *testing.T) {
	t.Parallel()
	lib, r := repotest.New(t), repotest.New(t)
	lib.Commit(files{"m.go": code(1), "go.mod": ""})
	const allow = "protocol.file.allow=always"
	r.Git("-c", allow, "submodule", "-q", "add", "file://"+filepath.ToSlash(lib.Dir), "lib")
	r.Commit(files{"m.go": "package m\n\nimport lib \"example.com/m/lib\"\n\nfunc F() { lib.F() }\n", "m_test.go": benchmarkF})
	lib.Commit(files{"m.go": code(2)})
	r.Git("-c", allow, "submodule", "-q", "update", "--remote")
	r.Commit(nil)

	clone := repotest.Repository{T: t, Dir: filepath.Join(filepath.Dir(r.Dir), "clone")}
	r.Git("-c", allow, "clone", "-q", "--depth=2", "--recurse-submodules", "--shallow-submodules", "file://"+filepath.ToSlash(r.Dir), clone.Dir)
	o := clone.Options()
	o.Base = "HEAD~1"
	clone.Gate(o, "error", "fetch --unshallow")
	clone.Git("-c", allow, "-C", "lib", "fetch", "-q", "--unshallow")
	clone.Gate(o, regressed, "")
}

// A short run, or one with a single thread, would see neither of these.
func TestWhatOnlyAFullRunHasIsJudged(t *testing.T) {
	slow.Because(t, "it times real benchmarks until they are decided")
	needsHooks(t)
	const work = "package m\n\nimport (\n\"runtime\"\n\"time\"\n)\n\nvar H, calls uint64\nvar _, _ = time.Now, runtime.GC\n\nfunc mix(n int) { h := H; for range n { h = h*6364136223846793005 + 1; h ^= h >> 29 }; H = h }\nfunc F() { mix(2000); %s }\n"
	for name, more := range map[string]string{
		"brief sleeps late in a run": "if calls++; calls > 15_000 && calls%500 == 0 { time.Sleep(time.Millisecond) }",
		"a cost of a second thread":  "if runtime.GOMAXPROCS(0) > 1 { mix(2000) }",
	} {
		t.Run(name, func(t *testing.T) {
			r := repotest.New(t)
			r.Commit(files{"m.go": fmt.Sprintf(work, ""), "m_test.go": benchmarkF})
			r.Write(files{"m.go": fmt.Sprintf(work, more)})
			o := r.Options()
			o.Units.Only, o.Threads, o.Policy.Default, o.Benchtime.Iterations, o.Benchtime.Length = []string{"ns/op"}, 2, 0.1, 0, 200*time.Millisecond
			r.Gate(o, regressed, "")
		})
	}
}
