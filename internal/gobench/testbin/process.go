package testbin

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/gobench/worktree"
	"github.com/routebench/routebench/internal/sys/proc"
)

// A Run is what a test binary is asked for.
type Run struct {
	// Functions are those to run, within what --bench admits. Nil is the binary's.
	Functions []string
	Benchtime Benchtime
	Flags     []string
	// TimeLimit is how long one benchmark may take before it is taken to hang. Zero is for ever.
	TimeLimit time.Duration
	// ListFiles fills in the transcript's Files, which slows the run.
	ListFiles bool
}

// A Process is a test binary at work.
type Process struct {
	Transcript
	cmd    *exec.Cmd
	stderr proc.Capture
	ended  chan struct{}
	// Once it has ended, Err is set if it has failed, and Took is for how long it ran.
	Err  error
	Took time.Duration
}

// Finish makes a whole run, as "go test -bench" does. A failure of the benchmarks is in the process's Err.
func (b *Binary) Finish(ctx context.Context, r Run) (*Process, error) {
	p := b.prepare(ctx, r)
	if err := b.start(p); err != nil {
		return nil, err
	}
	if hang := p.watch(r.TimeLimit); hang != nil {
		p.Err = fmt.Errorf("%s hangs in %s: %w", b.ImportPath, b.Tree.Name, hang)
	}
	return p, ctx.Err()
}

// runEnv is as under "go test". But the code may be a stranger's, and so does not get a CI job's tokens.
func (b *Binary) runEnv() []string {
	path := filepath.Dir(b.toolchain.command()) + string(filepath.ListSeparator) + os.Getenv("PATH")
	return slices.Concat(b.env, []string{"PATH=" + path}, worktree.Withhold())
}

// stderrKept holds the start of a panic's trace.
const stderrKept = 4 << 10

func (b *Binary) prepare(ctx context.Context, r Run) *Process {
	if r.Functions == nil {
		r.Functions = b.Functions
	}
	p := &Process{ended: make(chan struct{}), stderr: proc.Capture{Limit: stderrKept}}
	p.parser.Functions, p.suffix, p.tree = r.Functions, b.builder.nameSuffix, b.Tree
	args := []string{
		"-test.run=^$",
		"-test.benchmem",
		"-test.paniconexit0",
		"-test.bench=" + b.builder.Selection.Pattern(r.Functions),
		"-test.benchtime=" + r.Benchtime.String(),
	}
	p.cmd = proc.Command(ctx, b.path, slices.Concat(args, b.builder.testFlags, r.Flags)...)
	p.cmd.Dir, p.cmd.Stdout, p.cmd.Stderr = b.Dir, &p.Transcript, &p.stderr
	if p.cmd.Env = append(p.cmd.Environ(), b.runEnv()...); r.ListFiles {
		p.cmd.Env = append(p.cmd.Env, "ROUTEBENCH_FILES=1")
	}
	return p
}

func (b *Binary) start(p *Process) error {
	p.progressed()
	if err := proc.Start(p.cmd); err != nil {
		return err
	}
	go func() {
		defer close(p.ended)
		defer func(began time.Time) { p.Took = time.Since(began) }(time.Now())
		if err := proc.Wait(p.cmd); err != nil {
			said := strings.TrimSpace(p.tail.String() + "\n" + string(p.partial) + p.stderr.String())
			p.Err = fmt.Errorf("a benchmark of %s crashed or failed in %s: %w\n%s", b.ImportPath, b.Tree.Name, err, said)
		}
	}()
	return nil
}

// PeakMemory is the most bytes that an ended process has held, or zero if that is not known.
func (p *Process) PeakMemory() float64 { return proc.PeakResident(p.cmd) }

// A Hang is a benchmark that was stopped.
type Hang struct {
	Name  string
	After time.Duration
}

func (h Hang) Error() string {
	return fmt.Sprintf("%s was stopped after %v without a result; --budget raises that limit", h.Name, h.After.Round(time.Second))
}

// watch waits for the process to end. It ends one that stays on one benchmark for the limit.
func (p *Process) watch(limit time.Duration) error {
	for limit > 0 {
		name, since := p.atWork()
		if time.Since(since) >= limit {
			p.kill()
			return Hang{name, limit}
		}
		select {
		case <-p.ended:
			return nil
		case <-time.After(limit - time.Since(since)):
		}
	}
	<-p.ended
	return nil
}

func (p *Process) kill() {
	_ = p.cmd.Cancel() // it may just have ended
	<-p.ended
}
