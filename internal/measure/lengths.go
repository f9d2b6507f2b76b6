package measure

import (
	"math"
	"time"

	"gonum.org/v1/gonum/stat/distuv"
)

// Lengths is what runs of two lengths say of a ratio of new to old.
//
// The question is about full runs. But much of a pair's noise is variance between processes, which a longer run does
// not lessen. So the same time buys a far narrower interval from many short runs. They stand in for full runs only
// as long as those bear them out. A cost that comes late in a run, or a set-up that only a long run amortises, makes
// the two differ, and full runs then decide alone.
//
// Either series can decide, so the error rates are divided between them.
type Lengths struct {
	// An observation in Short is the mean of ShortPairsEach pairs.
	Full, Short Pairs
	// FullCost and ShortCost are the time that one more observation takes. ShortCost is zero where there are no short runs.
	FullCost, ShortCost time.Duration
}

// ShortPairsEach is two, so that they can be a layout and its mirror.
const ShortPairsEach = 2

const (
	// fullShare of the error rates is for the full runs, where there are short ones too.
	fullShare = 0.2
	// One full run can be disturbed, so short runs raise no alarm without two.
	fullForAlarm = 2
	// Short runs may be undecided only because they differ from full ones. So after twice shortPerFull of them
	// there is a second full pair, and another at each doubling.
	shortPerFull = 16
	// mostForeseen is the number of observations beyond which a decision is not thought worth waiting for.
	mostForeseen = 2000
)

// Never is the time to go where the estimate lies on the threshold itself.
const Never = time.Duration(math.MaxInt64)

// A Judgement is a decision and what it rests on, or else how to get one.
type Judgement struct {
	Decision Decision
	Ratio    Interval
	Pairs    int
	// ToGo is about how much more sampling would decide it, if the estimate holds.
	ToGo time.Duration
	// ShortHelps means that more short runs may decide it, and FullHelps that a full one is needed more. Beside a pass,
	// that means that the few full runs only just bear it out, so that another is worth making if there is time.
	ShortHelps, FullHelps bool
}

// Judge decides a ratio that is one of so many comparisons, or says which length of run would help. It may be called
// after every pair. Where the ratio does not depend on the length, its error rates are those of Pairs.Decide.
//
// The full runs decide whenever they can. Otherwise the short runs propose a decision, and the full ones may veto it.
func (l Lengths) Judge(t Threshold, comparisons int) Judgement {
	all := levelsFor(comparisons)
	if l.ShortCost == 0 || !l.agree(t) {
		return l.judgeFull(t, all)
	}
	full, short := l.judgeFull(t, all.times(fullShare)), l.Short.judge(t, all.times(1-fullShare), l.ShortCost)
	short.Pairs = ShortPairsEach*short.Pairs + full.Pairs
	switch {
	case full.Decision != Undecided:
		return full
	case l.Short.Len() == 0: // short runs are cheaper, so try those next
		full.ShortHelps, full.FullHelps, full.ToGo = true, false, short.ToGo
		return full
	case short.Decision == Undecided: // go on with them, and add a full pair if one is due or would decide sooner
		isCheaper := l.Full.Len() > 1 && full.ToGo < short.ToGo
		if isCheaper {
			short.ToGo = full.ToGo
		}
		short.ShortHelps, short.FullHelps = true, isCheaper || l.Short.Len()>>l.Full.Len() >= shortPerFull
	case l.Full.Len() == 0: // nothing can bear the short runs out yet
		short.Decision, short.FullHelps, short.ToGo = Undecided, true, l.FullCost
	case !l.confirm(t, short.Decision): // the veto
		full.ToGo = min(full.ToGo, time.Duration(l.Full.Len())*l.FullCost)
		return full
	case short.Decision != Worse: // a pass stands, though a near one deserves another full pair
		halfway := Threshold{t.Share / 2, t.HigherIsBetter}
		short.FullHelps = l.Full.Len() < FewestPairs && halfway.At(math.Exp(l.Full.logs.mean)) == Worse
	}
	return short
}

func (l Lengths) judgeFull(t Threshold, at levels) Judgement {
	j := l.Full.judge(t, at, l.FullCost)
	j.FullHelps = j.Decision == Undecided
	return j
}

// judge decides on one series, whose observations take cost each. If it cannot, it foresees how many more would, by
// letting the series grow with its mean and deviation unchanged.
func (p Pairs) judge(t Threshold, l levels, cost time.Duration) Judgement {
	j := Judgement{Pairs: p.Len()}
	if j.Decision, j.Ratio = p.decide(t, l); j.Decision != Undecided {
		return j
	}
	j.ToGo = Never
	for n := p.Len() + 1; n <= mostForeseen; n += 1 + n/8 {
		if decision, _ := (Pairs{p.logs.grownTo(n)}).decide(t, l); decision != Undecided {
			j.ToGo = time.Duration(n-p.Len()) * cost
			break
		}
	}
	return j
}

// The two checks below can only hold a decision back, so they may be Student's, as for one look.
// A few full pairs cannot tell their own noise. It is taken to be no less than that of one short pair.

// fullError is the margin for the mean of the full pairs, on one side, at a level.
func (l Lengths) fullError(alpha float64) float64 {
	student := distuv.StudentsT{Sigma: 1, Nu: float64(l.Short.Len() - 1)}
	deviation := max(l.Short.logs.deviation()*math.Sqrt(ShortPairsEach), l.Full.logs.deviation())
	return student.Quantile(1-alpha) * deviation / math.Sqrt(float64(l.Full.Len()))
}

// agree reports whether the means of the two lengths differ by no more than noise, and half the threshold.
func (l Lengths) agree(t Threshold) bool {
	if l.Full.Len() == 0 || l.Short.Len() < FewestPairs {
		return true
	}
	bothErrors := l.fullError(Alpha/2) * math.Sqrt(1+float64(l.Full.Len())/float64(ShortPairsEach*l.Short.Len()))
	return math.Abs(l.Full.logs.mean-l.Short.logs.mean) <= bothErrors+t.Share/2
}

// confirm reports whether the full pairs' mean lies on a decision's side of the threshold, and for an alarm by more
// than its error.
func (l Lengths) confirm(t Threshold, d Decision) bool {
	mean := l.Full.logs.mean
	if d != Worse {
		return t.At(math.Exp(mean)) != Worse
	}
	margin := l.fullError(Alpha)
	return l.Full.Len() >= fullForAlarm && t.At(math.Exp(mean-margin)) == Worse && t.At(math.Exp(mean+margin)) == Worse
}
