package schedules

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/internal/instrument/probe"
)

// The plan by which a case failed is saved after it.
//
//	#! order 2 1
//	#! stop 2 at skipmap/map.go:140:3, time 1

const ownFirst = "own"

// Mark starts the text of a plan.
const Mark = "#! order"

// Text is empty for no plan.
func Text(plan *probe.Plan) string {
	if plan == nil {
		return ""
	}
	var b strings.Builder
	if b.WriteString(Mark); plan.OwnFirst {
		b.WriteString(" " + ownFirst)
	}
	for _, thread := range plan.Order {
		fmt.Fprint(&b, " ", thread)
	}
	for _, stop := range plan.Stops {
		fmt.Fprintf(&b, "\n#! stop %d at %s, time %d", stop.Thread, stop.Site.Name(), stop.Nth)
	}
	return b.String() + "\n"
}

var (
	orderText = regexp.MustCompile(`^\s*order((?:\s+` + ownFirst + `)?(?:\s+\d{1,3})*)$`)
	stopText  = regexp.MustCompile(`^\s*stop\s+(\d{1,6})\s+at\s+(.+:\d+:\d+),\s+time\s+(\d{1,9})$`)
)

// Read adds a line, after its "#!", to the plan so far. A stop at a statement that is gone is left out, and the search
// then finds its own.
func Read(plan *probe.Plan, line string) (*probe.Plan, error) {
	if order := orderText.FindStringSubmatch(line); order != nil {
		plan = new(probe.Plan)
		for word := range strings.FieldsSeq(order[1]) {
			if thread, err := strconv.Atoi(word); err != nil {
				plan.OwnFirst = true
			} else if !slices.Contains(plan.Order, thread) {
				plan.Order = append(plan.Order, thread)
			}
		}
		return plan, nil
	}
	stop := stopText.FindStringSubmatch(line)
	if stop == nil || plan == nil {
		return nil, errors.New(`want "#! order 2 1", and then lines such as "#! stop 2 at map.go:140:3, time 1"`)
	}
	thread, _ := strconv.Atoi(stop[1]) // the pattern has seen to these
	nth, _ := strconv.Atoi(stop[3])
	if site := probe.Find(stop[2]); site != nil {
		plan.Stops = append(plan.Stops, probe.Stop{Thread: thread, Site: site, Nth: nth})
	}
	return plan, nil
}

// Cut takes the plan off the end of a case's text, if it has one.
func Cut(text, name string) (rest string, plan *probe.Plan, err error) {
	at := strings.Index("\n"+text, "\n"+Mark)
	if at < 0 {
		return text, nil, nil
	}
	number := strings.Count(text[:at], "\n")
	for line := range strings.Lines(text[at:]) {
		if number++; strings.TrimSpace(line) == "" {
			continue
		}
		if plan, err = Read(plan, strings.TrimPrefix(strings.TrimSpace(line), "#!")); err != nil {
			return "", nil, fmt.Errorf("%s:%d: %w", name, number, err)
		}
	}
	return text[:at], plan, nil
}
