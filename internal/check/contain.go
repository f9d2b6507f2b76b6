package check

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"time"
)

// contain turns a panic or a time-out in judge into a failure.
func contain(ctx context.Context, limit time.Duration, judge func() error) error {
	done := make(chan error, 1)
	go func() {
		var verdict error = failed{&Failure{Kind: Panic, Difference: "it ended its goroutine"}}
		defer func() {
			if cause := recover(); cause != nil {
				relayed, ok := cause.(Relayed)
				if !ok {
					relayed = Relayed(fmt.Sprint(cause, PanicSite()))
				}
				verdict = failed{&Failure{Kind: Panic, Difference: string(relayed)}}
			}
			done <- verdict
		}()
		verdict = judge()
	}()
	timer := time.NewTimer(limit)
	defer timer.Stop()
	select {
	case verdict := <-done:
		return verdict
	case <-timer.C:
		return failed{&Failure{Kind: Hang, Difference: fmt.Sprintf("timed out with no answer after %v%s", limit, mayBeSlow)}}
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Relayed is a panic on another goroutine, with its site, that a judge passes on.
type Relayed string

// PanicSite names the function that panicked, when called from a deferred one.
func PanicSite() string {
	var callers [16]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers[:])])
	for {
		frame, more := frames.Next()
		if !strings.HasPrefix(frame.Function, "runtime.") || !more {
			return fmt.Sprintf(", in %s at line %d", frame.Function, frame.Line)
		}
	}
}
