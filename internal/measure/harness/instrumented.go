package harness

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/check"
)

// doInstrumented checks an implementation in the instrumented build, if its problem has a use for that. Whatever goes
// wrong with that build is only noted, since the ordinary check follows.
func (c *checking) doInstrumented(ctx context.Context, build func() (string, error)) error {
	if !c.problem.Describe().Instrumented || c.entry.Program != nil {
		return nil
	}
	start, e, o := time.Now(), c.entry, c.options
	var err error
	if e.executable, err = build(); err == nil {
		if o.Time > 0 { // of which the ordinary build gets a quarter
			c.options.Time /= 4
			o.Cases, o.Time = 0, o.Time-c.options.Time
		}
		o.Progress = func(sofar check.Result) { c.progress(newCheck(c.problem, c.entry, sofar)) }
		switch c.inside, err = checkOne(ctx, c.problem, e, o); {
		case c.inside.Failure == nil || ctx.Err() != nil:
		case err != nil: // what broke the scheduler may have caused the failure
			c.inside.Failure = nil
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

// holds tries a failure in the ordinary build, unless it needs the scheduler. The instrumented one is slower and allocates
// otherwise, and a judge may notice that.
func (c *checking) holds(ctx context.Context, f *check.Failure) bool {
	if f.Schedule != nil || f.Kind == check.Standstill || f.Kind == check.Crash {
		return true
	}
	again, _ := checkOne(ctx, c.problem, c.entry, check.Options{Replay: f.Input, Timeout: c.options.Timeout, Assume: c.options.Assume, AsItIs: true})
	// A case with virtual time is unsupported there. If that has timed out, it may only have had many schedules.
	return again.Failure != nil || again.Unsupported > 0 && f.Kind != check.Hang || ctx.Err() != nil
}

// isOwnCrash reports whether a crash of the instrumented build could have happened in the ordinary one too.
func isOwnCrash(cause string) bool {
	return strings.HasPrefix(cause, "fatal error: sync:") || strings.HasPrefix(cause, "panic:") && !strings.Contains(cause, "synctest")
}
