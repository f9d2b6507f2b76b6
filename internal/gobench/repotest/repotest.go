// Package repotest makes small git repositories with benchmarks, for the tests of the commands that work on those.
package repotest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/routebench/routebench/internal/gobench/gate"
	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// Files maps paths to contents. The empty content deletes a file. $ROOT is the repository.
type Files map[string]string

// A Repository is one, in a folder that the test removes.
type Repository struct {
	*testing.T
	Dir string
}

// New makes one that has a go.mod, and no commit.
func New(t *testing.T) Repository {
	if _, err := exec.LookPath("git"); err != nil || testing.Short() {
		t.Skip("this needs git, and builds test binaries")
	}
	parent, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	r := Repository{T: t, Dir: filepath.Join(parent, "repo")}
	r.Write(Files{"go.mod": "module example.com/m\n\ngo 1.24\n"})
	r.Git("init", "-q", "-b", "main")
	return r
}

// Git runs git, and gives what it printed.
func (r Repository) Git(args ...string) string {
	r.Helper()
	cmd := exec.Command("git", append([]string{"-c", "user.name=test", "-c", "user.email=test@invalid", "-c", "commit.gpgsign=false"}, args...)...)
	cmd.Dir = r.Dir
	printed, err := cmd.CombinedOutput()
	if err != nil {
		r.Fatalf("git %v: %v\n%s", args, err, printed)
	}
	return strings.TrimSpace(string(printed))
}

// Write changes the working tree.
func (r Repository) Write(f Files) {
	r.Helper()
	for name, text := range f {
		path := filepath.Join(r.Dir, name)
		err := os.MkdirAll(filepath.Dir(path), 0o700)
		if err == nil && text == "" {
			err = os.Remove(path)
		} else if err == nil {
			err = os.WriteFile(path, []byte(strings.ReplaceAll(text, "$ROOT", filepath.ToSlash(r.Dir))), 0o600)
		}
		if err != nil {
			r.Fatal(err)
		}
	}
}

// Commit writes some files, commits all, and gives the hash.
func (r Repository) Commit(f Files) string {
	r.Write(f)
	r.Git("add", "-A")
	r.Git("commit", "-q", "--allow-empty", "-m", "change")
	return r.Git("rev-parse", "HEAD")
}

// Options judge allocations, so that no verdict hangs on timing.
func (r Repository) Options() gate.Options {
	o := gate.Options{
		Options: testbin.Options{Dir: r.Dir, Packages: []string{"./..."}, Bench: "."}, Base: "HEAD", Units: verdict.Units{Only: []string{verdict.AllocsUnit}},
		Policy: verdict.Policy{Default: 0.02}, Budget: 5 * time.Minute, Progress: func(string) {}, Step: func(string) {},
	}
	if err := o.Benchtime.Set("200x"); err != nil {
		r.Fatal(err)
	}
	return o
}

// Gate wants the verdict and then each row's, as "regressed: F regressed", and a mention among the warnings and notes.
func (r Repository) Gate(o gate.Options, want, mention string) gate.Outcome {
	r.Helper()
	outcome, err := gate.Run(r.Context(), o)
	got, remarks := string(outcome.Verdict)+":", strings.Join(outcome.Warnings, "\n")
	for _, row := range outcome.Benchmarks {
		got, remarks = got+" "+strings.TrimPrefix(row.Name, "Benchmark")+" "+string(row.Verdict), remarks+row.Note+row.Measured+", since "+row.Because
	}
	if err != nil {
		got, remarks = "error", err.Error()
	}
	if got != want || !strings.Contains(remarks, mention) {
		r.Errorf("got %q with %q; want %q with %q", got, remarks, want, mention)
	}
	return outcome
}

// Code has a function F that allocates n times.
func Code(n int) string {
	return fmt.Sprintf("package m\n\nvar Sink []byte\n\nfunc F() {\n\tfor range %d {\n\t\tSink = make([]byte, 64)\n\t}\n}\n", n)
}

// Tests is the source of a test file, given the names of its further imports.
func Tests(imports, body string) string {
	source := "package m\n\nimport \"testing\"\n"
	for name := range strings.FieldsSeq(imports) {
		source += fmt.Sprintf("import %q\n", name)
	}
	return source + "\n" + body + "\n"
}

// BenchmarkF is a test file that times F.
var BenchmarkF = Tests("", "func BenchmarkF(b *testing.B) { for b.Loop() { F() } }")
