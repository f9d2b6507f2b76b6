package stateful

import (
	"fmt"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/check/schedules"
)

func (e *execution[S]) narrator() schedules.Narrator {
	return schedules.Narrator{Name: func(thread int) string { return fmt.Sprint("goroutine ", thread) }, Did: e.callsBetween, IsInCall: e.isInCall}
}

func (e *execution[S]) eventsOf(thread int) []event {
	switch {
	case thread > 0:
		return e.events[thread]
	case e.h.isConcurrent():
		return slices.Concat(e.events[0], e.events[len(e.events)-1])
	}
	return e.events[0]
}

func (e *execution[S]) isInCall(thread int, at int64) bool {
	return slices.ContainsFunc(e.eventsOf(thread), func(c event) bool { return c.start > 0 && c.start <= at && (c.end == 0 || c.end > at) })
}

// callsBetween says which calls a thread started and ended, after one tick and up to another.
func (e *execution[S]) callsBetween(thread int, from, to int64) (did []string) {
	const mostCallsOfMain = 6
	for _, c := range e.eventsOf(thread) {
		result := ""
		if c.results[0] != nil {
			result = ", which returns " + c.results.String()
		}
		switch starts, ends := from < c.start && c.start <= to, from < c.end && c.end <= to; {
		case starts && ends:
			did = append(did, "calls "+e.show(c.Call)+result)
		case starts:
			did = append(did, "starts "+e.show(c.Call))
		case ends:
			did = append(did, "finishes "+e.show(c.Call)+result)
		}
	}
	if thread == 0 && len(did) > mostCallsOfMain {
		return append([]string{fmt.Sprintf("makes %d calls", len(did)-mostCallsOfMain/2)}, did[len(did)-mostCallsOfMain/2:]...)
	}
	return did
}

// underWay names the calls that have not returned, as the start of a sentence.
func (e *execution[S]) underWay() string {
	var shown []string
	calls := e.h.Calls()
	for i, c := range slices.Concat(e.events...) {
		if c.start > 0 && c.end == 0 {
			shown = append(shown, e.callAt(calls, i))
		}
	}
	if shown == nil {
		return ""
	}
	return strings.Join(shown, ", beside ") + ": "
}
