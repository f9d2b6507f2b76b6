// Package outside talks to implementations that are programs of their own, in any language.
// A Runner stays alive, and a OneShot is started for each question. Both take the same
// files and give the same answers. What those say is up to each problem.
package outside

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/sys/proc"
)

// Dialogue is a Runner or a OneShot, as a problem's judge sees it. props.Dialogue is the same type, and documents it.
type Dialogue = interface {
	Load(text, extension string) error
	Ask(queries []string, lines int) (answer string, err error)
	Do(verb, argument string) error
	Send(verb, text string) error
}

// Process is a Dialogue as the one who started it sees it.
type Process interface {
	Dialogue
	// SetLimit says how long each request may take.
	SetLimit(time.Duration)
	// Close ends the program with all that it started, and removes its files.
	Close()
}

// Queries gives a runner the queries that "repeat" goes round.
func Queries(p Dialogue, queries []string) error { return p.Send("queries", asLines(queries)) }

// Repeat sends a verb that takes a count, such as "repeat".
func Repeat(p Dialogue, verb string, n int) error { return p.Do(verb, strconv.Itoa(n)) }

// ErrUnsupported is a runner's refusal of an input, a query or a verb.
var ErrUnsupported = errors.New("unsupported")

// IsNoVerdict reports whether an error of a Dialogue says nothing against it: a refusal, an
// interruption, or a failure of the set-up.
func IsNoVerdict(err error) bool {
	_, ofFiles := errors.AsType[*fs.PathError](err)
	_, ofSystem := errors.AsType[*os.SyscallError](err)
	_, ofStarting := errors.AsType[*exec.Error](err)
	return ofFiles || ofSystem || ofStarting || errors.Is(err, ErrUnsupported) || errors.Is(err, context.Canceled) ||
		errors.Is(err, context.DeadlineExceeded)
}

// FaultKind is a way for a program to fail without being wrong.
type FaultKind int

// The kinds of fault.
const (
	Crash FaultKind = iota
	TimeOut
	Flood
	Unparsable
)

// Fault is a program's failure to give an answer.
type Fault struct {
	Kind FaultKind
	What string
	// Stderr is the end of what it wrote to standard error.
	Stderr string
}

func (f *Fault) Error() string {
	if f.Stderr == "" {
		return f.What
	}
	return f.What + ", after writing: " + f.Stderr
}

// A program may print spareOutput, and longestLine for each line that is expected of it.
const (
	spareOutput = 4 << 20
	longestLine = 128
)

func mostOutput(lines int) int { return spareOutput + longestLine*lines }

func flood(lines int) *Fault {
	return &Fault{Kind: Flood, What: fmt.Sprintf("it printed more than %d MiB", mostOutput(lines)>>20)}
}

func timeOut(limit time.Duration, stderr *proc.Tail) *Fault {
	return &Fault{Kind: TimeOut, What: fmt.Sprintf("timed out with no answer after %v", limit), Stderr: stderr.String()}
}

// workspace is a command with a temporary folder for its files.
type workspace struct {
	command []string
	folder  string
	limit   time.Duration
}

func newWorkspace(command []string) (workspace, error) {
	if len(command) == 0 {
		return workspace{}, errors.New("the program's command is empty")
	}
	if _, err := exec.LookPath(command[0]); err != nil {
		return workspace{}, fmt.Errorf("cannot run the program: %w", err)
	}
	folder, err := os.MkdirTemp("", "routebench-exec-")
	return workspace{command: command, folder: folder}, err
}

func (w *workspace) SetLimit(limit time.Duration) { w.limit = limit }

func (w *workspace) remove() { _ = os.RemoveAll(w.folder) }

// write makes a new file, so that a program which still maps the old one is not disturbed.
func (w *workspace) write(name, text string) (path string, err error) {
	path = filepath.Join(w.folder, name)
	_ = os.Remove(path) // there may be none
	return path, os.WriteFile(path, []byte(text), 0o600)
}

func asLines(lines []string) string {
	if len(lines) == 0 {
		return ""
	}
	return strings.Join(lines, "\n") + "\n"
}
