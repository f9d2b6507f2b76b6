package gate

import (
	"math"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/measure"
	"github.com/routebench/routebench/internal/measure/stats"
	"github.com/routebench/routebench/internal/measure/verdict"
)

// A series is one benchmark in one unit, being sampled.
type series struct {
	verdict.Row
	unit      verdict.Unit
	threshold float64
	// sampled means that both sides have it, and may differ.
	sampled bool
	// pilot is its ratio in the pilot run, which is only a hint.
	pilot float64
	// short has a layout's two pairs one after the other.
	full, short evidence
	// layouts are those of each full pair, and of each two short ones.
	layouts [lengths][]layout
	// mirrored has, where a layout and its mirror have run at once, the log ratio of the one to the other.
	mirrored []float64

	last measure.Judgement
	// onAlignment means that an alarm is held back. See hangsOnAlignment.
	onAlignment bool
	// passedWith is the number of pairs with which it passed, if it has.
	passedWith int

	// question, in a probe, takes the place of the threshold. isOwed is from its last answer.
	question Question
	isOwed   bool
}

// evidence has both sides' values, for each pair.
type evidence [][sides]float64

func (e *evidence) add(before, after []float64) {
	if len(before) > 0 && len(after) > 0 {
		*e = append(*e, [sides]float64{before[0], after[0]})
	}
}

func (e evidence) of(side int) []float64 {
	values := make([]float64, len(e))
	for i, pair := range e {
		values[i] = pair[side]
	}
	return values
}

// positive makes a pair fit for a ratio. A count that is now and then zero would make that infinite, so both sides
// then get a half added: the usual continuity correction.
func positive(pair [sides]float64) (before, after float64) {
	if pair[base] <= 0 || pair[head] <= 0 {
		return math.Abs(pair[base]) + 0.5, math.Abs(pair[head]) + 0.5
	}
	return pair[base], pair[head]
}

func (e evidence) logRatio(i int) float64 {
	before, after := positive(e[i])
	return math.Log(after / before)
}

// add takes a full pair, or a layout's short ones. It reports whether all have its unit.
func (s *series) add(l length, in layout, pairs ...[sides]testbin.Result) (complete bool) {
	var found evidence
	for _, results := range pairs {
		found.add(results[base].In(s.Unit), results[head].In(s.Unit))
	}
	if len(found) < len(pairs) {
		return false
	}
	if s.layouts[l] = append(s.layouts[l], in); l == short {
		s.short = append(s.short, found...)
	} else {
		s.full = append(s.full, found...)
	}
	return true
}

func (s *series) isUndecided() bool { return s.Verdict == verdict.Inconclusive }

func (s *series) limit() measure.Threshold { return s.unit.Threshold(s.threshold) }

// judge decides the series if it can. The chance of a false alarm is divided among all benchmarks (Bonferroni). A
// series that has passed may be sampled on, to see whether it has improved. Only a narrow pass can then be taken
// back.
func (s *series) judge(benchmarks int, costs [lengths]time.Duration) {
	if s.question != nil {
		s.ask(costs)
		return
	}
	if !s.isUndecided() && !s.isWorthMore() {
		return
	}
	j, isSteady := s.judgeCounts(costs[full])
	if !isSteady {
		j = s.lengths(costs).Judge(s.limit(), benchmarks)
		if s.onAlignment = len(s.full) > 0 && s.hangsOnAlignment(j.Ratio.Center); s.onAlignment {
			if j.Decision == measure.Worse { // more pairs may still move the estimate
				j.ShortHelps, j.FullHelps = costs[short] > 0, costs[short] == 0
			}
			j.Decision, j.ToGo = measure.Undecided, measure.Never
		}
	}
	hasPassed := !s.isUndecided() && !s.isInDoubt()
	if s.last = j; j.Pairs == 0 || hasPassed && j.Decision != measure.Better && j.Decision != measure.NoWorse {
		return
	}
	if !hasPassed && j.Decision == measure.NoWorse {
		s.passedWith = j.Pairs
	}
	if len(s.full) > 0 {
		s.Describe(s.full.of(base), s.full.of(head))
	}
	if !s.unit.Counted && *s.Old > 0 {
		*s.New = *s.Old * j.Ratio.Center // the head's own median may be from when the machine had another pace
	}
	s.Samples = [sides]int{j.Pairs, j.Pairs}
	s.Decide(verdict.VerdictOf(j.Decision), j.Ratio)
}

// lengths is the evidence as the measuring core takes it. A full pair has only one of the two alignments, which adds
// noise. Where the short pairs have measured what that very layout's alignment does, it is subtracted. That is a
// control variate: its mean over all layouts is zero, so it adds no bias.
func (s *series) lengths(costs [lengths]time.Duration) measure.Lengths {
	l := s.unalignedLengths(costs)
	if means, differences := s.mirrors(); stats.Opposed(differences, means, measure.Alpha) > 0 {
		l.Full = measure.Pairs{}
		for i := range s.full {
			logRatio := s.full.logRatio(i)
			if k := slices.Index(s.layouts[short], s.layouts[full][i]); k >= 0 {
				logRatio -= differences[k]
			}
			l.Full.Add(math.Exp(logRatio), 1)
		}
	}
	return l
}

// unalignedLengths is lengths without that correction, which needs the layouts.
func (s *series) unalignedLengths(costs [lengths]time.Duration) measure.Lengths {
	l := measure.Lengths{FullCost: costs[full], ShortCost: costs[short]}
	means, _ := s.mirrors()
	for _, mean := range means {
		l.Short.Add(math.Exp(mean), 1)
	}
	for i := range s.full {
		l.Full.Add(math.Exp(s.full.logRatio(i)), 1)
	}
	return l
}

// roundingOf is by how much two equal counts may differ. They are rounded down, so bytes that a run allocates once can
// tip one side over.
func roundingOf(unit string) float64 {
	if unit == "B/op" {
		return 1
	}
	return 0
}

// judgeCounts decides a counted unit whose full runs leave no doubt.
func (s *series) judgeCounts(fullCost time.Duration) (_ measure.Judgement, isSteady bool) {
	if !s.unit.Counted {
		return measure.Judgement{}, false
	}
	j := measure.Judgement{Pairs: len(s.full)}
	undecided := measure.Judgement{Pairs: len(s.full), FullHelps: true, ToGo: fullCost}
	if len(s.full) == 0 {
		return undecided, true
	}
	if !slices.ContainsFunc(s.full, func(pair [sides]float64) bool { return math.Abs(pair[head]-pair[base]) > roundingOf(s.Unit) }) {
		j.Decision, j.Ratio = measure.NoWorse, measure.Interval{Center: 1, Low: 1, High: 1}
		return j, true
	}
	decision, ratio, steady := s.unit.DecideSteady(s.full.of(base), s.full.of(head), s.threshold)
	if steady && len(s.full) >= measure.FewestPairs {
		j.Decision, j.Ratio = decision, ratio
		return j, true
	}
	// Until a third pair shows whether the counts are steady, no interval may pass one more allocation.
	undecided.Ratio = measure.Unbounded(ratio.Center)
	return undecided, steady && decision == measure.Worse
}

func (s *series) wantsFull() bool  { return s.last.FullHelps }
func (s *series) wantsShort() bool { return s.last.ShortHelps }

func (s *series) looksWorse() bool {
	if s.question != nil {
		return false
	}
	if s.last.Pairs == 0 {
		return s.limit().At(s.pilot) == measure.Worse
	}
	return !s.onAlignment && s.limit().At(s.last.Ratio.Center) == measure.Worse
}

// isInDoubt reports whether it has passed so narrowly that another full pair may take that back.
func (s *series) isInDoubt() bool {
	return !s.isUndecided() && s.last.FullHelps && s.last.Decision != measure.Undecided
}

// isWorthMore reports whether a series that is decided should have time that is left over.
func (s *series) isWorthMore() bool { return s.isInDoubt() || s.looksBetter() }

// looksBetter reports whether it has passed with an estimate that a few more pairs may make an improvement.
func (s *series) looksBetter() bool {
	const timesAsMany = 3
	return s.Verdict == verdict.OK && s.last.Pairs < timesAsMany*s.passedWith && s.limit().At(s.last.Ratio.Center) == measure.Better
}

// isWorseInEachPair reports whether every pair so far is beyond the threshold, while they are still few. The default
// budget is extended for such a series.
func (s *series) isWorseInEachPair() bool {
	const mostFull, mostShort = 8, 32
	all := slices.Concat(s.full, s.short)
	for i := range all {
		if s.limit().At(math.Exp(all.logRatio(i))) != measure.Worse {
			return false
		}
	}
	return len(s.full) < mostFull && len(s.short) < mostShort
}
