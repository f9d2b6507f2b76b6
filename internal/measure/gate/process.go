package gate

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/base/proc"
)

// A job is what a test binary is asked to run.
type job struct {
	pkg       *testPackage
	binaries  [sides]string
	families  []string
	benchtime Benchtime
	flags     []string
}

// A process is one side's test binary at work.
type process struct {
	transcript
	cmd    *exec.Cmd
	stderr proc.Capture
	ended  chan struct{}
	err    error // once it has ended
}

// stderrKept holds the start of a panic's trace.
const stderrKept = 4 << 10

// start runs a binary in its package's folder, as "go test" does. The pipes, if any, lead to a conductor.
func (t *trial) start(ctx context.Context, j job, side int, pipes ...*os.File) (*process, error) {
	p := &process{ended: make(chan struct{}), stderr: proc.Capture{Limit: stderrKept}}
	p.families, p.suffix = j.families, t.nameSuffix
	args := append([]string{"-test.run=^$", "-test.benchmem", "-test.paniconexit0", "-test.bench=" + t.pattern(j.families), "-test.benchtime=" + j.benchtime.String()}, t.testFlags...)
	p.cmd = proc.Command(ctx, j.binaries[side], append(args, j.flags...)...)
	p.cmd.Dir, p.cmd.Stdout, p.cmd.Stderr = filepath.Join(t.trees[side], j.pkg.dir), &p.transcript, &p.stderr
	p.cmd.Env = append(p.cmd.Environ(), t.packageEnv(j.pkg, side)...)
	if p.cmd.ExtraFiles = pipes; len(pipes) > 0 {
		p.cmd.Env = append(p.cmd.Env, "ROUTEBENCH_PAIRED=1")
	}
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		defer close(p.ended)
		if err := proc.Wait(p.cmd); err != nil {
			said := strings.TrimSpace(p.tail.String() + "\n" + p.stderr.String())
			p.err = fmt.Errorf("a benchmark of %s crashed or failed in %s: %w\n%s", j.pkg.importPath, t.describe(side), err, said)
		}
	}()
	go p.watch(max(longestRun, t.Budget, patience*j.benchtime.length))
	return p, nil
}

// A benchmark that takes longestRun, and patience times what was asked, is taken to hang.
const (
	longestRun = 10 * time.Minute
	patience   = 30
)

// watch ends the process if it stays on one benchmark for a whole limit.
func (p *process) watch(limit time.Duration) {
	for last := ""; ; {
		select {
		case <-p.ended:
			return
		case <-time.After(limit):
		}
		p.mu.Lock()
		current := p.current
		p.mu.Unlock()
		if current == last {
			_, _ = fmt.Fprintf(&p.stderr, "stopped after %v without a result; --budget raises that limit\n", limit)
			_ = p.cmd.Cancel() // it may just have ended
			return
		}
		last = current
	}
}

// runAlone runs one side to its end. A failure of the benchmarks is in the process's err.
func (t *trial) runAlone(ctx context.Context, j job, side int) (*process, error) {
	p, err := t.start(ctx, j, side)
	if err != nil {
		return nil, err
	}
	<-p.ended
	return p, ctx.Err()
}
