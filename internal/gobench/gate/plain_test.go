package gate_test

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/routebench/routebench/internal/fortests/slow"
	"github.com/routebench/routebench/internal/gobench/gate"
	"github.com/routebench/routebench/internal/gobench/repotest"
	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// These tests hold the gate to what "go test" does. Most judge allocations, so that no verdict hangs on timing.

func TestOnlyWhatJustComputesGetsAShortCut(t *testing.T) {
	slow.Because(t, "it builds or runs many test binaries")
	needsHooks(t)
	t.Parallel()
	const plain = "in plain runs, since "
	cases := [][3]string{
		{"Computes", `for b.Loop() { spin() }`, "on one core, since it only computes"},
		{"SetsUp", `time.Now(); os.ReadFile("go.mod"); c := make(chan int); go close(c); <-c; runtime.GC(); b.ResetTimer(); for range b.N { spin() }`, "on one core"},
		{"Collects", `for b.Loop() { runtime.GC() }`, "in turns, since it only computes, but keeps the garbage collector busy"},
		{"StopsItsTimer", `for range b.N { b.StopTimer(); b.StartTimer() }`, "in turns, since it only computes, but its timer"},
		{"ReadsTheClockOnce", `for i := range b.N { if spin(); i == 150 { time.Since(began) } }`, plain + "it reads the clock"},
		{"Sleeps", `for b.Loop() { time.Sleep(1) }`, plain + "it reads the clock"},
		{"HasAClockOfItsOwn", `start := time.Now(); for b.Loop() { spin() }; _ = time.Since(start)`, plain + "it reads the clock"},
		{"WaitsForATicker", `t := time.NewTicker(time.Microsecond); defer t.Stop(); for b.Loop() { <-t.C }`, plain + "it reads the clock"},
		{"Parallel", `b.RunParallel(func(pb *testing.PB) { for pb.Next() { spin() } })`, plain + "it runs several goroutines"},
		{"AsksAWorker", `c := make(chan int); go func() { for range c {} }(); for b.Loop() { c <- 1 }; close(c)`, plain + "it runs several goroutines"},
		{"ReadsAFile", `for b.Loop() { os.ReadFile("go.mod") }`, plain + "it makes system calls"},
		{"ComputesAgain", `for b.Loop() { spin() }`, "on one core"},
		{"WritesAFile", `os.WriteFile("index", nil, 0o600); for b.Loop() { spin() }`, plain + "its process writes files"},
		{"ComesAfterThat", `for b.Loop() { spin() }`, plain + "its process writes files"},
	}
	source := "var began, h = time.Now(), uint64(1)\nfunc spin() { for range 200_000 { h = h*31 + h>>7 } }\n"
	for _, c := range cases {
		source += fmt.Sprintf("func Benchmark%s(b *testing.B) { %s; F() }\n", c[0], c[1])
	}
	r := repotest.New(t)
	r.Commit(files{"m.go": code(1), "m_test.go": tests("os runtime time", source)})
	r.Write(files{"m.go": code(2)})
	outcome, err := gate.Run(t.Context(), r.Options())
	if err != nil || len(outcome.Benchmarks) != len(cases) {
		t.Fatal(outcome.Report, err)
	}
	for i, row := range outcome.Benchmarks {
		if got := row.Measured + ", since " + row.Because; !strings.HasPrefix(got, cases[i][2]) || row.Benchtime != "200x" {
			t.Errorf("%s was measured %s", row.Name, got)
		}
	}
}

func TestAsUnderGoTest(t *testing.T) {
	slow.Because(t, "it builds or runs many test binaries")
	needsHooks(t)
	// Each of these calls F as often as n() says.
	timesN := func(imports, declarations string) string {
		return tests(imports, declarations+"\nfunc BenchmarkF(b *testing.B) { n := n(b); for b.Loop() { for range n { F() } } }")
	}
	const countsRules = `var rules, _ = filepath.Glob("../rules/*"); func n(*testing.B) int { return len(rules) }`
	cycleCounter := func(use string) files {
		return files{
			"c.go":      "package m\n\nfunc cycles() int64\n" + use,
			"c_amd64.s": "// The counter.\nTEXT ·cycles(SB),4,$0-8\n\tRDTSC\n\tMOVQ AX, ret+0(FP)\n\tRET\n",
			"c_arm64.s": "// The counter.\nTEXT ·cycles(SB),4,$0-8\n\tMRS CNTVCT_EL0, R0\n\tMOVD R0, ret+0(FP)\n\tRET\n",
		}
	}
	readsAtStart := files{"m_test.go": "package m\n", "p/m.go": code(1), "p/m_test.go": timesN("path/filepath", countsRules), "rules/a": "a", "other/a": "a"}
	for name, c := range map[string]struct {
		base, head    files
		want, mention string
	}{
		"a file that is read at the start": {readsAtStart, files{"rules/b": "b"}, regressed, ""},
		"a file that is never read":        {readsAtStart, files{"other/b": "b", "p/notes.txt": "c"}, "ok: F ok", unchanged},
		"a file that another program reads": {
			files{"m_test.go": timesN("os/exec", `func n(*testing.B) int { out, _ := exec.Command("cat", "n.md").Output(); return len(out) }`), "n.md": "1"},
			files{"n.md": "12"}, regressed, "",
		},
		"a language version": {
			files{
				"go.mod":    "module example.com/m\n\ngo 1.21\n",
				"m_test.go": tests("", "var kept *int\nfunc BenchmarkF(b *testing.B) { for i := 0; i < b.N; i++ { kept = &i; F() } }"),
				"m.go":      "package m\n\nfunc F() {}\n",
			},
			files{"go.mod": "module example.com/m\n\ngo 1.22\n"}, regressed, "",
		},
		"a file at a fixed path": {
			files{"m_test.go": timesN("os time", `func n(*testing.B) int { const path = "$ROOT/../index"
				os.WriteFile(path, make([]byte, size), 0o600); time.Sleep(20 * time.Millisecond); data, _ := os.ReadFile(path); return len(data) }`), "s.go": "package m\nconst size = 1\n"},
			files{"s.go": "package m\nconst size = 2\n"}, regressed, "in plain runs",
		},
		"a fixed port": {
			files{"m_test.go": timesN("net", `func n(*testing.B) int { return 1 }; var _, _ = net.Listen("tcp", "127.0.0.1:0")`)},
			files{"m.go": code(2)}, regressed, "uses the network",
		},
		"a clock that goes round package time": {
			files{"clock.go": "package m\n\nimport _ \"unsafe\"\n\n//go:linkname now runtime.nanotime\nfunc now() int64\n"},
			files{"m.go": code(2)}, regressed, "in plain runs, since what it does cannot be observed: example.com/m reads a clock",
		},
		"a cycle counter that is used":   {cycleCounter("var _ = cycles()"), files{"m.go": code(2)}, regressed, "reads a clock"},
		"a cycle counter that is unused": {cycleCounter(""), files{"m.go": code(2)}, regressed, "it only computes"},
		"a wait that only some processes have": {
			files{"m_test.go": tests("os strings time", `var to, _ = os.Readlink("/proc/self/fd/4"); var ordered = strings.Contains(to, "counter")
				func BenchmarkF(b *testing.B) { for b.Loop() { if F(); ordered { time.Sleep(1) } } }`)},
			files{"m.go": code(2)}, regressed, "in plain runs, since it reads the clock",
		},
		"another order": {
			files{"m_test.go": benchmarkF + "func BenchmarkG(b *testing.B) {}\n"},
			files{"m_test.go": strings.Replace(benchmarkF, "func", "func BenchmarkG(b *testing.B) {}\nfunc", 1), "m.go": code(2)},
			"regressed: G ok F regressed", "different orders",
		},
		"a question to git": {
			files{"m_test.go": timesN("os os/exec strings", `func n(b *testing.B) int {
				root, _ := exec.Command("git", "rev-parse", "--show-toplevel").Output()
				listed, _ := exec.Command("git", "ls-files", "n").Output()
				data, err := os.ReadFile(strings.TrimSpace(string(root)) + "/" + strings.TrimSpace(string(listed)))
				if err != nil || exec.Command("git", "log", "-1", "main").Run() != nil { b.Fatal(err) }
				return len(data) }`), "n": "1"},
			files{"n": "12"}, regressed, "",
		},
		"the user's own temporary folder": {
			files{"m_test.go": timesN("os", fmt.Sprintf(`func n(b *testing.B) int { if os.TempDir() != %q { b.Fatal(os.TempDir()) }; return 1 }`, os.TempDir()))},
			files{"m.go": code(2)}, regressed, "",
		},
		"a count that varies": {
			files{"m_test.go": timesN("math/rand", "var luck = rand.Intn(2)\nfunc n(*testing.B) int { return least + luck }"), "s.go": "package m\nconst least = 1\n"},
			files{"s.go": "package m\nconst least = 3\n"}, regressed, "",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := repotest.New(t)
			r.Write(files{"m.go": code(1), "m_test.go": benchmarkF})
			r.Commit(c.base)
			r.Write(c.head)
			r.Gate(r.Options(), c.want, c.mention)
		})
	}
}

func TestANameWithAPathIsTheUsersOnBothSides(t *testing.T) {
	t.Parallel()
	r := repotest.New(t)
	r.Commit(files{"m.go": code(1), "m_test.go": tests("os", `func BenchmarkF(b *testing.B) { dir, _ := os.Getwd(); b.Run(dir, func(b *testing.B) { for b.Loop() { F() } }) }`)})
	r.Write(files{"m.go": code(2)})
	r.Gate(r.Options(), "regressed: F/"+strings.ReplaceAll(r.Dir, " ", "_")+" regressed", "")
}

func TestACulpritGainsNoMoreThanItsBenchmark(t *testing.T) {
	t.Parallel()
	const source = "package m\n\nvar Sink []byte\n\nfunc SetUp() { Sink = make([]byte, %d) }\n\nfunc F() { Sink = make([]byte, %d) }\n"
	r := repotest.New(t)
	r.Commit(files{"m.go": fmt.Sprintf(source, 1, 64), "m_test.go": tests("", "func BenchmarkF(b *testing.B) { SetUp(); for b.Loop() { F() } }")})
	r.Write(files{"m.go": fmt.Sprintf(source, 50<<20, 1024)})
	o := r.Options()
	o.Units.Only, o.ProfileDir = []string{verdict.BytesUnit}, func() (string, error) { return t.TempDir(), nil }
	rows := r.Gate(o, regressed, "").Benchmarks
	if len(rows) != 1 || len(rows[0].Culprits) != 1 || rows[0].Culprits[0].Function != "example.com/m.F" || math.Abs(rows[0].Culprits[0].Gain-960) > 50 {
		t.Errorf("%+v", rows)
	}
}

// ROUTEBENCH_TOOLCHAINS lists the GOROOTs of other releases, as PATH lists folders.
func TestEachSideHasItsOwnToolchain(t *testing.T) {
	slow.Because(t, "it builds the standard library of each release")
	roots := filepath.SplitList(os.Getenv("ROUTEBENCH_TOOLCHAINS"))
	if roots == nil || runtime.GOOS != "linux" {
		t.Skip("ROUTEBENCH_TOOLCHAINS is not set")
	}
	ownRoot, err := exec.Command("go", "env", "GOROOT").Output()
	if err != nil {
		t.Fatal(err)
	}
	own, _, _ := strings.Cut(runtime.Version(), " ")
	for _, root := range roots {
		text, _ := os.ReadFile(filepath.Join(root, "VERSION"))
		release, _, _ := strings.Cut(string(text), "\n")
		t.Run(release, func(t *testing.T) {
			// The go command switches to the release that go.mod names, if the PATH has a command of that name.
			links := t.TempDir()
			if err := os.Symlink(filepath.Join(strings.TrimSpace(string(ownRoot)), "bin", "go"), filepath.Join(links, own)); err != nil {
				t.Fatal(err)
			}
			t.Setenv("PATH", strings.Join([]string{filepath.Join(root, "bin"), links, os.Getenv("PATH")}, ":"))
			t.Setenv("GOTOOLCHAIN", "path")
			t.Setenv("GOROOT", "")
			r := repotest.New(t)
			r.Commit(files{"root.txt": "no module", "go.mod": "", "sub/go.mod": "module m\n\ngo 1.22\n", "sub/m_test.go": tests("runtime strings", fmt.Sprintf(`var h uint64
				func BenchmarkF(b *testing.B) { n := 1000; if !strings.HasPrefix(runtime.Version(), %q) { n *= 20 }; for range b.N * n { h = h*31 + h>>7 } }`, release))})
			r.Write(files{"sub/go.mod": "module m\n\ngo 1.22\n\ntoolchain " + own + "\n"})
			o := r.Options()
			o.Units.Only, o.Benchtime = []string{verdict.TimeUnit}, testbin.Benchtime{Length: 100 * time.Millisecond}
			warnings := r.Gate(o, regressed, "on one core").Warnings
			// Beside the one about the toolchains, only the oldest release has a loss to warn of.
			if want := map[bool]int{false: 1, true: 2}[strings.HasPrefix(release, "go1.22")]; len(warnings) != want {
				t.Errorf("it warns %q", warnings)
			}
		})
	}
}

// Each of these reads the clock, so that a short cut would change its time.
func TestTimeIsWhatPlainRunsShow(t *testing.T) {
	slow.Because(t, "it times real benchmarks until they are decided")
	const work = "package m\n\nimport \"time\"\n\nvar H uint64\nvar at time.Time\nvar calls int\n\n//go:noinline\nfunc mix(n int) { h := H; for range n { h = h*6364136223846793005 + 1; h ^= h >> 29 }; H = h }\nfunc F() { %s }\n"
	const busyFor = "for start := time.Now(); time.Since(start) < %s; {}"
	for name, c := range map[string]struct{ before, after, want string }{
		"a rate limit": {"mix(1000)", "if calls++; calls%100 == 0 { time.Sleep(time.Until(at)); at = time.Now().Add(10 * time.Millisecond) }; mix(1000)", regressed},
		"a table that expires in a pause": {
			"mix(20_000)", "if time.Since(at) > 8*time.Millisecond { " + fmt.Sprintf(busyFor, "4*time.Millisecond") + "; at = time.Now() }; mix(2000)", "ok: F improved",
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := repotest.New(t)
			r.Commit(files{"m.go": fmt.Sprintf(work, c.before), "m_test.go": benchmarkF})
			r.Write(files{"m.go": fmt.Sprintf(work, c.after)})
			o := r.Options()
			o.Units.Only, o.Benchtime = []string{verdict.TimeUnit}, testbin.Benchtime{Length: 50 * time.Millisecond}
			r.Gate(o, c.want, "in plain runs, since it reads the clock")
		})
	}
}
