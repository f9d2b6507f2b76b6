package check

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/routebench/routebench/internal/check/blame"
	"github.com/routebench/routebench/internal/instrument/probe"
)

// A Fault is a panic, a hang or a contradiction of the code that judges. It says nothing about an implementation.
type Fault struct {
	Of          blame.Party
	What, Stack string
	// Input is the case on which it showed.
	Input    string
	timedOut bool
}

func (f *Fault) Error() string {
	text := fmt.Sprintf("the %s is at fault, so no implementation can be judged: %s\n", f.Of, f.What)
	return strings.TrimSpace(text + section("input", f.Input) + section("stack", f.Stack))
}

// A Trail is where a judge leaves word of what it is doing, in case it never returns.
type Trail struct{ doing atomic.Pointer[func() string] }

// Leave sets what to ask. It is asked from another goroutine. A nil Trail ignores it.
func (t *Trail) Leave(doing func() string) {
	if t != nil {
		t.doing.Store(&doing)
	}
}

// before puts the last word in front of what then happened.
func (t *Trail) before(event string) string {
	if doing := t.doing.Load(); doing != nil && (*doing)() != "" {
		return (*doing)() + ": " + event
	}
	return event
}

// Contain has an implementation judged. A panic or a time-out becomes a failure if it is the implementation's, and a
// *Fault if it is not.
func Contain[F any](ctx context.Context, limit time.Duration, impl F, judge func(F, *Trail) error) error {
	return contain(ctx, limit, impl, new(containment), judge)
}

func contain[F any](ctx context.Context, limit time.Duration, impl F, c *containment, judge func(F, *Trail) error) error {
	done := make(chan error, 1)
	go c.run(done, func() error { return judge(blame.Wrap(&c.watch, impl), &c.trail) })
	timer := time.NewTimer(limit)
	defer timer.Stop()
	select {
	case verdict := <-done:
		return verdict
	case <-timer.C:
		return c.timedOut(limit)
	case <-ctx.Done():
		return ctx.Err()
	}
}

type containment struct {
	watch blame.Watch
	trail Trail
	// id is that of the judge's goroutine.
	id atomic.Pointer[string]
	// isCovered has an instrumented build count its statements.
	isCovered bool
}

func (c *containment) run(done chan<- error, judge func() error) {
	c.id.Store(new(blame.CurrentID()))
	if probe.IsOn && c.isCovered {
		probe.StartCovering(func() bool { return c.watch.Whose(blame.Current()) == blame.Impl })
	}
	var verdict error
	blame.Attempt(func() { verdict = judge() }, func(cause *blame.Relayed) {
		if cause != nil {
			verdict = c.panicked(*cause)
		}
		done <- verdict
	})
}

func (c *containment) panicked(r blame.Relayed) error {
	if party := c.watch.Whose(r.In); party != blame.Impl {
		return &Fault{Of: party, What: c.trail.before("panic: " + r.Cause), Stack: r.In.String()}
	}
	return failed{&Failure{Kind: Panic, Difference: c.trail.before(r.String()), Stack: r.In.String()}}
}

// timedOut looks at the judge's goroutines again and again, since an endless loop of the judge may be due to an endless
// iterator of the implementation. A judge that waits is taken to wait for the implementation.
func (c *containment) timedOut(limit time.Duration) error {
	const looks, pause = 50, time.Millisecond
	what := c.trail.before(fmt.Sprintf("timed out with no answer after %v%s", limit, mayBeSlow))
	fault := &Fault{What: what, timedOut: true}
	for range looks {
		var family []blame.Goroutine
		if id := c.id.Load(); id != nil {
			family = blame.Family(*id)
		}
		isImpls := slices.ContainsFunc(family, func(g blame.Goroutine) bool { return c.watch.Whose(g) == blame.Impl })
		if len(family) == 0 || isImpls || c.watch.Whose(family[0]) == blame.Judge && !family[0].IsBusy() {
			return failed{&Failure{Kind: Hang, Difference: what, Stack: blame.Standings(family)}}
		}
		fault.Of, fault.Stack = c.watch.Whose(family[0]), family[0].String()
		time.Sleep(pause)
	}
	return fault
}

// FaultInCrash gives the Fault that the traceback of a crashed check shows, or nil if it may be the implementation's.
func FaultInCrash[F any](cause, traceback, input string) error {
	all := blame.Parse(traceback)
	if len(all) == 0 {
		return nil
	}
	g := all[0] // which is the one that crashed
	isJudges := slices.ContainsFunc(g.Frames, func(f blame.Frame) bool { return strings.HasSuffix(f.Function, "check.(*containment).run") })
	party := new(blame.Watch).Whose(g)
	// Memory may run out anywhere, whoever has used it up.
	if !strings.Contains(cause, "stack overflow") || party == blame.Impl || party == blame.Judge && (!isJudges || !blame.IsAllMarked[F]()) {
		return nil
	}
	return &Fault{Of: party, What: cause, Stack: g.String(), Input: input}
}
