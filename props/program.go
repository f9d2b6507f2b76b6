package props

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/proc"
	"github.com/routebench/routebench/internal/textio"
)

// Program is an implementation in any language.
type Program struct {
	// Command is its name and arguments, in which {file}, {dest} and {addresses}
	// stand for the case. No shell is involved.
	Command []string
	// GraphFormat is the format of a graph's {file}. The default is CAIDA.
	GraphFormat asgraph.Format
}

const mostOutput = 4 << 20

// runner runs a Program on files in a temporary folder.
type runner struct {
	Program
	ctx    context.Context
	folder string
	limit  time.Duration
	err    error // a fault of the set-up, not of the program
}

func newRunner(ctx context.Context, p Program) (*runner, error) {
	if len(p.Command) == 0 {
		return nil, errors.New("the program's command is empty")
	}
	if _, err := exec.LookPath(p.Command[0]); err != nil {
		return nil, fmt.Errorf("cannot run the program: %w", err)
	}
	folder, err := os.MkdirTemp("", "routebench-exec-")
	return &runner{Program: p, ctx: ctx, folder: folder}, err
}

func (r *runner) close() { _ = os.RemoveAll(r.folder) }

// file writes a file for the program, and returns its path.
func (r *runner) file(name, text string) string {
	path := filepath.Join(r.folder, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		r.err = err
	}
	return path
}

// run fills in the placeholders, given as pairs, and returns the lines printed.
func (r *runner) run(placeholders ...string) ([]string, *Failure) {
	if r.err != nil {
		return nil, &Failure{Kind: Crash, Difference: r.err.Error()}
	}
	replacer := strings.NewReplacer(placeholders...)
	words := make([]string, len(r.Command))
	for i, word := range r.Command {
		words[i] = replacer.Replace(word)
	}
	ctx, stop := context.WithTimeout(r.ctx, r.limit)
	defer stop()
	stdout, stderr := &proc.Capture{Limit: mostOutput, Overflow: stop}, &proc.Capture{Limit: mostOutput}
	cmd := proc.Command(ctx, words[0], words[1:]...)
	cmd.Stdout, cmd.Stderr = stdout, stderr
	if r.err = cmd.Start(); r.err != nil {
		return nil, &Failure{Kind: Crash, Difference: r.err.Error()}
	}
	err := proc.Wait(cmd)
	switch {
	case errors.Is(ctx.Err(), context.Canceled):
		return nil, &Failure{Kind: Flood, Difference: "it printed more than 4 MiB"}
	case err != nil && ctx.Err() != nil:
		return nil, hang(r.limit)
	case err != nil:
		complaint := strings.TrimSpace(stderr.String())
		complaint = strings.ToValidUTF8(complaint[max(0, len(complaint)-1000):], "")
		return nil, &Failure{Kind: Crash, Difference: "it ended with " + err.Error(), Got: complaint}
	}
	var lines []string
	for line := range strings.Lines(strings.TrimPrefix(stdout.String(), "\ufeff")) {
		lines = append(lines, strings.TrimSpace(line))
	}
	return lines, nil
}

func unparsable(lines []string, i int, want string) *Failure {
	if i >= len(lines) {
		return &Failure{Kind: Unparsable, Difference: fmt.Sprintf("the output ends after %d lines; want %s", len(lines), want)}
	}
	return &Failure{Kind: Unparsable, Difference: fmt.Sprintf("line %d is %s; want %s", i+1, textio.Quote([]byte(lines[i])), want)}
}

// yesOrNo runs a program that decides something about g, and compares.
func (r *runner) yesOrNo(g *asgraph.Graph, want bool, because string) *Failure {
	lines, failure := r.run("{file}", r.graphFile(g))
	if failure != nil {
		return failure
	}
	answer := strings.ToLower(strings.TrimSpace(strings.Join(lines, " ")))
	if answer != "yes" && answer != "no" {
		return unparsable(lines, 0, "yes or no, and nothing else")
	}
	if answer != yesNo(want) {
		return wrong(answer, yesNo(want), "it says %s, but %s", answer, because)
	}
	return nil
}

func yesNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}
