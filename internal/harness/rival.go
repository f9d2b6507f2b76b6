package harness

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/problem"
)

// A rival is one implementation on one workload.
type rival struct {
	process
	entry Entry
	info  problem.Workload[int]
	row   results.Timing
	// leftOut, if not empty, says why it takes no part.
	leftOut string
	answer  problem.Answer
	// fault is what showed it to be wrong here.
	fault error
	// isBuilt is set once it has got as far as being verified.
	isBuilt bool
	// interrupted means that the command was, while it had the turn.
	interrupted bool

	pace pace
	// metrics has those of each sample.
	metrics []map[string]float64
	// verifying is how long its implementation has taken to be checked and verified, on all workloads.
	verifying *time.Duration
}

func (r *Race) newRival(workload int, entry Entry, p process, checks []results.Check) *rival {
	info := r.workloads[workload]
	v := &rival{process: p, entry: entry, info: info}
	v.row = results.Timing{
		Subject:  results.Subject{Problem: r.Problem.Describe().Name, Impl: entry.Name},
		Workload: info.Name, Op: info.Op, Status: results.OK, Assumed: entry.Assumes.String(),
	}
	status := results.OK // the routebench command has no check of its own
	if c := checkOf(checks, entry); c != nil {
		status = c.Status
	}
	switch {
	case entry.KnownWrong != "":
		v.row.KnownWrong = true
		v.drop(results.Wrong, "known wrong: "+entry.KnownWrong)
	case status == results.Wrong:
		v.drop(results.Wrong, "failed its property tests")
	case status != results.OK:
		v.drop(status, "it skipped every one of its property tests")
	case r.Cases != nil && cmp.Or(r.Cases[workload].Only, entry.Name) != entry.Name:
		v.leftOut = "it is another's"
	default:
		v.leftOut = beyondLimits(info, entry)
	}
	return v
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

// step has a rival do something, and takes it out of the race if that fails.
func (r *Race) step(v *rival, do func() error) (ok bool) {
	err := do()
	switch {
	case err == nil:
	case r.ctx.Err() != nil: // it was killed, through no fault of its own
		v.interrupted = true
	case check.IsFault(err):
		v.interrupted = true
		r.fault.CompareAndSwap(nil, new(fmt.Errorf("%s, on %s: %w", v.row.Problem, v.info.Name, err)))
	case errors.Is(err, errOverBudget):
		v.drop(results.OverBudget, fmt.Sprintf("stopped after %v; --budget raises that", r.Budget))
	default:
		v.fault = err
		v.drop(results.Wrong, headline(err))
		v.stop() // it may be paused, or in any state
	}
	return err == nil
}

// headline is what a row of a ranking says of a fault. The rest is in the implementation's check.
func headline(fault error) string {
	text := fault.Error()
	if failure := check.FailureOf(fault); failure != nil {
		text = failure.Difference
	}
	first, _, _ := strings.Cut(text, "\n")
	return first
}

func (v *rival) drop(status results.Status, why string) {
	v.row.Status, v.row.Note = status, why
	v.row.Figures, v.row.Verified, v.row.Unverified, v.row.Doubt = nil, "", false, ""
}

// doubt keeps a rival in the race, but no longer calls it verified.
func (v *rival) doubt(why string) {
	v.row.Verified, v.row.Unverified, v.row.Doubt = "", true, why
}

func (v *rival) isRunning() bool {
	return v.row.Status == results.OK && v.leftOut == "" && !v.interrupted
}

func running(field []*rival) []*rival {
	return slices.DeleteFunc(slices.Clone(field), func(v *rival) bool { return !v.isRunning() })
}
