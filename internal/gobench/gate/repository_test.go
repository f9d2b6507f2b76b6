package gate_test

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
	"github.com/routebench/routebench/internal/measure/verdict"
)

// files maps paths to contents. The empty content deletes a file. $ROOT is the repository.
type files map[string]string

type repository struct {
	*testing.T
	dir string
}

func newRepository(t *testing.T) repository {
	if _, err := exec.LookPath("git"); err != nil || testing.Short() {
		t.Skip("this needs git, and builds test binaries")
	}
	parent, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	r := repository{t, filepath.Join(parent, "repo")}
	r.write(files{"go.mod": "module example.com/m\n\ngo 1.24\n"})
	r.git("init", "-q", "-b", "main")
	return r
}

func (r repository) git(args ...string) string {
	r.Helper()
	cmd := exec.Command("git", append([]string{"-c", "user.name=test", "-c", "user.email=test@invalid", "-c", "commit.gpgsign=false"}, args...)...)
	cmd.Dir = r.dir
	printed, err := cmd.CombinedOutput()
	if err != nil {
		r.Fatalf("git %v: %v\n%s", args, err, printed)
	}
	return strings.TrimSpace(string(printed))
}

func (r repository) write(f files) {
	r.Helper()
	for name, text := range f {
		path := filepath.Join(r.dir, name)
		err := os.MkdirAll(filepath.Dir(path), 0o700)
		if err == nil && text == "" {
			err = os.Remove(path)
		} else if err == nil {
			err = os.WriteFile(path, []byte(strings.ReplaceAll(text, "$ROOT", filepath.ToSlash(r.dir))), 0o600)
		}
		if err != nil {
			r.Fatal(err)
		}
	}
}

func (r repository) commit(f files) string {
	r.write(f)
	r.git("add", "-A")
	r.git("commit", "-q", "--allow-empty", "-m", "change")
	return r.git("rev-parse", "HEAD")
}

// options judge allocations, so that no verdict hangs on timing.
func (r repository) options() gate.Options {
	o := gate.Options{
		Options: testbin.Options{Dir: r.dir, Packages: []string{"./..."}, Bench: "."}, Base: "HEAD", Units: []string{"allocs/op"},
		Thresholds: verdict.Thresholds{Default: 0.02}, Budget: 5 * time.Minute, Progress: func(string) {}, Step: func(string) {},
	}
	if err := o.Benchtime.Set("200x"); err != nil {
		r.Fatal(err)
	}
	return o
}

// gate wants the verdict and then each row's, as "regressed: F regressed", and a mention among the warnings and notes.
func (r repository) gate(o gate.Options, want, mention string) gate.Outcome {
	r.Helper()
	outcome, err := gate.Run(r.Context(), o)
	got, remarks := string(outcome.Verdict)+":", strings.Join(outcome.Warnings, "\n")
	for _, row := range outcome.Benchmarks {
		got, remarks = got+" "+strings.TrimPrefix(row.Name, "Benchmark")+" "+string(row.Verdict), remarks+row.Note
	}
	if err != nil {
		got, remarks = "error", err.Error()
	}
	if got != want || !strings.Contains(remarks, mention) {
		r.Errorf("got %q with %q; want %q with %q", got, remarks, want, mention)
	}
	return outcome
}

// code has a function F that allocates n times.
func code(n int) string {
	return fmt.Sprintf("package m\n\nvar Sink []byte\n\nfunc F() {\n\tfor range %d {\n\t\tSink = make([]byte, 64)\n\t}\n}\n", n)
}

func tests(imports, body string) string {
	source := "package m\n\nimport \"testing\"\n"
	for name := range strings.FieldsSeq(imports) {
		source += fmt.Sprintf("import %q\n", name)
	}
	return source + "\n" + body + "\n"
}

var benchmarkF = tests("", "func BenchmarkF(b *testing.B) { for b.Loop() { F() } }")
