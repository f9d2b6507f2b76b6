package harness

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/sys/handover"
	"github.com/routebench/routebench/internal/sys/proc"
)

// crashError is the death of a worker.
type crashError struct{ cause, traceback, lastInput string }

func (e *crashError) Error() string { return e.cause }

// worker is the parent's handle on a worker process.
type worker struct {
	problem  string
	impl     int
	cmd      *exec.Cmd
	kill     context.CancelFunc
	requests *gob.Encoder
	replies  *gob.Decoder
	// in and out are the streams under those, for turns.
	in      io.Writer
	out     *bufio.Reader
	stderr  *proc.Capture
	stopped bool
	// lastInput is the case that a watched check has got to.
	lastInput string
	// progress, if set, hears how a check goes.
	progress func(check.Result)
}

func startWorker(ctx context.Context, p Problem, e Entry) (*worker, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	w := &worker{problem: p.Describe().Name, impl: e.Index, stderr: &proc.Capture{Limit: 1 << 20}}
	ctx, w.kill = context.WithCancel(ctx)
	w.cmd = proc.Command(ctx, cmp.Or(e.executable, self))
	w.cmd.Env, w.cmd.Stderr = append(os.Environ(), workerVariable+"=1"), w.stderr
	in, inErr := w.cmd.StdinPipe()
	out, outErr := w.cmd.StdoutPipe()
	if err = cmp.Or(inErr, outErr); err == nil {
		err = proc.Start(w.cmd)
	}
	if err != nil {
		w.kill()
		return nil, err
	}
	w.in, w.out = in, bufio.NewReader(out)
	w.requests, w.replies = gob.NewEncoder(w.in), gob.NewDecoder(w.out)
	return w, nil
}

func (w *worker) stop() {
	if w != nil && !w.stopped {
		w.stopped = true
		w.kill()
		_ = proc.Wait(w.cmd) // it was killed
	}
}

const noLimit = time.Duration(1<<63 - 1)

// ask waits for the reply to r.
func (w *worker) ask(r request, limit time.Duration) (reply, error) {
	r.Problem, r.Impl = w.problem, w.impl
	return w.exchange(limit, func() (reply, error) {
		if err := w.requests.Encode(r); err != nil {
			return reply{}, err
		}
		return w.readReply()
	})
}

// turn has a worker that was asked to doTurns take one. The empty turn ends them, and gets the totals.
func (w *worker) turn(t turn, limit time.Duration) (took time.Duration, last reply, err error) {
	last, err = w.exchange(limit, func() (reply, error) {
		if err := binary.Write(w.in, binary.NativeEndian, t); err != nil {
			return reply{}, err
		}
		if err := binary.Read(w.out, binary.NativeEndian, &took); err != nil || took != noMoreTurns {
			return reply{}, err
		}
		return w.readReply()
	})
	return took, last, err
}

func (w *worker) readReply() (reply, error) {
	for {
		var answer reply
		switch err := w.replies.Decode(&answer); {
		case answer.Trying != "":
			w.lastInput = answer.Trying
		case answer.Wants != "":
			if err := w.handOver(handover.Offered(answer.Wants)); err != nil {
				return reply{}, err
			}
		case answer.Interim:
			w.progress(answer.Result)
		default:
			return answer, err
		}
	}
}

func (w *worker) handOver(data []byte) error {
	if err := binary.Write(w.in, binary.NativeEndian, int64(len(data))); err != nil {
		return err
	}
	_, err := w.in.Write(data)
	return err
}

// exchange makes errors of all that can go wrong in a talk. Past the limit it kills the worker.
func (w *worker) exchange(limit time.Duration, talk func() (reply, error)) (reply, error) {
	timer := time.AfterFunc(limit, w.kill)
	answer, err := talk()
	switch inTime := timer.Stop(); {
	case !inTime:
		w.stop()
		return reply{}, errOverBudget
	case err != nil:
		w.stop()
		return reply{}, &crashError{w.lastWords(), w.stderr.String(), w.lastInput}
	case answer.Wrong != nil:
		return reply{}, answer.Wrong.mismatch()
	case answer.Fault != nil:
		return reply{}, answer.Fault
	case answer.Err != "":
		return reply{}, errors.New(answer.Err)
	}
	return answer, nil
}

// lastWords is the runtime's reason for the worker's death, without the stack trace.
func (w *worker) lastWords() string {
	for line := range strings.Lines(w.stderr.String()) {
		if strings.HasPrefix(line, "fatal error:") || strings.HasPrefix(line, "panic:") {
			return strings.TrimSpace(line)
		}
	}
	return "the process ended with " + w.cmd.ProcessState.String()
}
