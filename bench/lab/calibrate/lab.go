package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/gobench/compare"
	"github.com/routebench/routebench/internal/stats/verdict"
	"github.com/routebench/routebench/internal/sys/atomicfile"
	"github.com/routebench/routebench/internal/sys/proc"
)

// A lab is a clone of a repository.
type lab struct {
	name, dir, routebench string
	// tip is the commit that it was cloned at.
	tip      string
	packages []subject
}

// A subject is a package with benchmarks.
type subject struct {
	dir, name, importPath string
	// old and changed are its test binaries, as "go test" builds them.
	old, changed string
	benchmarks   []*compare.Benchmark // from one brief run
}

func run(ctx context.Context, dir, name string, args ...string) ([]byte, error) {
	var stdout, stderr bytes.Buffer
	cmd := proc.Command(ctx, name, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &stdout, &stderr
	if err := proc.Run(cmd); err != nil {
		return stdout.Bytes(), fmt.Errorf("%s: %w\n%s", name, err, &stderr)
	}
	return stdout.Bytes(), nil
}

func newLab(ctx context.Context, repository, routebench, scratch string) (*lab, error) {
	repository, err := filepath.Abs(repository)
	if err != nil {
		return nil, err
	}
	l := &lab{name: filepath.Base(repository), routebench: routebench}
	l.dir = filepath.Join(scratch, l.name)
	if _, err := run(ctx, "", "git", "clone", "-q", repository, l.dir); err != nil {
		return nil, err
	}
	tip, err := run(ctx, l.dir, "git", "rev-parse", "HEAD")
	l.tip = strings.TrimSpace(string(tip))
	return l, err
}

// emptyLab is a new repository, with only a go.mod.
func emptyLab(ctx context.Context, name, routebench, scratch string) (*lab, error) {
	l := &lab{name: name, dir: filepath.Join(scratch, name), routebench: routebench}
	if err := atomicfile.Write(filepath.Join(l.dir, "go.mod"), []byte("module "+name+"\n\ngo 1.24\n")); err != nil {
		return nil, err
	}
	return l, l.git(ctx, "init -q")
}

// findPackages finds the benchmarks of the main module.
func (l *lab) findPackages(ctx context.Context) error {
	listed, err := run(ctx, l.dir, "go", "list", "-f",
		`{{if or .TestGoFiles .XTestGoFiles}}{{.Name}} {{.ImportPath}} {{.Dir}}{{"\n"}}{{end}}`, "./...")
	if err != nil {
		return err
	}
	for line := range strings.Lines(string(listed)) {
		fields := strings.SplitN(strings.TrimSpace(line), " ", 3)
		binary := fmt.Sprint(l.dir, len(l.packages))
		s := subject{name: fields[0], importPath: fields[1], dir: fields[2], old: binary + ".old.exe", changed: binary + ".new.exe"}
		if err := s.build(ctx, s.old); err != nil {
			return err
		}
		brief, err := s.bench(ctx, s.old, "-test.bench=.", "-test.benchtime=10ms")
		if err != nil {
			return err
		}
		if s.benchmarks = brief.Benchmarks; len(s.benchmarks) > 0 {
			l.packages = append(l.packages, s)
		}
	}
	if len(l.packages) == 0 {
		return fmt.Errorf("%s has no benchmarks", l.name)
	}
	return nil
}

// git runs some commands, whose words have no spaces.
func (l *lab) git(ctx context.Context, commands ...string) error {
	for _, command := range commands {
		if _, err := run(
			ctx,
			l.dir,
			"git",
			strings.Fields("-c user.name=calibration -c user.email=calibration@invalid -c commit.gpgsign=false "+command)...); err != nil {
			return err
		}
	}
	return nil
}

// reset undoes every change.
func (l *lab) reset(ctx context.Context) error {
	return l.git(ctx, "reset -q --hard "+l.tip, "clean -fdq")
}

func (l *lab) commit(ctx context.Context) error { return l.git(ctx, "add -A", "commit -qm base") }

// out has what the last gate has saved.
func (l *lab) out() string { return l.dir + ".out" }

// gate runs the real command.
func (l *lab) gate(ctx context.Context, args ...string) (report verdict.Report, seconds float64, _ error) {
	start := time.Now()
	printed, err := run(ctx, l.dir, l.routebench, append([]string{"gate", "--format", "json", "--no-profile", "--out", l.out()}, args...)...)
	if jsonErr := json.Unmarshal(printed, &report); jsonErr != nil || ctx.Err() != nil { // a regression exits with 1
		return report, 0, cmp.Or(err, jsonErr)
	}
	return report, time.Since(start).Seconds(), nil
}

func (s subject) build(ctx context.Context, binary string) error {
	_, err := run(ctx, s.dir, "go", "test", "-c", "-vet=off", "-o", binary)
	return err
}

func (s subject) bench(ctx context.Context, binary string, flags ...string) (compare.Run, error) {
	printed, err := run(ctx, s.dir, binary, append(flags, "-test.run=^$")...)
	if err != nil {
		return compare.Run{}, err
	}
	return compare.Read(bytes.NewReader(printed), binary)
}

var threadSuffix = regexp.MustCompile(`-\d+$`)

// only is the pattern that selects one benchmark.
func only(name string) string {
	levels := strings.Split(name, "/")
	for i, level := range levels {
		levels[i] = "^" + regexp.QuoteMeta(level) + "$"
	}
	return strings.Join(levels, "/")
}
