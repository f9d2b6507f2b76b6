package gate_test

import (
	"slices"
	"testing"

	"github.com/routebench/routebench/internal/base/slow"
	"github.com/routebench/routebench/internal/gobench/gate"
)

func (r repository) bisect(good, bad string) gate.Bisection {
	r.Helper()
	o := r.options()
	o.ProfileDir = func() (string, error) { return r.TempDir(), nil }
	state := func() string {
		return r.git("status", "--porcelain", "--branch") + r.git("reflog") + r.git("count-objects")
	}
	before := state()
	found, _, err := gate.Bisect(r.Context(), o, good, bad)
	if err != nil || state() != before {
		r.Fatalf("%v; the repository is now %s", err, state())
	}
	return found
}

func TestBisectStepsOverWhatDoesNotBuild(t *testing.T) {
	slow.Because(t, "it builds many test binaries")
	t.Parallel()
	r := newRepository(t)
	good := r.commit(files{"m.go": code(1), "m_test.go": benchmarkF})
	r.commit(files{"a.txt": "a"})
	r.commit(files{"m.go": "package m\nfunc"})
	fast := r.commit(files{"m.go": code(1)})
	broken := r.commit(files{"m.go": "package m\nfunc"})
	slow := r.commit(files{"m.go": code(2)})
	r.commit(files{"m.go": code(3)})
	r.write(files{"m.go": "uncommitted"})

	found := r.bisect(good, "HEAD")
	if found.Commit == nil || *found.Commit != slow || !slices.Equal(found.Untested, []string{broken}) {
		t.Fatalf("%+v", found)
	}
	if culprits := found.Benchmarks[0].Culprits; len(culprits) == 0 || culprits[0].Function != "example.com/m.F" {
		t.Errorf("the culprits are %v", culprits)
	}
	if found := r.bisect(good, fast); found.Commit != nil {
		t.Errorf("found %s where nothing is slower", *found.Commit)
	}
}

func TestBisectLooksIntoAMergedBranch(t *testing.T) {
	slow.Because(t, "it builds many test binaries")
	t.Parallel()
	r := newRepository(t)
	good := r.commit(files{"m.go": code(1), "m_test.go": benchmarkF})
	r.git("checkout", "-q", "-b", "side")
	slow := r.commit(files{"m.go": code(2)})
	r.commit(files{"b.txt": "b"})
	r.git("checkout", "-q", "main")
	r.commit(files{"c.txt": "c"})
	r.git("merge", "-q", "--no-ff", "-m", "merge", "side")
	if found := r.bisect(good, "HEAD"); found.Commit == nil || *found.Commit != slow {
		t.Errorf("%+v", found)
	}
}
