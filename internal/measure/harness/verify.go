package harness

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/routebench/routebench/internal/measure/results"
	"github.com/routebench/routebench/internal/verify/judge"
	"github.com/routebench/routebench/internal/verify/outside"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

// rounding is the share by which sums of the same costs may differ with their order.
const rounding = 1e-9

// verify has each rival build and answer, and compare with the reference.
func (r *Race) verify(workload int, rivals []*entrant) {
	w := r.workloads[workload]
	r.Progress(w.Name + ": asking the reference")
	w.Setup()
	key := w.Reference()
	if r.VerifyTogether {
		r.Progress(w.Name + ": verifying")
		_ = sideBySide(rivals, func(e *entrant) error { r.verifyOne(e, workload, &key); return nil })
	} else {
		for _, e := range rivals {
			r.Progress(w.Name + ": verifying " + e.row.Impl)
			r.verifyOne(e, workload, &key)
		}
	}
	if w.Refute != nil {
		refuteClaims(running(rivals), w.Refute)
	}
}

func (r *Race) verifyOne(e *entrant, workload int, key *problem.Key) {
	var p prepared
	ok := r.spend(e, func(limit time.Duration) (err error) {
		p, err = e.prepare(workload, key, limit)
		return err
	})
	switch {
	case !ok:
	case p.LeftOut != "":
		e.leftOut = p.LeftOut
	case p.Answer.GaveUp != "":
		e.drop(results.OverBudget, p.Answer.GaveUp)
	default:
		e.answer, e.row.Verified = p.Answer, key.Against
		e.row.Figures = &results.Figures{HeldBytes: p.Held, Outside: e.entry.Program != nil || e.entry.ours}
	}
}

// refuteClaims drops those whose claims a rival has shown to be false. That is no vote: the
// rival's answer has been verified, and so is a counterexample.
func refuteClaims(rivals []*entrant, refute func(claim, witness problem.Answer) error) {
	for _, e := range rivals {
		for _, other := range rivals {
			if err := refute(e.answer, other.answer); err != nil {
				e.drop(results.Wrong, fmt.Sprintf("%v, from %s", err, other.row.Impl))
			}
		}
	}
}

// explain gives a wrong entrant's check a counterexample, unless it has one.
func (r *Race) explain(ctx context.Context, e *entrant, checks []results.Check) {
	c := checkOf(checks, e.entry)
	if e.fault == nil || c == nil || c.Failure != nil {
		return
	}
	r.Progress(e.info.Name + ": shrinking the failure of " + e.row.Impl)
	c.Failure = Shrink(e.fault, e.info, func(input string) props.Result {
		result, _ := checkOne(ctx, r.Problem, e.entry, props.Options{Replay: input, ReplayName: "the workload", Timeout: r.Checking.Timeout})
		return result // which has no failure if the case cannot be replayed
	})
	c.Status, c.Workload, c.Counterexample = results.Wrong, e.info.Name, c.Failure.Input
}

// Shrink makes a counterexample of a fault on a workload, by replaying its case in the
// problem's suite. If the suite does not see it fail, it stays as it is.
func Shrink(fault error, w problem.Workload[int], replay func(input string) props.Result) *props.Failure {
	failure, text := &props.Failure{Kind: props.Crash, Difference: fault.Error()}, w.Case
	if m, ok := errors.AsType[*judge.Mismatch](fault); ok {
		failure = &props.Failure{Kind: props.WrongAnswer, Difference: m.Difference, Got: m.Got, Want: m.Want}
		if m.Case != nil {
			text = m.Case
		}
	} else if f, ok := errors.AsType[*outside.Fault](fault); ok && f.Kind != outside.Crash {
		failure.Kind = map[outside.FaultKind]props.Kind{outside.Flood: props.Flood, outside.Unparsable: props.Unparsable}[f.Kind]
	}
	if text == nil {
		return failure
	}
	failure.Input = text()
	if shrunk := replay(failure.Input).Failure; shrunk != nil && shrunk.Kind != props.Hang {
		return shrunk
	}
	return failure
}
