package harness

import (
	"errors"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/problem"
)

// rounding is the share by which sums of the same costs may differ with their order.
const rounding = 1e-9

// verifiedAtOnce is few, since a rival that uses every core is slowed by the others and could overrun its Budget.
const verifiedAtOnce = 2

// verify has each rival build and answer, and compare with the reference.
func (r *Race) verify(workload int, rivals []*rival) error {
	w := r.workloads[workload]
	r.Progress(w.Name + ": verifying")
	w.Setup()
	key := referenceOf(w)
	err := sideBySide(slowestFirst(rivals), verifiedAtOnce, func(v *rival) error {
		defer func(start time.Time) { *v.verifying += time.Since(start) }(time.Now())
		if v.entry.isOutside() { // its script runs in this process, and may share state with the reference
			key()
		}
		err := v.setUp(workload)
		if err == nil {
			r.verifyOne(v, workload, key)
		}
		return err
	})
	if fault := r.fault.Load(); fault != nil {
		return *fault
	}
	if r.ctx.Err() == nil {
		refuteClaims(running(rivals), w)
	}
	return err
}

func (r *Race) verifyOne(v *rival, workload int, key func() reference) {
	var a Admission
	switch ok := r.step(v, func() (err error) {
		a, err = admit(v.process, workload, func() reference { v.isBuilt = true; return key() }, r.Budget)
		return err
	}); {
	case !ok:
	case a.LeftOut != "":
		v.leftOut = a.LeftOut
	case a.Answer.GaveUp != "":
		v.drop(results.OverBudget, a.Answer.GaveUp)
	default:
		v.answer, v.row.Verified = a.Answer, key().Against
		v.row.Figures = &results.Figures{HeldBytes: a.Held, Outside: v.entry.isOutside()}
		if a.Answer.Unverified != "" {
			v.doubt(a.Answer.Unverified)
		}
	}
}

// refuteClaims drops those whose claims a rival has shown to be false. That is no vote: the
// rival's answer has been verified, and so is a counterexample.
func refuteClaims(rivals []*rival, w problem.Workload[int]) {
	for _, v := range rivals {
		for _, other := range rivals {
			if err := refute(w, v.answer, other.answer, other.row.Impl); err != nil {
				v.drop(results.Wrong, err.Error())
			}
		}
	}
}

// explainFaults gives the check of each rival that answered wrongly a shrunk counterexample.
func (r *Race) explainFaults() {
	for _, v := range slices.Concat(r.fields...) {
		r.explain(v)
	}
}

// explain gives a wrong rival's check a counterexample, unless it has one.
func (r *Race) explain(v *rival) {
	c := checkOf(r.checks, v.entry)
	if v.fault == nil || c == nil || c.Failure != nil {
		return
	}
	r.Progress(v.info.Name + ": shrinking the failure of " + v.row.Impl)
	var inSuite bool
	c.Failure, inSuite = shrink(v.fault, v.info, func(input string) check.Result {
		result, _ := checkOne(r.ctx, r.Problem, v.entry,
			check.Options{Replay: input, ReplayName: "the workload", Timeout: r.Checking.Timeout})
		return result // which has no failure if the case cannot be replayed
	})
	c.Status, c.Workload, c.Counterexample, c.NeedsWorkload = results.Wrong, v.info.Name, c.Failure.Input, !inSuite
}

// shrink makes a counterexample of a fault on a workload, by replaying its case in the
// problem's suite. If the suite does not see it fail, it stays as it is.
func shrink(fault error, w problem.Workload[int], replay func(input string) check.Result) (_ *check.Failure, inSuite bool) {
	failure, text := check.FailureOf(fault), w.Case
	if failure == nil {
		failure = &check.Failure{Kind: check.Crash, Difference: fault.Error()}
	}
	if m, ok := errors.AsType[*judge.Mismatch](fault); ok && m.Case != nil {
		text = m.Case
	}
	if text == nil {
		return failure, false
	}
	failure.Input = text()
	if shrunk := replay(failure.Input).Failure; shrunk != nil && shrunk.Kind != check.Hang {
		return shrunk, true
	}
	return failure, false
}
