package gate

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/routebench/routebench/internal/measure/gotest"
)

// A task runs a benchmark in as little company as will do. That is checked before its results count: they
// must resemble the survey's, in which everything ran. If they do not, it is repeated in full company.

// record adds a task's results to the evidence, or calls for a follow-up.
func (s *scheduler) record(k *task) error {
	f := k.family
	switch {
	case errors.Is(k.err, context.Canceled) || errors.Is(k.err, context.DeadlineExceeded):
		if k.length == full && k.doubted == nil && len(k.runs) > 0 && k.company >= f.company { // some may have ended in time
			k.cases = slices.DeleteFunc(slices.Clone(k.cases), func(c *benchCase) bool { return !k.isAsExpected(c) })
			s.keep(k)
		}
	case k.err != nil:
		return k.err
	case k.company < f.company || f.abandoned: // it began before that was known
	case k.failure(head) != nil || k.failure(base) != nil:
		return s.answerFailure(k)
	case k.doubted != nil:
		s.settleDoubt(k)
	case s.mayLackCompany(k) && slices.ContainsFunc(k.cases, func(c *benchCase) bool { return !k.isAsExpected(c) }):
		control := k.again(s.fullCompany(k))
		control.doubted, control.layout = k, k.layout
		s.followUps = append(s.followUps, control)
	default:
		s.keep(k)
	}
	return nil
}

func (k *task) failure(side int) error {
	for _, runs := range k.runs {
		if err := runs[side].Err; err != nil && (side == head || !k.family.failsOnBase) {
			return err
		}
	}
	return nil
}

// answerFailure takes away one more thing in which the run differs from one of "go test", before it blames the code.
func (s *scheduler) answerFailure(k *task) error {
	f := k.family
	mayBeOurs := !hasHung(k.failure(head)) && !hasHung(k.failure(base))
	switch {
	case mayBeOurs && !k.exclusive && (s.lanes > 1 || k.together):
		f.exclusive = true
	case mayBeOurs && k.company == alone && len(k.cases) < len(f.cases):
		f.company = withSiblings
	case mayBeOurs && k.company < withPredecessors && len(s.predecessors(f)) > 0:
		f.company = withPredecessors
	case mayBeOurs && !k.apart && s.canRunInStep():
		f.apart = true
	case k.failure(head) != nil:
		return unfit{k.failure(head)}
	default:
		s.abandon(f)
		return nil
	}
	s.followUps = append(s.followUps, k.again(f.company))
	return nil
}

func (s *scheduler) abandon(f *family) {
	f.abandoned = true
	s.warnOfGap("%s does not give the same benchmarks, or pass, in every run, so its sampling stopped early", f.name)
}

// fullCompany is all that a task's benchmarks may need. If short runs did without the functions before them, so can full ones.
func (s *scheduler) fullCompany(k *task) company {
	isKnown := k.length == full && !slices.ContainsFunc(k.cases, func(c *benchCase) bool { return !c.trusted })
	if isKnown || len(s.predecessors(k.family)) == 0 {
		return withSiblings
	}
	return withPredecessors
}

func (s *scheduler) mayLackCompany(k *task) bool {
	all := s.fullCompany(k)
	return k.company < all && (all == withPredecessors || len(k.cases) < len(k.family.cases))
}

// settleDoubt compares strange results with those from full company. If they are alike, company was not the cause.
func (s *scheduler) settleDoubt(control *task) {
	f, believed := control.family, control.doubted
	for _, c := range control.cases {
		if !control.doubted.isAsExpected(c) && !c.anyResemble(control.doubted.results(c), control.results(c), true) {
			believed = control
		}
	}
	if believed == control {
		if f.company = max(f.company, control.doubted.company+1); len(f.cases) == 1 {
			f.company = control.company
		}
	}
	s.keep(believed)
}

// keep adds results that are believed to the evidence.
func (s *scheduler) keep(k *task) {
	for _, c := range k.cases {
		results, runs := k.results(c), &c.runs[k.length]
		if k.length == full && c.timings[short].sharesCore() && sleeps(results[0], unseenSleep) {
			c.hasShort = false
		}
		if k.hasMissedSleep(c) {
			continue
		}
		for _, row := range c.rows {
			if row.sampled && !row.add(k.length, k.layout, results...) && row.isUndecided() {
				s.abandon(k.family)
			}
			if row.sampled && k.together {
				row.addMirrored(results[0], results[1])
			}
		}
		runs.done++
		c.trusted = c.trusted || k.company == k.family.company
		runs.believed = append(runs.believed, results...)
		if k.length == full {
			s.keepRaw(k.family, results[0])
		}
	}
	s.judge(k.cases)
}

// hasMissedSleep reports whether a full pair was timed by a clock that does not suit it. A benchmark that turns
// out to sleep late in a run loses its full pairs so far, and has the whole machine from then on.
func (k *task) hasMissedSleep(c *benchCase) bool {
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

// isAsExpected reports whether any of a task's pairs is like any that is believed. Noise makes one pair
// unlike another now and then, whereas a lack of company makes all unlike all.
func (k *task) isAsExpected(c *benchCase) bool {
	switch results, believed := k.results(c), c.runs[k.length].believed; {
	case len(believed) > 0:
		return c.anyResemble(results, believed, !c.trusted)
	case c.trusted: // and this is its first full run, which may well differ from a short one
		return results[0][base].Values != nil && results[0][head].Values != nil
	default:
		return c.resembles(results[0], c.surveyed, true)
	}
}

func (c *benchCase) anyResemble(these, those [][sides]gotest.Result, closely bool) bool {
	for _, a := range these {
		if slices.ContainsFunc(those, func(b [sides]gotest.Result) bool { return c.resembles(a, b, closely) }) {
			return true
		}
	}
	return false
}

// resembles reports whether two pairs have done the same work. With closely, their ratios must be near too.
func (c *benchCase) resembles(a, b [sides]gotest.Result, closely bool) bool {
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
		if closely && !s.unit.Counted && c.timings[full] != inSequence && math.Abs(both.logRatio(0)-both.logRatio(1)) > math.Log(sameChange) {
			return false
		}
	}
	return true
}
