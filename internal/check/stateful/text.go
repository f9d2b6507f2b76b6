package stateful

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/routebench/routebench/internal/check/schedules"
)

// A history is written as its calls. Lines that start with "go" run at the same time, and what follows waits for them.
//
//	New(2)
//	Add(0, 1)
//	go Add(1, 2); Get(0)
//	go Remove(0)
//	Len()

const (
	constructor = "New"
	// largestSize keeps a slip in a file from asking for all memory.
	largestSize = 1 << 24
)

var validName = regexp.MustCompile(`^[\pL_][\pL\pN_]*$`)

func (m *Machine[S]) show(c Call) string {
	args := make([]string, len(c.Args))
	for i, arg := range c.Args {
		if t := m.params[c.Op][i].table; t != nil {
			args[i] = t.text(arg)
		} else {
			args[i] = strconv.Itoa(arg)
		}
	}
	return m.Ops[c.Op].Name + "(" + strings.Join(args, ", ") + ")"
}

// Format gives the text of a history.
func (m *Machine[S]) Format(h History) string {
	lines := []string{fmt.Sprintf("%s(%d)", constructor, h.Size)}
	for stage, calls := range h.Stages {
		shown := make([]string, len(calls))
		for i, c := range calls {
			shown[i] = m.show(c)
		}
		if stage > 0 && stage < len(h.Stages)-1 {
			shown = []string{"go " + strings.Join(shown, "; ")}
		}
		lines = append(lines, shown...)
	}
	text := strings.Join(lines, "\n") + "\n"
	if h.schedule != nil {
		text += schedules.Text(h.schedule.plan)
	}
	return text
}
