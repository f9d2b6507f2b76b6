package measure

import "math"

// A Want is which runs would help to answer a question. The zero Want means that it is answered.
type Want struct {
	Short, Full bool
	// Owed means that no budget should hold these back: there is not even an interval yet, or an alarm is likely.
	Owed bool
}

// Wants is the Want of a judgement.
func (j Judgement) Wants() Want {
	if j.Decision != Undecided {
		return Want{}
	}
	return Want{Short: j.ShortHelps, Full: j.FullHelps}
}

// Or is the Want of two questions on the same runs.
func (w Want) Or(v Want) Want { return Want{w.Short || v.Short, w.Full || v.Full, w.Owed || v.Owed} }

// Ratio is the estimate, with an interval that misses with a chance of at most alpha. It is from the short runs as
// long as the full ones bear them out, to within half of the threshold.
func (l Lengths) Ratio(t Threshold, alpha float64) Interval {
	switch {
	case l.ShortCost == 0:
		return l.Full.logs.Interval(alpha).Map(math.Exp)
	case l.agree(t) && l.Short.Len() > 0:
		return l.Short.logs.Interval((1 - fullShare) * alpha).Map(math.Exp)
	}
	return l.Full.logs.Interval(fullShare * alpha).Map(math.Exp)
}

// Narrow says what it takes to know the ratio to within a share, such as 0.01.
func (l Lengths) Narrow(t Threshold, share float64) Want {
	ratio, byShort := l.Ratio(t, Alpha), l.ShortCost > 0 && l.agree(t)
	isWide := ratio.High > ratio.Center*(1+share)
	return Want{Short: isWide && byShort, Full: isWide && !byShort || l.Full.Len() == 0, Owed: !ratio.Bounded()}
}

// Pressing makes a want owed while the estimate lies beyond the threshold, on either side. A large change is confirmed
// within a few pairs, and a slight one may never be. So no more than a few times the fewest are owed.
func (l Lengths) Pressing(t Threshold, w Want) Want {
	const mostFull, mostShort = 2 * FewestPairs, 8 * FewestPairs
	isBeyond := t.At(l.Ratio(t, Alpha).Center) != NoWorse
	w.Owed = w.Owed || (w.Short || w.Full) && isBeyond && l.Full.Len() < mostFull && l.Short.Len() < mostShort
	return w
}

// JudgeBothWays is Judge for a change of either sign. Worse and Better each have the error rate of an alarm, and
// NoWorse means that it is within the threshold on both sides.
func (l Lengths) JudgeBothWays(t Threshold, comparisons int) (Decision, Want) {
	const ways = 2
	loss, gain := l.Judge(t, ways*comparisons), l.Judge(Threshold{t.Share, !t.HigherIsBetter}, ways*comparisons)
	switch {
	case loss.Decision == Worse:
		return Worse, Want{}
	case gain.Decision == Worse:
		return Better, Want{}
	case loss.Decision == Undecided || gain.Decision == Undecided:
		return Undecided, loss.Wants().Or(gain.Wants())
	}
	return NoWorse, Want{}
}
