package history

import (
	"math"

	"github.com/routebench/routebench/internal/gobench/sampler"
	"github.com/routebench/routebench/internal/stats"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// Each pass has a question, which says when a benchmark has been sampled enough. The decisions are the gate's judge's.

type question func(*line, []verdict.Pair) sampler.Need

// finest is as closely as a point is wanted, however low the threshold.
const finest = 0.01

func (l *line) aim() float64 { return max(l.threshold, finest) }

// A line needs finite ratios. Where a count is zero, both sides get a half: the usual continuity correction.
const continuity = 0.5

// ratio is the median of some pairs' ratios, with an interval that misses with a chance of at most alpha.
func ratio(unit verdict.Unit, pairs []verdict.Pair, alpha float64) stats.Interval {
	if len(pairs) == 0 {
		return stats.Unbounded(1)
	}
	ratios := verdict.Judge{Unit: unit}.Ratios(pairs)
	for i, p := range pairs {
		if ratios[i] <= 0 || math.IsInf(ratios[i], 0) {
			ratios[i] = (math.Abs(p[1]) + continuity) / (math.Abs(p[0]) + continuity)
		}
	}
	return stats.Median(ratios, alpha/2)
}

// narrow asks for an interval at some level, and then for one that is within a share, such as 0.01.
func (l *line) narrow(pairs []verdict.Pair, alpha, share float64) sampler.Need {
	if !ratio(l.unit, pairs, alpha).Bounded() {
		return sampler.Owed
	}
	if r := ratio(l.unit, pairs, stats.Alpha); r.High > r.Low*(1+share)*(1+share) {
		return sampler.More
	}
	return sampler.Enough
}

// pressing asks for a decision. While most pairs are beyond the threshold, that is owed. A large change is confirmed
// by the fewest pairs that can raise an alarm, and a slight one may never be, so no more than twice those are owed.
func pressing(j verdict.Judge, pairs []verdict.Pair) sampler.Need {
	if j.Leaning(pairs) != stats.NoWorse && len(pairs) < 2*stats.Unanimity(j.AlarmLevel()) {
		return sampler.Owed
	}
	return sampler.More
}

func (*survey) askPoint(l *line, pairs []verdict.Pair) sampler.Need {
	return l.narrow(pairs, stats.Alpha, l.aim())
}

// endJudge decides the last point as the gate would.
func (s *survey) endJudge(l *line) verdict.Judge { return s.Judge(l.Key, l.unit, len(s.lines)) }

// driftLevel is the strictest that the drift's interval can ask of its parts, or a verdict beside accepted steps.
func (s *survey) driftLevel(l *line) float64 {
	level := stats.Alpha / float64(len(s.commits))
	if accepted := len(s.additionsFor(l)); accepted > 0 {
		return min(level, s.endJudge(l).AlarmLevel()/float64(1+accepted))
	}
	return level
}

func (s *survey) askEnd(l *line, pairs []verdict.Pair) sampler.Need {
	need := l.narrow(pairs, s.driftLevel(l), l.aim()/2)
	if j := s.endJudge(l); j.Judge(pairs).Decision == stats.Undecided {
		return max(need, pressing(j, pairs))
	}
	return need
}

// stepJudge divides the chance of a false step among all commits and benchmarks, and both directions.
func (s *survey) stepJudge(l *line) verdict.Judge {
	return s.Judge(l.Key, l.unit, 2*len(s.lines)*(len(s.commits)-1))
}

func (s *survey) isStep(l *line, pairs []verdict.Pair) bool {
	loss := s.stepJudge(l)
	gain := loss
	gain.Unit.HigherIsBetter = !gain.Unit.HigherIsBetter
	return loss.Judge(pairs).Decision == stats.Worse || gain.Judge(pairs).Decision == stats.Worse
}

// askStep narrows a step, since the drift is what remains beside it. It gives up on a suspect whose estimate is within
// the threshold: to prove that would take long, and it counts as drift either way.
func (s *survey) askStep(l *line, pairs []verdict.Pair) sampler.Need {
	switch j := s.stepJudge(l); {
	case s.isStep(l, pairs):
		return l.narrow(pairs, s.driftLevel(l), l.aim()/2)
	case j.Leaning(pairs) == stats.NoWorse:
		return l.narrow(pairs, stats.Alpha, l.aim())
	default:
		return pressing(j, pairs)
	}
}

// suspectShare of the threshold is how far two points must differ. It is under the whole, since their noise can hide some of a step.
const suspectShare = 0.75

// suspicion gives the edge from the last version before a commit to that commit, and says whether their points differ.
func (s *survey) suspicion(l *line, commit string) (_ edge, isSuspect bool) {
	earlier, isNew := l.earlier[commit]
	if !isNew {
		return edge{}, false
	}
	before, hasBefore := s.point(l, earlier, stats.Alpha)
	after, hasAfter := s.point(l, commit, stats.Alpha)
	limit := l.unit.Threshold(suspectShare * l.threshold)
	if before.Low == before.High && after.Low == after.High {
		limit = l.unit.Threshold(suspectShare * s.endJudge(l).SteadyThreshold)
	}
	return edge{earlier, commit}, hasBefore && hasAfter && limit.At(after.Center/before.Center) != stats.NoWorse
}
