package harness

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/check"
)

// doInstrumented checks an implementation in the instrumented build. Whatever goes wrong with that build is only noted, since the ordinary check follows.
func (c *checking) doInstrumented(ctx context.Context, build func() (string, error)) error {
	if c.entry.Plain || c.entry.Program != nil {
		return nil
	}
	start, e, o := time.Now(), c.entry, c.options
	var err error
	if e.executable, err = build(); err == nil {
		if o.Time > 0 { // of which the ordinary build gets a quarter
			c.options.Time /= 4
			o.Cases, o.Time = 0, o.Time-c.options.Time
		}
		var asFound *check.Failure
		o.Progress = func(sofar check.Result) {
			asFound = cmp.Or(asFound, sofar.Failure)
			c.progress(newCheck(c.problem, c.entry, sofar))
		}
		switch c.inside, err = checkOne(ctx, c.problem, e, o); {
		case c.inside.Failure == nil || ctx.Err() != nil:
		case err != nil: // what broke the scheduler may have caused the failure
			c.inside.Failure = nil
		case c.inside.Failure.Kind == check.Standstill && o.Replay == "" && c.replay(ctx, e, c.inside.Failure).Failure == nil:
			// A run that was given up has kept a lock of its package, so that any simpler case stood still too.
			c.inside.Failure, asFound.Unfinished = asFound, true
		case !c.holds(ctx, c.inside.Failure):
			err = fmt.Errorf("the instrumented check ended at a failure that the ordinary build does not show (%s)", c.inside.Failure.Kind)
			c.inside.Failure = nil
		}
		if c.inside.Failure != nil {
			c.sofar = c.inside
		}
	}
	if err != nil && ctx.Err() == nil && !check.IsFault(err) {
		c.whyNot, err = err.Error(), nil
	}
	return c.sumUp(time.Since(start), err)
}

// replay tries a failure in a new process.
func (c *checking) replay(ctx context.Context, e Entry, f *check.Failure) check.Result {
	again, _ := checkOne(ctx, c.problem, e, check.Options{Replay: f.Input, Timeout: c.options.Timeout, AsItIs: true})
	return again // which has no failure if the case cannot be replayed
}

// holds tries a failure in the ordinary build, unless it needs the scheduler. The instrumented one is slower and allocates
// otherwise, and a judge may notice that.
func (c *checking) holds(ctx context.Context, f *check.Failure) bool {
	if f.Schedule != nil || f.Kind == check.Standstill || f.Kind == check.Crash {
		return true
	}
	again := c.replay(ctx, c.entry, f)
	// A case with virtual time is unsupported there. If that has timed out, it may only have had many schedules.
	return again.Failure != nil || again.Unsupported > 0 && f.Kind != check.Hang || ctx.Err() != nil
}

// isOwnCrash reports whether a crash of the instrumented build could have happened in the ordinary one too.
func isOwnCrash(cause string) bool {
	return strings.HasPrefix(cause, "fatal error: sync:") || strings.HasPrefix(cause, "panic:") && !strings.Contains(cause, "synctest")
}
