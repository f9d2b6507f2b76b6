package history

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/judge"
)

// Calls that overlap may take effect in either order, but one that ended before another began must come first. A
// history is linearizable if some such order gives the results that it had (Herlihy and Wing, 1990). Porcupine searches
// for one. It goes back and forth among states, and a user's model cannot be copied. So a state is the calls that
// led to it, and the model is made anew for each step.

// searchTime bounds one search, which can take exponential time. Running out of it accuses nobody.
var searchTime = 2 * time.Second

type state[S any] struct {
	calls []Call
	model S
}

// linearizable judges the events of one run.
func (m *Machine[S]) linearizable(size int, events []event) error {
	var start []Call
	var operations []porcupine.Operation
	for _, e := range events {
		if e.stage == 0 {
			start = append(start, e.Call)
		} else {
			operations = append(operations, porcupine.Operation{Input: e.Call, Output: e.results(), Call: e.start, Return: e.end})
		}
	}
	first := state[S]{start, m.model(size)}
	for i, want := range m.Results(first.model, start) {
		if got := events[i].results(); got != want {
			return m.differs(start[i], i, got, want)
		}
	}
	switch porcupine.CheckOperationsTimeout(m.specification(size, first), operations, searchTime) {
	case porcupine.Unknown:
		return fmt.Errorf("the search for an order ran out of time: %w", check.ErrUndecided)
	case porcupine.Illegal:
		return judge.Differs(m.timeline(events[len(start):]), "",
			"it is not linearizable: no order of these calls gives their results in the model")
	}
	return nil
}

// specification is the model in porcupine's terms, which are untyped.
func (m *Machine[S]) specification(size int, first state[S]) porcupine.Model {
	return porcupine.Model{
		Init: func() any { return first },
		Step: func(from, call, results any) (bool, any) {
			before, c := from.(state[S]).calls, call.(Call)
			next := state[S]{append(slices.Clip(before), c), m.model(size)}
			m.Run(next.model, before, 0, len(before))
			return m.do(next.model, c)() == results.(string), next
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
		if results := e.results(); results != "" {
			line += " returns " + results
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}
