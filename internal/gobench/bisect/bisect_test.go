package bisect_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/routebench/routebench/internal/fortests/slow"
	"github.com/routebench/routebench/internal/gobench/bisect"
	"github.com/routebench/routebench/internal/gobench/repotest"
)

type files = repotest.Files

var code, benchmarkF = repotest.Code, repotest.BenchmarkF

func search(r repotest.Repository, good, bad string) bisect.Bisection {
	r.Helper()
	o := r.Options()
	o.ProfileDir = func() (string, error) { return r.TempDir(), nil }
	state := func() string {
		return r.Git("status", "--porcelain", "--branch") + r.Git("reflog") + r.Git("count-objects")
	}
	before := state()
	found, _, err := bisect.Run(r.Context(), o, good, bad)
	if err != nil || state() != before {
		r.Fatalf("%v; the repository is now %s", err, state())
	}
	return found
}

func TestBisectStepsOverWhatDoesNotBuild(t *testing.T) {
	slow.Because(t, "it builds many test binaries")
	t.Parallel()
	r := repotest.New(t)
	good := r.Commit(files{"m.go": code(1), "m_test.go": benchmarkF})
	r.Commit(files{"a.txt": "a"})
	r.Commit(files{"m.go": "package m\nfunc"})
	fast := r.Commit(files{"m.go": code(1)})
	broken := r.Commit(files{"m.go": "package m\nfunc"})
	slow := r.Commit(files{"m.go": code(2)})
	r.Commit(files{"m.go": code(3)})
	r.Write(files{"m.go": "uncommitted"})

	found := search(r, good, "HEAD")
	if found.Commit == nil || *found.Commit != slow || !slices.Equal(found.Untested, []string{broken}) {
		t.Fatalf("%+v", found)
	}
	if culprits := found.Benchmarks[0].Culprits; len(culprits) == 0 || culprits[0].Function != "example.com/m.F" {
		t.Errorf("the culprits are %v", culprits)
	}
	if found := search(r, good, fast); found.Commit != nil {
		t.Errorf("found %s where nothing is slower", *found.Commit)
	}
}

func TestBisectLooksIntoAMergedBranch(t *testing.T) {
	slow.Because(t, "it builds many test binaries")
	t.Parallel()
	r := repotest.New(t)
	good := r.Commit(files{"m.go": code(1), "m_test.go": benchmarkF})
	r.Git("checkout", "-q", "-b", "side")
	slow := r.Commit(files{"m.go": code(2)})
	r.Commit(files{"b.txt": "b"})
	r.Git("checkout", "-q", "main")
	r.Commit(files{"c.txt": "c"})
	r.Git("merge", "-q", "--no-ff", "-m", "merge", "side")
	if found := search(r, good, "HEAD"); found.Commit == nil || *found.Commit != slow {
		t.Errorf("%+v", found)
	}
}

func TestBisectKeepsWhatTheSlowerBenchmarkNeedsAndReadsARateDownwards(t *testing.T) {
	t.Parallel()
	rates := func(slight, grave int) files {
		return files{"m.go": fmt.Sprintf("package m\n\nvar Slight, Grave float64 = %d, %d\n", slight, grave)}
	}
	r := repotest.New(t)
	r.Write(files{"m_test.go": repotest.Tests("", `var grave = 100.0
		func BenchmarkFill(b *testing.B) { grave = Grave; b.ReportMetric(1, "MB/s") }
		func BenchmarkGrave(b *testing.B) { b.ReportMetric(grave, "MB/s") }
		func BenchmarkSlight(b *testing.B) { b.ReportMetric(Slight, "MB/s") }`)})
	good := r.Commit(rates(100, 100))
	slow := r.Commit(rates(100, 50))
	r.Commit(rates(90, 50))
	o := r.Options()
	o.Units.Only = []string{"MB/s"}
	found, _, err := bisect.Run(t.Context(), o, good, "HEAD")
	if err != nil || found.Commit == nil || *found.Commit != slow || *found.Steps[0].Change != -0.5 || *found.Steps[1].Change != -0.5 {
		t.Errorf("%+v (%v)", found, err)
	}
}
