package outside

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/base/textio"
	"github.com/routebench/routebench/internal/sys/proc"
)

// Runner is a program that stays alive, and replies with a line to each line of request.
// It is started at the first request, and again after Stop or any fault.
type Runner struct {
	workspace
	ctx     context.Context
	process *runnerProcess
	loads   int
}

type runnerProcess struct {
	cmd      *exec.Cmd
	kill     context.CancelFunc
	requests io.WriteCloser
	// replies is closed when the process ends, or prints a line that is too long.
	replies chan string
	tooLong bool
	stderr  proc.Tail
}

const (
	longestReply = 64 << 10
	// sizeCheckEvery is how often the answer's file is looked at, so that a flood cannot fill the disk.
	sizeCheckEvery = 50 * time.Millisecond
	// graceToEnd is how long a runner has to end by itself once its input does.
	graceToEnd = 200 * time.Millisecond
)

// NewRunner checks that the command's program exists.
func NewRunner(ctx context.Context, command []string) (*Runner, error) {
	w, err := newWorkspace(command)
	return &Runner{workspace: w, ctx: ctx}, err
}

func (r *Runner) start() error {
	ctx, kill := context.WithCancel(r.ctx)
	p := &runnerProcess{cmd: proc.Command(ctx, r.command[0], r.command[1:]...), kill: kill, replies: make(chan string)}
	p.cmd.Stderr = &p.stderr
	// With a pipe of its own, Wait would close the pipe while a last reply is still in it.
	stdout, childEnd, err := os.Pipe()
	if err == nil {
		defer childEnd.Close()
		p.cmd.Stdout = childEnd
		p.requests, err = p.cmd.StdinPipe()
	}
	if err == nil {
		err = proc.Start(p.cmd)
	}
	if err != nil {
		kill()
		return errors.Join(err, stdout.Close())
	}
	context.AfterFunc(ctx, func() { _ = stdout.Close() })
	go p.listen(ctx, stdout)
	r.process = p
	return nil
}

func (p *runnerProcess) listen(ctx context.Context, stdout io.Reader) {
	defer close(p.replies)
	lines := bufio.NewScanner(stdout)
	lines.Buffer(nil, longestReply)
	for lines.Scan() {
		select {
		case p.replies <- strings.TrimSpace(strings.TrimPrefix(lines.Text(), "\ufeff")):
		case <-ctx.Done():
			return
		}
	}
	p.tooLong = errors.Is(lines.Err(), bufio.ErrTooLong)
}

// Stop ends the process, if there is one.
func (r *Runner) Stop() { _ = r.stop(graceToEnd) }

// stop ends the process's input, and kills it if it does not follow in time.
func (r *Runner) stop(grace time.Duration) error {
	p := r.process
	if p == nil {
		return nil
	}
	r.process, r.loads = nil, 0
	defer p.kill()
	defer time.AfterFunc(grace, p.kill).Stop()
	_ = p.requests.Close() // it may be gone already
	return proc.Wait(p.cmd)
}

// Close implements Process.
func (r *Runner) Close() {
	r.Stop()
	r.remove()
}

// Do sends a request, and waits for its reply.
func (r *Runner) Do(verb, argument string) error {
	return r.do(verb, argument, func() error { return nil })
}

// do also calls watch now and then, and gives up with its error.
func (r *Runner) do(verb, argument string, watch func() error) error {
	if r.process == nil {
		if err := r.start(); err != nil {
			return err
		}
	}
	p := r.process
	_, _ = io.WriteString(p.requests, verb+" "+argument+"\n") // if it has ended, its replies do too
	deadline := time.NewTimer(r.limit)
	defer deadline.Stop()
	ticker := time.NewTicker(sizeCheckEvery)
	defer ticker.Stop()
	for {
		select {
		case reply, alive := <-p.replies:
			return r.understand(verb, reply, alive)
		case <-deadline.C:
			_ = r.stop(0)
			fault := timeOut(r.limit, &p.stderr)
			fault.What += fmt.Sprintf(" to %q (a runner must flush each reply)", verb)
			return fault
		case <-ticker.C:
			if err := watch(); err != nil {
				_ = r.stop(0)
				return err
			}
		}
	}
}

// understand turns a reply into nil, a refusal or a Fault. After a fault the process is in an unknown state, so it
// is stopped. alive is false if the replies ended instead.
func (r *Runner) understand(verb, reply string, alive bool) error {
	switch reply {
	case "ok":
		return nil
	case "unsupported":
		return fmt.Errorf("its reply to %q is: %w", verb, ErrUnsupported)
	}
	p := r.process
	fault := &Fault{
		Kind: Unparsable,
		What: fmt.Sprintf("its reply to %q is %s; want ok, unsupported or error TEXT", verb, textio.Quote([]byte(reply))),
	}
	flooding := alive && p.keepsTalking()
	ended := r.stop(graceToEnd)
	switch {
	case r.ctx.Err() != nil:
		return r.ctx.Err()
	case flooding || !alive && p.tooLong:
		fault = flood(0)
	case !alive:
		fault.Kind = Crash
		fault.What = fmt.Sprintf("it ended before its reply to %q", verb)
		if ended != nil {
			fault.What += ", with " + ended.Error()
		}
	case reply == "error" || strings.HasPrefix(reply, "error "):
		fault.Kind = Crash
		fault.What = fmt.Sprintf("its reply to %q is: %s", verb, reply)
	}
	fault.Stderr = p.stderr.String()
	return fault
}

// keepsTalking reports whether more than a flood's worth of lines follows unasked.
func (p *runnerProcess) keepsTalking() bool {
	const floodingLines = 10_000
	for range floodingLines {
		select {
		case _, alive := <-p.replies:
			if !alive {
				return p.tooLong
			}
		case <-time.After(graceToEnd / 4):
			return false
		}
	}
	return true
}

// Load implements Dialogue.
func (r *Runner) Load(text, extension string) error {
	r.loads++
	return r.sendAs("input."+extension, "load", text)
}

// LoadAndWeigh is Load, and also gives the bytes by which the runner's processes grew.
// It is zero where the system does not tell.
func (r *Runner) LoadAndWeigh(text, extension string) (bytes float64, err error) {
	if err := r.Ping(); err != nil { // it has then started up, which is not to be counted
		return 0, err
	}
	before := proc.Resident(r.process.cmd)
	if err := r.Load(text, extension); err != nil {
		return 0, err
	}
	return max(0, proc.Resident(r.process.cmd)-before), nil
}

// Ping sends a request that asks for no work, and waits for any reply.
func (r *Runner) Ping() error {
	if err := r.Do("ready", "?"); !errors.Is(err, ErrUnsupported) {
		return err
	}
	return nil
}

// Command is the running process, or nil.
func (r *Runner) Command() *exec.Cmd {
	if r.process == nil {
		return nil
	}
	return r.process.cmd
}

// Loads counts the inputs that the running process has had.
func (r *Runner) Loads() int { return r.loads }

// Send implements Dialogue.
func (r *Runner) Send(verb, text string) error { return r.sendAs(verb+".txt", verb, text) }

func (r *Runner) sendAs(name, verb, text string) error {
	path, err := r.write(name, text)
	if err != nil {
		return err
	}
	return r.Do(verb, path)
}

// Ask implements Dialogue.
func (r *Runner) Ask(queries []string, lines int) (string, error) {
	if queries != nil {
		if err := Queries(r, queries); err != nil {
			return "", err
		}
	}
	path, err := r.write("answer.txt", "")
	if err != nil {
		return "", err
	}
	watch := func() error {
		if info, err := os.Stat(path); err == nil && info.Size() > int64(mostOutput(lines)) {
			return flood(lines)
		}
		return nil
	}
	if err := r.do("answer", path, watch); err != nil {
		return "", err
	}
	if err := watch(); err != nil {
		return "", err
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return "", &Fault{Kind: Unparsable, What: "it removed the answer's file"}
	}
	return strings.TrimPrefix(string(text), "\ufeff"), nil
}
