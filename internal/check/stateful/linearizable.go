package stateful

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/blame"
	"github.com/routebench/routebench/internal/check/judge"
)

// Calls that overlap may take effect in either order, but one that ended before another began must come first. A
// history is linearizable if some such order gives the results that it had (Herlihy and Wing, 1990). Porcupine searches
// for one. It goes back and forth among states, and a user's model cannot be copied. So a state is the calls that
// led to it, and the model is made anew for each step.

// searchTime bounds one search, which can take exponential time. Running out of it accuses nobody.
var searchTime = 2 * time.Second

type state[S any] struct {
	events []event
	model  S
}

// linearizable judges the events of one run.
func (m *Machine[S]) linearizable(size int, events []event) error {
	// Mostly the calls have taken effect in the order of their ends, or of their starts. That needs no search.
	for _, tick := range []func(event) int64{func(e event) int64 { return e.end }, func(e event) int64 { return e.start }} {
		if _, ok := m.following(size, slices.SortedFunc(slices.Values(events), func(a, b event) int { return cmp.Compare(tick(a), tick(b)) })); ok {
			return nil
		}
	}
	var start []Call
	var operations []porcupine.Operation
	for _, e := range events {
		if e.stage == 0 {
			start = append(start, e.Call)
		} else {
			operations = append(operations, porcupine.Operation{Input: e, Call: e.start, Return: e.end})
		}
	}
	if wrong := m.inStep(size, start, nil, func(i int) Results { return events[i].results }); wrong != nil {
		return wrong
	}
	var cause atomic.Pointer[blame.Relayed]
	verdict := porcupine.CheckOperationsTimeout(m.specification(size, events[:len(start)], &cause), operations, searchTime)
	switch {
	case cause.Load() != nil:
		panic(*cause.Load())
	case verdict == porcupine.Unknown:
		return fmt.Errorf("the search for an order ran out of time: %w", check.ErrUndecided)
	case verdict == porcupine.Illegal:
		return judge.Differs(m.timeline(events[len(start):]), "",
			"it is not linearizable: no order of these calls gives their results in the model")
	}
	return nil
}

// following gives a new model some calls in turn, and reports whether it allows their results.
func (m *Machine[S]) following(size int, events []event) (next state[S], ok bool) {
	blame.InModel(func() { next = state[S]{events, m.Model(size)} })
	return next, !slices.ContainsFunc(events, func(e event) bool { return !m.follows(next.model, e.Call, e.results) })
}

// specification is the model in porcupine's terms, which are untyped. Porcupine steps on a goroutine of its own, so a
// panic of the model is kept in cause.
func (m *Machine[S]) specification(size int, start []event, cause *atomic.Pointer[blame.Relayed]) porcupine.Model {
	after := func(events []event) (next state[S], ok bool) {
		cause.CompareAndSwap(nil, blame.PanicOf(func() { next, ok = m.following(size, events) }))
		return next, ok
	}
	return porcupine.Model{
		Init: func() any { first, _ := after(start); return first },
		Step: func(from, e, _ any) (bool, any) {
			next, ok := after(append(slices.Clip(from.(state[S]).events), e.(event)))
			return ok, next
		},
		// Taking two equal states for different only costs time.
		Equal: func(a, b any) bool { return reflect.DeepEqual(a.(state[S]).model, b.(state[S]).model) },
	}
}

// timeline lists events in the order of their starts, each with its span of ticks.
func (m *Machine[S]) timeline(events []event) string {
	events = slices.SortedFunc(slices.Values(events), func(a, b event) int { return cmp.Compare(a.start, b.start) })
	var lines []string
	for _, e := range events {
		line := fmt.Sprintf("from %d to %d: %s", e.start-events[0].start, e.end-events[0].start, m.show(e.Call))
		if results := e.results.String(); results != "" {
			line += " returns " + results
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}
