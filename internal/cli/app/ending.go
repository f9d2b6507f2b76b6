package app

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// How long an interrupted command may take to end. GitHub Actions kills a job's process ten seconds after its first signal.
const (
	BriefGrace = 700 * time.Millisecond
	LongGrace  = 9 * time.Second
)

// An Output is standard output or error. When its reader has gone, as in "| head", it ends the command.
type Output struct {
	file *os.File
	end  context.CancelCauseFunc
}

func (o Output) Write(data []byte) (int, error) {
	n, err := o.file.Write(data)
	if errors.Is(err, syscall.EPIPE) {
		o.end(err)
	}
	return n, err
}

// Fd lets IsTerminal look at it.
func (o Output) Fd() uintptr { return o.file.Fd() }

// WatchForEnd gives a context that a signal or a closed pipe ends. Either would
// otherwise kill this process at once, and leave its folders and children behind.
func WatchForEnd() (_ context.Context, stdout, stderr Output, stop func()) {
	signalled, stopSignals := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	ctx, end := context.WithCancelCause(signalled)
	pipes := make(chan os.Signal, 1) // which nobody reads: to ignore the signal would make children ignore it too
	signal.Notify(pipes, syscall.SIGPIPE)
	return ctx, Output{os.Stdout, end}, Output{os.Stderr, end}, func() {
		signal.Stop(pipes)
		end(nil)
		stopSignals()
	}
}
