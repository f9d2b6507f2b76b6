package testbin

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/base/proc"
)

// A Run is what a test binary is asked for.
type Run struct {
	// Binary runs in Dir, its package's folder, as under "go test". It inherits the Files from number 3 on.
	Binary, Dir string
	Env         []string
	Files       []*os.File
	// Pattern selects benchmarks within the Functions.
	Functions []string
	Pattern   string
	Benchtime Benchtime
	Flags     []string
	// TimeLimit is how long one benchmark may take before it is taken to hang. Zero is for ever.
	TimeLimit time.Duration
	// Failure starts the error, if there is one.
	Failure string
}

// A Process is a test binary at work.
type Process struct {
	Transcript
	Cmd    *exec.Cmd
	stderr proc.Capture
	Ended  chan struct{}
	Err    error // once it has Ended
}

// stderrKept holds the start of a panic's trace.
const stderrKept = 4 << 10

// Start begins a run.
func (t *Toolchain) Start(ctx context.Context, r Run) (*Process, error) {
	p := &Process{Ended: make(chan struct{}), stderr: proc.Capture{Limit: stderrKept}}
	p.parser.Functions, p.suffix = r.Functions, t.nameSuffix
	args := []string{
		"-test.run=^$",
		"-test.benchmem",
		"-test.paniconexit0",
		"-test.bench=" + r.Pattern,
		"-test.benchtime=" + r.Benchtime.String(),
	}
	p.Cmd = proc.Command(ctx, r.Binary, slices.Concat(args, t.testFlags, r.Flags)...)
	p.Cmd.Dir, p.Cmd.Stdout, p.Cmd.Stderr = r.Dir, &p.Transcript, &p.stderr
	p.Cmd.Env, p.Cmd.ExtraFiles = slices.Concat(p.Cmd.Environ(), r.Env, []string{NoToken}), r.Files
	if err := proc.Start(p.Cmd); err != nil {
		return nil, err
	}
	go func() {
		defer close(p.Ended)
		if err := proc.Wait(p.Cmd); err != nil {
			said := strings.TrimSpace(p.tail.String() + "\n" + string(p.partial) + p.stderr.String())
			p.Err = fmt.Errorf("%s: %w\n%s", r.Failure, err, said)
		}
	}()
	if r.TimeLimit > 0 {
		go p.watch(r.TimeLimit)
	}
	return p, nil
}

// Finish makes a whole run. A failure of the benchmarks is in the process's Err.
func (t *Toolchain) Finish(ctx context.Context, r Run) (*Process, error) {
	p, err := t.Start(ctx, r)
	if err != nil {
		return nil, err
	}
	<-p.Ended
	return p, ctx.Err()
}

// A Hang is a benchmark that was stopped.
type Hang struct {
	Name  string
	After time.Duration
}

func (h Hang) Error() string {
	return fmt.Sprintf("%s was stopped after %v without a result; --budget raises that limit", h.Name, h.After.Round(time.Second))
}

// watch ends the process if it stays on one benchmark for a whole limit.
func (p *Process) watch(limit time.Duration) {
	for last := p.atWork(); ; {
		select {
		case <-p.Ended:
			return
		case <-time.After(limit):
		}
		current := p.atWork()
		if current == last {
			_, _ = fmt.Fprintln(&p.stderr, Hang{current, limit})
			_ = p.Cmd.Cancel() // it may just have ended
			return
		}
		last = current
	}
}

// NoToken is in the environment of every test binary, whose code may be a stranger's, so that none gets a job's token.
const NoToken = "GITHUB_TOKEN="
