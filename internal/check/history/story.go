package history

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/instrument/probe"
)

// A schedule is the part of a case that its judge fills in: the plan by which it failed. It is saved after the calls.
//
//	#! order 2 1
//	#! stop 2 at skipmap/map.go:140:3, time 1
type schedule struct {
	plan *probe.Plan
	// fewerStopsThan, unless it is zero, limits the search.
	fewerStopsThan int
	kind           kind
}

// forShrinking gives a simpler history the same plan to begin with.
func (s *schedule) forShrinking() *schedule {
	switch {
	case !probe.IsOn:
		return nil
	case s == nil:
		return new(schedule)
	}
	return &schedule{plan: s.plan}
}

func (s *schedule) needsNoStop() bool { return s.plan != nil && len(s.plan.Stops) == 0 }

const ownFirst = "own"

func (s *schedule) lines() []string {
	if s == nil || s.plan == nil {
		return nil
	}
	order := []string{"#! order"}
	if s.plan.OwnFirst {
		order = append(order, ownFirst)
	}
	for _, thread := range s.plan.Order {
		order = append(order, strconv.Itoa(thread))
	}
	lines := []string{strings.Join(order, " ")}
	for _, stop := range s.plan.Stops {
		lines = append(lines, fmt.Sprintf("#! stop %d at %s, time %d", stop.Thread, stop.Site.Name(), stop.Nth))
	}
	return lines
}

var (
	orderText = regexp.MustCompile(`^\s*order((?:\s+` + ownFirst + `)?(?:\s+\d{1,3})*)$`)
	stopText  = regexp.MustCompile(`^\s*stop\s+(\d{1,6})\s+at\s+(.+:\d+:\d+),\s+time\s+(\d{1,9})$`)
)

// read takes a line after its "#!". A stop at a statement that is gone is left out, and the search then finds its own.
func (s *schedule) read(line string) error {
	if order := orderText.FindStringSubmatch(line); order != nil {
		s.plan = new(probe.Plan)
		for word := range strings.FieldsSeq(order[1]) {
			if thread, err := strconv.Atoi(word); err != nil {
				s.plan.OwnFirst = true
			} else if !slices.Contains(s.plan.Order, thread) {
				s.plan.Order = append(s.plan.Order, thread)
			}
		}
		return nil
	}
	stop := stopText.FindStringSubmatch(line)
	if stop == nil || s.plan == nil {
		return errors.New(`want "#! order 2 1", and then lines such as "#! stop 2 at map.go:140:3, time 1"`)
	}
	thread, _ := strconv.Atoi(stop[1]) // the pattern has seen to these
	nth, _ := strconv.Atoi(stop[3])
	if site := probe.Find(stop[2]); site != nil {
		s.plan.Stops = append(s.plan.Stops, probe.Stop{Thread: thread, Site: site, Nth: nth})
	}
	return nil
}

func threadName(number int) string {
	switch {
	case number == 0:
		return "main"
	case number >= probe.FirstOwn:
		return fmt.Sprint("the object's goroutine ", 1+number-probe.FirstOwn)
	}
	return fmt.Sprint("goroutine ", number)
}

// story tells a run turn by turn, from the first at which it is of interest.
func (e *execution[S]) story(r *probe.Run) (story []check.Turn) {
	const mostTurns, mostCallsOfMain = 30, 6
	var from int64
	for i, turn := range r.Turns {
		did := e.callsBetween(turn.Thread, from, turn.Clock)
		if from = turn.Clock; turn.Thread == 0 && len(did) > mostCallsOfMain {
			did = append([]string{fmt.Sprintf("makes %d calls", len(did)-mostCallsOfMain/2)}, did[len(did)-mostCallsOfMain/2:]...)
		}
		switch isInCall := e.isInCall(turn.Thread, turn.Clock); {
		case turn.At == nil, turn.Thread == 0 && turn.End == probe.Waits && r.Ending == probe.Finished: // as in a Sleep
		case turn.End == probe.Stopped && turn.At.IsInner:
			did = append(did, "is stopped within "+quoted(turn.At))
		case turn.End == probe.Stopped:
			did = append(did, "is stopped before "+quoted(turn.At))
		case turn.End == probe.Spins:
			did = append(did, "spins at "+quoted(turn.At))
		case turn.End == probe.Waits && isInCall && r.Ending == probe.Aborted && i == len(r.Turns)-1:
			did = append(did, "panics at "+quoted(turn.At))
		case turn.End == probe.Waits && isInCall:
			did = append(did, "waits at "+quoted(turn.At))
		case turn.Thread >= probe.FirstOwn:
			did = append(did, "runs as far as "+quoted(turn.At))
		}
		if last := len(story) - 1; last >= 0 && story[last].Goroutine == threadName(turn.Thread) {
			story[last].Did = append(story[last].Did, did...)
		} else if len(did) > 0 && len(story) < mostTurns {
			story = append(story, check.Turn{Goroutine: threadName(turn.Thread), Did: did})
		}
	}
	return story
}

func quoted(s *probe.Site) string { return fmt.Sprintf("`%s` (%s)", s.Text, s.Place()) }

func (e *execution[S]) eventsOf(thread int) []event {
	switch {
	case thread >= probe.FirstOwn:
		return nil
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

// places says where each goroutine stands that is in a call, or is the object's own.
func (e *execution[S]) places(r *probe.Run) string {
	var lines []string
	seen := make(map[int]bool)
	for _, turn := range slices.Backward(r.Turns) {
		if !seen[turn.Thread] && turn.At != nil && (turn.Thread >= probe.FirstOwn || e.isInCall(turn.Thread, e.clock.Load())) {
			lines = append(lines, threadName(turn.Thread)+" is at "+quoted(turn.At))
		}
		seen[turn.Thread] = true
	}
	slices.SortFunc(lines, cmp.Compare)
	return strings.Join(lines, "\n")
}
