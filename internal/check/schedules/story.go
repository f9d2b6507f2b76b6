package schedules

import (
	"fmt"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/instrument/probe"
)

// A Turn is a stretch for which one goroutine ran alone.
type Turn struct {
	Goroutine string   `json:"goroutine"`
	Did       []string `json:"did"`
}

// A Narrator knows what the threads of a run were doing, by the ticks of its clock.
type Narrator struct {
	// Name is that of a thread which Main has started, from 1.
	Name func(thread int) string
	// Did says what a thread began and ended, after one tick and up to another.
	Did func(thread int, from, to int64) []string
	// IsInCall reports whether it was in the implementation at a tick.
	IsInCall func(thread int, at int64) bool
}

func (n Narrator) name(thread int) string {
	switch {
	case thread == 0:
		return "main"
	case thread >= probe.FirstOwn:
		return fmt.Sprint("the object's goroutine ", 1+thread-probe.FirstOwn)
	}
	return n.Name(thread)
}

// Story tells a run turn by turn.
func (n Narrator) Story(r *probe.Run) (story []Turn) {
	const mostTurns = 30
	var from int64
	for i, turn := range r.Turns {
		var did []string
		isInCall := false
		if turn.Thread < probe.FirstOwn {
			did, isInCall = n.Did(turn.Thread, from, turn.Clock), n.IsInCall(turn.Thread, turn.Clock)
		}
		switch from = turn.Clock; {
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
		if last := len(story) - 1; last >= 0 && story[last].Goroutine == n.name(turn.Thread) {
			story[last].Did = append(story[last].Did, did...)
		} else if len(did) > 0 && len(story) < mostTurns {
			story = append(story, Turn{Goroutine: n.name(turn.Thread), Did: did})
		}
	}
	return story
}

func quoted(s *probe.Site) string { return fmt.Sprintf("`%s` (%s)", s.Text, s.Place()) }

// Places says where each goroutine stands at the end that is in a call, or is the object's own.
func (n Narrator) Places(r *probe.Run) string {
	var lines []string
	seen, end := make(map[int]bool), r.Turns[len(r.Turns)-1].Clock
	for _, turn := range slices.Backward(r.Turns) {
		if !seen[turn.Thread] && turn.At != nil && (turn.Thread >= probe.FirstOwn || n.IsInCall(turn.Thread, end)) {
			lines = append(lines, n.name(turn.Thread)+" is at "+quoted(turn.At))
		}
		seen[turn.Thread] = true
	}
	slices.Sort(lines)
	return strings.Join(lines, "\n")
}
