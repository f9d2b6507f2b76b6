package gate

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/routebench/routebench/internal/gobench/testbin"
)

// A task runs a benchmark in the narrowest scope that is thought to do. Before its results count, that guess is
// checked: they must resemble those of the pilot run, in which everything ran. If they do not, the task is repeated
// in the full scope, as a control. Should the control differ from it, the scope was the cause, and is widened for
// good.

// record adds a task's results to the evidence, or calls for a follow-up.
func (s *scheduler) record(k *task) error {
	f := k.function
	switch {
	case errors.Is(k.err, context.Canceled) || errors.Is(k.err, context.DeadlineExceeded):
		if k.length == full && k.doubted == nil && len(k.runs) > 0 && k.scope >= f.scope { // some may have ended in time
			k.benchmarks = slices.DeleteFunc(slices.Clone(k.benchmarks), func(c *benchmark) bool { return !k.isAsExpected(c) })
			s.keep(k)
		}
	case k.err != nil:
		return k.err
	case k.scope < f.scope || f.abandoned: // it began before that was known
	case k.failure(head) != nil || k.failure(base) != nil:
		return s.answerFailure(k)
	case k.doubted != nil:
		s.settleDoubt(k)
	case s.mayNeedWiderScope(k) && slices.ContainsFunc(k.benchmarks, func(c *benchmark) bool { return !k.isAsExpected(c) }):
		control := k.again(s.fullScope(k))
		control.doubted, control.layout = k, k.layout
		s.followUps = append(s.followUps, control)
	default:
		s.keep(k)
	}
	return nil
}

func (k *task) failure(side int) error {
	for _, runs := range k.runs {
		if err := runs[side].Err; err != nil && (side == head || !k.function.failsOnBase) {
			return err
		}
	}
	return nil
}

// answerFailure deals with a run that has failed. The gate runs benchmarks in ways that "go test" does not, and may
// itself be the cause. So it takes away one such difference, and repeats the task. Only when none is left does it
// blame the code.
func (s *scheduler) answerFailure(k *task) error {
	f := k.function
	mayBeOurs := !hasHung(k.failure(head)) && !hasHung(k.failure(base))
	switch {
	case mayBeOurs && !k.exclusive && (s.lanes > 1 || k.together):
		f.exclusive = true
	case mayBeOurs && k.scope == alone && len(k.benchmarks) < len(f.benchmarks):
		f.scope = withSiblings
	case mayBeOurs && k.scope < withPredecessors && len(s.predecessors(f)) > 0:
		f.scope = withPredecessors
	case mayBeOurs && !k.apart && s.canRunInStep():
		f.apart = true
	case k.failure(head) != nil:
		return headError{k.failure(head)}
	default:
		s.abandon(f)
		return nil
	}
	s.followUps = append(s.followUps, k.again(f.scope))
	return nil
}

func (s *scheduler) abandon(f *function) {
	f.abandoned = true
	s.warnOfGap("%s does not give the same benchmarks, or pass, in every run, so its sampling stopped early", f.name)
}

// fullScope is the widest that a task's benchmarks may need. If their short runs did without the earlier functions,
// so can full ones.
func (s *scheduler) fullScope(k *task) scope {
	isKnown := k.length == full && !slices.ContainsFunc(k.benchmarks, func(c *benchmark) bool { return !c.trusted })
	if isKnown || len(s.predecessors(k.function)) == 0 {
		return withSiblings
	}
	return withPredecessors
}

func (s *scheduler) mayNeedWiderScope(k *task) bool {
	all := s.fullScope(k)
	return k.scope < all && (all == withPredecessors || len(k.benchmarks) < len(k.function.benchmarks))
}

// settleDoubt compares unexpected results with their control from the full scope. If they are alike, the scope was
// not the cause.
func (s *scheduler) settleDoubt(control *task) {
	f, accepted := control.function, control.doubted
	for _, c := range control.benchmarks {
		if !control.doubted.isAsExpected(c) && !c.anyResemble(control.doubted.results(c), control.results(c), true) {
			accepted = control
		}
	}
	if accepted == control {
		if f.scope = max(f.scope, control.doubted.scope+1); len(f.benchmarks) == 1 {
			f.scope = control.scope
		}
	}
	s.keep(accepted)
}

// keep adds a task's results to its benchmarks' series, and judges those again.
func (s *scheduler) keep(k *task) {
	for _, c := range k.benchmarks {
		results, runs := k.results(c), &c.runs[k.length]
		if k.length == full && c.timings[short].sharesCore() && sleeps(results[0], unseenSleep) {
			c.hasShort = false
		}
		if k.hasMissedSleep(c) {
			continue
		}
		for _, row := range c.rows {
			if row.sampled && !row.add(k.length, k.layout, results...) && row.isUndecided() {
				s.abandon(k.function)
			}
			if row.sampled && k.together {
				row.addMirrored(results[0], results[1])
			}
		}
		runs.done++
		c.trusted = c.trusted || k.scope == k.function.scope
		runs.accepted = append(runs.accepted, results...)
		if k.length == full {
			s.keepRaw(k.function, results[0])
		}
	}
	s.judge(k.benchmarks)
}

// hasMissedSleep reports whether a full pair was timed by a clock that does not suit it. A benchmark that turns
// out to sleep late in a run loses its full pairs so far, and has the whole machine from then on.
func (k *task) hasMissedSleep(c *benchmark) bool {
	if k.length != full || k.apart || !c.isTimed() || !k.job.planOf(k.job.pkg.ownName(c.name)).timing.sharesCore() {
		return false
	}
	if c.timings[full].sharesCore() && sleeps(k.results(c)[0], fullSleep) {
		c.timings[full], c.runs[full].done = inTurns, 0
		for _, s := range c.rows {
			if !s.unit.Counted {
				s.full, s.layouts[full] = nil, nil
			}
		}
	}
	return !c.timings[full].sharesCore()
}

const (
	// sameWork is the factor within which two runs of one benchmark lie on any machine.
	sameWork = 2.5
	// sameChange is the factor within which the ratios of two pairs lie.
	sameChange = 1.3
	// fewBytes an operation are what a run's set-up may come to, more in one run and less in the next.
	fewBytes = 8
)

// isAsExpected reports whether any of a task's pairs resembles any that was accepted before. One match is enough:
// noise makes a pair unlike another now and then, whereas too narrow a scope makes all unlike all.
func (k *task) isAsExpected(c *benchmark) bool {
	switch results, accepted := k.results(c), c.runs[k.length].accepted; {
	case len(accepted) > 0:
		return c.anyResemble(results, accepted, !c.trusted)
	case c.trusted: // and this is its first full run, which may well differ from a short one
		return results[0][base].Values != nil && results[0][head].Values != nil
	default:
		return c.resembles(results[0], c.pilot, true)
	}
}

func (c *benchmark) anyResemble(these, those [][sides]testbin.Result, closely bool) bool {
	for _, a := range these {
		if slices.ContainsFunc(those, func(b [sides]testbin.Result) bool { return c.resembles(a, b, closely) }) {
			return true
		}
	}
	return false
}

// resembles reports whether two pairs have done the same work. With closely, their ratios must be near too.
func (c *benchmark) resembles(a, b [sides]testbin.Result, closely bool) bool {
	for _, s := range c.rows {
		if !s.isUndecided() {
			continue
		}
		var both evidence
		both.add(a[base].In(s.Unit), a[head].In(s.Unit))
		both.add(b[base].In(s.Unit), b[head].In(s.Unit))
		if len(both) < 2 { // one has no value
			return false
		}
		for side := range sides {
			if x, y := both[0][side], both[1][side]; !isNear(x, y, sameWork) && (s.Unit != "B/op" || math.Abs(x-y) > fewBytes) {
				return false
			}
		}
		if closely && !s.unit.Counted && c.timings[full] != inSequence &&
			math.Abs(both.logRatio(0)-both.logRatio(1)) > math.Log(sameChange) {
			return false
		}
	}
	return true
}
