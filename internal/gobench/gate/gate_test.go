package gate_test

import (
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/routebench/routebench/internal/fortests/slow"
	"github.com/routebench/routebench/internal/gobench/gate"
	"github.com/routebench/routebench/internal/gobench/repotest"
	"github.com/routebench/routebench/internal/stats/verdict"
)

type files = repotest.Files

var code, tests, benchmarkF = repotest.Code, repotest.Tests, repotest.BenchmarkF

const (
	regressed = "regressed: F regressed"
	unchanged = "same binary"
)

func TestRepositoriesAsTheyCome(t *testing.T) {
	slow.Because(t, "it builds or runs many test binaries")
	usesLib := tests("example.com/lib", "func BenchmarkF(b *testing.B) { for b.Loop() { lib.F() } }")
	lib := func(n int) string { return strings.Replace(code(n), "package m", "package lib", 1) }
	const libModule = "module example.com/lib\n\ngo 1.24\n"
	readsCount := tests("os", `func BenchmarkF(b *testing.B) { data, _ := os.ReadFile(name()); for b.Loop() { for range data { F() } } }`)
	for name, c := range map[string]struct {
		base, head    files
		change        func(*gate.Options)
		want, mention string
	}{
		"a comment":         {head: files{"README.md": "hello"}, want: "ok: F ok", mention: unchanged},
		"a test's own data": {base: files{"m_test.go": readsCount + `func name() string { return "testdata/n" }`, "testdata/n": "1"}, head: files{"testdata/n": "12"}, want: regressed},
		"prose that it reads": {
			base: files{"m_test.go": readsCount + `var suffix = "d"; func name() string { return "notes.m" + suffix }`, "notes.md": "1"},
			head: files{"notes.md": "12"}, want: regressed,
		},
		"a mended benchmark": {
			base: files{"a_test.go": tests("", `func BenchmarkA(b *testing.B) { panic("rotted") }`)},
			head: files{"a_test.go": strings.Replace(benchmarkF, "kF", "kA", 1), "m.go": code(2)},
			want: "regressed: A added F regressed", mention: "fails on the base",
		},
		"a base that does not build": {base: files{"m.go": "package m\nfunc"}, head: files{"m.go": code(1)}, want: "inconclusive: F added", mention: "build of example.com/m failed in the base"},
		"a metric of its own": {
			base:   files{"m_test.go": tests("", `func BenchmarkF(b *testing.B) { for b.Loop() { F() }; b.ReportMetric(1, "p99-ns") }`)},
			change: func(o *gate.Options) { o.Units.Only = nil }, want: "ok: F ok F unjudged F ok F ok", mention: "--better p99-ns=lower",
		},
		"a sub-benchmark that needs its sibling": {
			base: files{"m_test.go": tests("", `func BenchmarkS(b *testing.B) { put := false
				b.Run("Put", func(b *testing.B) { put = true })
				b.Run("Get", func(b *testing.B) { for b.Loop() { if put { F() } } }) }`)},
			head: files{"m.go": code(2)}, want: "regressed: S/Put ok S/Get regressed",
		},
		"a function that needs an earlier one": {
			base: files{"m_test.go": tests("", "var put bool\nfunc BenchmarkPut(b *testing.B) { put = true }\nfunc BenchmarkGet(b *testing.B) { for b.Loop() { if put { F() } } }")},
			head: files{"m.go": code(2)}, want: "regressed: Put ok Get regressed",
		},
		"sub-benchmarks that come and go": {
			base: files{"m_test.go": tests("", `func BenchmarkS(b *testing.B) { for _, n := range []string{"gone", "kept"} { b.Run(n, func(b *testing.B) { for b.Loop() { F() } }) } }`)},
			head: files{"m_test.go": tests("", `func BenchmarkS(b *testing.B) { for _, n := range []string{"kept", "new"} { b.Run(n, func(b *testing.B) { for b.Loop() { F() } }) } }`)},
			want: "ok: S/kept ok S/new added S/gone removed",
		},
		"a name from GOMAXPROCS": {
			base: files{"m_test.go": tests("fmt runtime", `func BenchmarkF(b *testing.B) { b.Run(fmt.Sprint("n-", runtime.GOMAXPROCS(0)), func(b *testing.B) { for b.Loop() { F() } }) }`)},
			head: files{"m.go": code(2)}, want: fmt.Sprintf("regressed: F/n-%d regressed", runtime.GOMAXPROCS(0)),
		},
		"a GOMAXPROCS of its own": {
			base: files{"m_test.go": benchmarkF, "main_test.go": tests("runtime", "func TestMain(m *testing.M) { runtime.GOMAXPROCS(7); m.Run() }")},
			head: files{"m.go": code(2)}, want: map[bool]string{true: regressed, false: "regressed: F-7 regressed"}[runtime.GOOS == "linux"],
		},
		"printing": {
			base: files{"m_test.go": tests("fmt", `func BenchmarkF(b *testing.B) { fmt.Print("panic: boom\nFAIL\nso far 3"); for range b.N { F() } }`)},
			head: files{"m.go": code(2)}, want: regressed,
		},
		"one file that both sides want": {
			base: files{"m_test.go": tests("os", `func TestMain(m *testing.M) { if os.Mkdir("$ROOT/../lock", 0o700) != nil { os.Exit(1) }; defer os.Remove("$ROOT/../lock"); m.Run() }
				func BenchmarkF(b *testing.B) { for b.Loop() { F() } }`)},
			head: files{"m.go": code(2)}, want: regressed,
		},
		"generated code": {base: files{".gitignore": "m.go\n"}, head: files{"m.go": code(2)}, want: "ok: F ok", mention: "m.go, which git ignores"},
		"generated on each side": {
			base: files{".gitignore": "m.go\n", "m.tmpl": code(1)}, head: files{"m.tmpl": code(2)},
			change: func(o *gate.Options) { o.Before = "cp m.tmpl m.go" }, want: regressed,
		},
		"a moved package": {
			head: files{"m.go": "", "m_test.go": "", "a/m.go": code(2), "a/m_test.go": benchmarkF},
			want: "inconclusive: F added F removed", mention: "moved",
		},
		"a stale module beside it": {
			base: files{"examples/go.mod": "module e\n\ngo 1.21\n\nrequire example.com/m v0.0.0\n\nreplace example.com/m => ../\n", "examples/e.go": "package e\n\nimport _ \"example.com/m\"\n"},
			head: files{"m.go": code(2)}, want: regressed,
		},
		"a tag left out": {base: files{"t_test.go": "//go:build slow\n\n" + strings.Replace(benchmarkF, "kF", "kT", 1)}, want: "ok: F ok", mention: "t_test.go"},
		"a tag, and a skip": {
			base: files{"t_test.go": "//go:build slow\n\n" + strings.Replace(benchmarkF, "kF", "kT", 1)}, head: files{"m.go": code(2)},
			change: func(o *gate.Options) { o.Tags, o.Skip = "slow", "kF" }, want: "regressed: T regressed",
		},
		"a replacement by absolute path": {
			base: files{"go.mod": "module example.com/m\n\ngo 1.24\n\nrequire example.com/lib v0.0.0\n\nreplace example.com/lib => $ROOT/lib\n", "m_test.go": usesLib, "lib/go.mod": libModule, "lib/l.go": lib(1)},
			head: files{"lib/l.go": lib(2)}, want: regressed,
		},
		"a workspace above the repository": {
			base: files{"../go.work": "go 1.24\n\nuse ./repo\nuse $ROOT/lib\n", "m_test.go": usesLib, "lib/go.mod": libModule, "lib/l.go": lib(1)},
			head: files{"lib/l.go": lib(2)}, want: regressed,
		},
		"a module that the workspace leaves out": {
			base: files{"go.work": "go 1.24\n\nuse .\n", "m_test.go": "package m\n", "lib/go.mod": libModule, "lib/m.go": code(1), "lib/m_test.go": benchmarkF},
			head: files{"lib/m.go": code(2)}, want: regressed,
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := repotest.New(t)
			r.Write(files{"m.go": code(1), "m_test.go": benchmarkF})
			r.Commit(c.base)
			r.Write(c.head)
			o := r.Options()
			if c.change != nil {
				c.change(&o)
			}
			if o.Before != "" && runtime.GOOS == "windows" {
				t.Skip("this needs cp")
			}
			r.Gate(o, c.want, c.mention)
		})
	}
}

func TestTheUsersEnvironment(t *testing.T) {
	r := repotest.New(t)
	r.Commit(files{"m.go": code(1), "../elsewhere/go.work": "go 1.24\n\nuse ../repo\n", "m_test.go": tests("", `var mode string
		func BenchmarkF(b *testing.B) { if mode != "on" || !testing.Short() { b.Fatal("not as asked") }; for b.Loop() { F() } }`)})
	r.Write(files{"m.go": code(2)})
	t.Setenv("GOFLAGS", "-ldflags=-X=example.com/m.mode=on -short")
	t.Setenv("GOWORK", filepath.Join(r.Dir, "..", "elsewhere", "go.work"))
	r.Gate(r.Options(), regressed, "")
}

func TestTheForkPoint(t *testing.T) {
	slow.Because(t, "it builds many test binaries")
	t.Parallel()
	r := repotest.New(t)
	r.Commit(files{"m.go": code(2), "m_test.go": benchmarkF})
	r.Git("branch", "feature")
	r.Commit(files{"m.go": code(1)})
	r.Git("checkout", "-q", "feature")
	o := r.Options()
	for _, o.Base = range []string{"", "main...", "main...HEAD"} {
		r.Gate(o, "ok: F ok", unchanged)
	}
	o.Base = "main"
	r.Gate(o, regressed, "fork point")
}

func TestShardsCoverEachBenchmarkOnce(t *testing.T) {
	t.Parallel()
	r := repotest.New(t)
	r.Commit(files{"m.go": code(1), "m_test.go": benchmarkF + "func BenchmarkG(b *testing.B) {}\n"})
	var names []string
	for shard := range 3 {
		o := r.Options()
		if err := o.Shard.Set(fmt.Sprint(shard+1, "/3")); err != nil {
			t.Fatal(err)
		}
		outcome, err := gate.Run(t.Context(), o)
		if err != nil || outcome.Verdict != verdict.OK {
			t.Fatal(outcome.Verdict, err)
		}
		for _, row := range outcome.Benchmarks {
			names = append(names, row.Name)
		}
	}
	if slices.Sort(names); fmt.Sprint(names) != "[BenchmarkF BenchmarkG]" {
		t.Error(names)
	}
}

func TestASlowSetUpStarvesNoNeighbour(t *testing.T) {
	slow.Because(t, "it times real benchmarks until they are decided")
	t.Parallel()
	const work = "package m\n\nvar H uint64\n\nfunc F() { h := H; for range %d { h = h*6364136223846793005 + 1; h ^= h >> 29 }; H = h }\n"
	r := repotest.New(t)
	r.Commit(files{"m.go": fmt.Sprintf(work, 500), "m_test.go": tests("time", `
		func BenchmarkBig(b *testing.B) { time.Sleep(300 * time.Millisecond); b.ResetTimer(); for range b.N { F() } }
		func BenchmarkQuick(b *testing.B) { for range b.N { F() } }`)})
	r.Write(files{"m.go": fmt.Sprintf(work, 10_000)})
	o := r.Options()
	o.Units.Only, o.Budget = []string{"ns/op"}, 0
	if err := o.Benchtime.Set("60ms"); err != nil {
		t.Fatal(err)
	}
	r.Gate(o, "regressed: Big regressed Quick regressed", "")
}

// Each change here is manyfold, or leaves a full run as it is. None is seen rightly in a run's first milliseconds,
// or in CPU time.
func TestTimeIsWhatAFullRunShows(t *testing.T) {
	slow.Because(t, "it times real benchmarks until they are decided")
	const work = "package m\n\nimport \"time\"\n\nvar H uint64\nvar _ time.Time\n\n//go:noinline\nfunc mix(n int) { h := H; for range n { h = h*6364136223846793005 + 1; h ^= h >> 29 }; H = h }\n"
	for name, c := range map[string]struct {
		setUp, before, after string
		want                 []verdict.Verdict
	}{
		"a rare flush":    {"", "mix(1000)", "mix(1000); if i%20_000 == 19_999 { mix(100_000_000) }", []verdict.Verdict{verdict.Regressed}},
		"a late cost":     {"", "mix(1000)", "mix(1000); if i > 25_000 { mix(20_000) }", []verdict.Verdict{verdict.Regressed}},
		"a rare wait":     {"", "mix(1000)", "mix(1000); if i%30_000 == 29_999 { time.Sleep(300 * time.Millisecond) }", []verdict.Verdict{verdict.Regressed}},
		"a wait":          {"", "mix(10_000)", "mix(10_000); time.Sleep(time.Millisecond)", []verdict.Verdict{verdict.Regressed}},
		"a slower set-up": {"mix(2_000_000)", "mix(1000)", "mix(1000)", []verdict.Verdict{verdict.OK, verdict.Inconclusive}},
	} {
		t.Run(name, func(t *testing.T) {
			r := repotest.New(t)
			r.Commit(files{
				"m.go":      work + "func SetUp() {}\nfunc Op(i int) { " + c.before + " }\n",
				"m_test.go": tests("", "func BenchmarkOp(b *testing.B) { SetUp(); for i := range b.N { Op(i) } }"),
			})
			r.Write(files{"m.go": work + "func SetUp() { " + c.setUp + " }\nfunc Op(i int) { " + c.after + " }\n"})
			o := r.Options()
			o.Units.Only, o.Budget, o.Policy.Default = []string{"ns/op"}, 0, 0.1
			if err := o.Benchtime.Set("200ms"); err != nil {
				t.Fatal(err)
			}
			outcome, err := gate.Run(t.Context(), o)
			if err != nil || !slices.Contains(c.want, outcome.Verdict) {
				t.Errorf("it is %s (%v):\n%s\n%s", outcome.Verdict, err, outcome.OldSamples, outcome.NewSamples)
			}
			if runtime.GOOS == "linux" && len(outcome.Warnings) > 0 {
				t.Errorf("the hooks may not fit this release of Go: %v", outcome.Warnings)
			}
		})
	}
}
