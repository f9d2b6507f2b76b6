package harness

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/measure/results"
	"github.com/routebench/routebench/problem"
)

// An entrant is one implementation on one workload.
type entrant struct {
	contestant
	entry Entry
	info  problem.Workload[int]
	row   results.Timing
	// leftOut, if not empty, says why it takes no part.
	leftOut string
	answer  problem.Answer
	// fault is what showed it to be wrong here.
	fault error

	// left is what remains of this leg's budget. spent and timed are over all legs.
	left, spent, timed time.Duration
	ops                int // in a round
	// rebuilt is set from the second leg on.
	rebuilt bool
}

func (r *Race) newEntrant(workload int, entry Entry, c contestant, checks []results.Check) *entrant {
	info := r.workloads[workload]
	e := &entrant{contestant: c, entry: entry, info: info}
	e.row = results.Timing{
		Subject:  results.Subject{Problem: r.Problem.Describe().Name, Impl: entry.Name},
		Workload: info.Name, Op: info.Op, Status: results.OK, Assumed: entry.Assumes.String(),
	}
	status := results.OK // the routebench command has no check of its own
	if c := checkOf(checks, entry); c != nil {
		status = c.Status
	}
	switch {
	case entry.KnownWrong != "":
		e.row.KnownWrong = true
		e.drop(results.Wrong, "known wrong: "+entry.KnownWrong)
	case status == results.Wrong:
		e.drop(results.Wrong, "failed its property tests")
	case status != results.OK:
		e.drop(status, "it skipped every one of its property tests")
	default:
		e.leftOut = beyondLimits(info, entry)
	}
	return e
}

func checkOf(checks []results.Check, e Entry) *results.Check {
	if i := slices.IndexFunc(checks, func(c results.Check) bool { return c.Impl == e.Name }); i >= 0 {
		return &checks[i]
	}
	return nil
}

func beyondLimits(w problem.Workload[int], e Entry) string {
	if e.Program != nil && w.Script == nil {
		return "programs have no form for it"
	}
	if assumed := e.Assumes.String(); assumed != "" {
		if how := w.Beyond(e.Assumes); how != "" {
			return fmt.Sprintf("it assumes %s, and %s", assumed, how)
		}
	}
	return ""
}

// spend does something within the entrant's budget, and takes it out of the race if that fails.
func (r *Race) spend(e *entrant, do func(limit time.Duration) error) (ok bool) {
	start := time.Now()
	err := do(e.left)
	took := time.Since(start)
	e.spent += took
	if e.entry.Program == nil { // most of a program's preparing is our writing and reading of its files
		e.left -= took
	}
	switch {
	case errors.Is(err, errOverBudget):
		e.drop(results.OverBudget, fmt.Sprintf("stopped after %v; --budget raises that", r.Budget))
	case err != nil:
		e.fault = err
		e.drop(results.Wrong, err.Error())
	}
	return err == nil
}

func (e *entrant) drop(status results.Status, why string) {
	e.row.Status, e.row.Note = status, why
	e.row.Figures, e.row.Verified = nil, ""
}

func running(field []*entrant) []*entrant {
	return slices.DeleteFunc(slices.Clone(field), func(e *entrant) bool { return e.row.Status != results.OK || e.leftOut != "" })
}

// legs counts those in which it was timed.
func (e *entrant) legs() int {
	if e.row.Figures == nil || len(e.row.Samples) == 0 {
		return 0
	}
	return e.row.Samples[len(e.row.Samples)-1].Process
}
