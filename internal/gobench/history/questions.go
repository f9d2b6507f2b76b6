package history

import (
	"math"

	"github.com/routebench/routebench/internal/gobench/gate"
	"github.com/routebench/routebench/internal/measure"
)

// Each pass has a question, which says when a benchmark has been sampled enough. The decisions are the measuring core's.

// finest is as closely as a point is wanted, however low the threshold.
const finest = 0.01

func (l *line) aim() float64 { return max(l.threshold.Share, finest) }

// exact gives the ratio of a count that no run changes.
func (l *line) exact(s gate.Samples) (ratio float64, isKnown bool) {
	if !l.counted {
		return 0, false
	}
	return s.Exact(l.Unit)
}

// ratio is the estimate from some samples, with an interval that misses with a chance of at most alpha.
func (l *line) ratio(s gate.Samples, alpha float64) measure.Interval {
	if r, isKnown := l.exact(s); isKnown {
		return measure.Interval{Center: r, Low: r, High: r}
	}
	return s.Lengths().Ratio(l.threshold, alpha)
}

func (l *line) narrow(s gate.Samples, share float64) measure.Want {
	if _, isKnown := l.exact(s); isKnown {
		return measure.Want{}
	}
	return s.Lengths().Narrow(l.threshold, share)
}

func (*survey) askPoint(l *line, s gate.Samples) measure.Want { return l.narrow(s, l.aim()) }

// judgeEnd decides the last point as the gate would.
func (s *survey) judgeEnd(l *line, samples gate.Samples) (measure.Decision, measure.Want) {
	if r, isKnown := l.exact(samples); isKnown {
		return l.threshold.At(r), measure.Want{}
	}
	j := samples.Lengths().Judge(l.threshold, max(len(s.lines), 1))
	return j.Decision, samples.Lengths().Pressing(l.threshold, j.Wants())
}

func (s *survey) askEnd(l *line, samples gate.Samples) measure.Want {
	_, want := s.judgeEnd(l, samples)
	return want.Or(l.narrow(samples, l.aim()/2))
}

// judgeStep divides the chance of a false step among all commits and benchmarks.
func (s *survey) judgeStep(l *line, samples gate.Samples) (isStep bool, _ measure.Want) {
	if r, isKnown := l.exact(samples); isKnown {
		return l.threshold.At(r) != measure.NoWorse, measure.Want{}
	}
	decision, want := samples.Lengths().JudgeBothWays(l.threshold, len(s.lines)*(len(s.commits)-1))
	return decision == measure.Worse || decision == measure.Better, samples.Lengths().Pressing(l.threshold, want)
}

// askStep narrows a step, since the drift is what remains beside it. It gives up on a suspect whose estimate is within
// the threshold: to prove that would take long, and it counts as drift either way.
func (s *survey) askStep(l *line, samples gate.Samples) measure.Want {
	isStep, want := s.judgeStep(l, samples)
	switch {
	case isStep:
		return l.narrow(samples, l.aim()/2)
	case l.threshold.At(l.ratio(samples, measure.Alpha).Center) == measure.NoWorse:
		return l.narrow(samples, l.aim())
	}
	return want.Or(l.narrow(samples, math.Inf(1)))
}

// suspectShare of the threshold is how far two points must differ. It is under the whole, since their noise can hide some of a step.
const suspectShare = 0.75

// suspicion gives the edge from the last version before a commit to that commit, and says whether their points differ.
func (s *survey) suspicion(l *line, commit string) (_ edge, isSuspect bool) {
	earlier, isNew := l.earlier[commit]
	if !isNew {
		return edge{}, false
	}
	before, hasBefore := s.point(l, earlier, measure.Alpha)
	after, hasAfter := s.point(l, commit, measure.Alpha)
	lower := measure.Threshold{Share: suspectShare * l.threshold.Share}
	return edge{earlier, commit}, hasBefore && hasAfter && lower.At(after.Center/before.Center) != measure.NoWorse
}
