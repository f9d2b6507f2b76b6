package measure

import "math"

// Pairs estimates a ratio from pairs of samples. The two samples of a pair are taken close together, so that the
// machine's pace cancels. Each comes from a fresh process, so that the pairs are independent: within one process the
// same placement in memory would bias them all. One observation is the logarithm of a pair's ratio.
//
// The zero Pairs is empty.
type Pairs struct{ logs Sequence }

// Add takes a pair of positive samples. The ratio is a over b.
func (p *Pairs) Add(a, b float64) { p.logs.Add(math.Log(a / b)) }

// Len is the number of pairs.
func (p Pairs) Len() int { return p.logs.Len() }

// Ratio is the estimate with its 95 % interval.
func (p Pairs) Ratio() Interval { return p.logs.Interval(Alpha).Map(math.Exp) }

// mostFalseAlarms bounds the chance of a false alarm on one benchmark, however few there are.
const mostFalseAlarms = Alpha / 10

// Decide judges a ratio of new to old that is one of so many. It may be called after every pair.
//
// Where the truth lies exactly on the threshold, the chance of ever finding it NoWorse is at most Alpha.
// The chance of ever finding it wrongly Worse is at most a tenth of that, and at most Alpha for all comparisons together.
func (p Pairs) Decide(t Threshold, comparisons int) (Decision, Interval) {
	return p.decide(t, levelsFor(comparisons))
}

// levels are the chances of a wrong pass and of a wrong alarm.
type levels struct{ pass, alarm float64 }

func levelsFor(comparisons int) levels {
	return levels{Alpha, min(mostFalseAlarms, Alpha/float64(comparisons))}
}

func (l levels) times(share float64) levels { return levels{share * l.pass, share * l.alarm} }

// decide gives the bounds that matter: how bad it is at least, at the level of an alarm, and at most, at that of a pass.
// A gain raises no alarm, so the latter is enough for Better.
func (p Pairs) decide(t Threshold, l levels) (Decision, Interval) {
	strict, lenient := p.logs.Interval(l.alarm).Map(math.Exp), p.logs.Bounds(l.pass).Map(math.Exp)
	bounds := Interval{strict.Center, strict.Low, lenient.High}
	if t.HigherIsBetter {
		bounds.Low, bounds.High = lenient.Low, strict.High
	}
	switch decision, _ := t.Decide(bounds, bounds); decision {
	case Worse:
		return Worse, strict
	case Undecided:
		return Undecided, bounds
	default:
		return decision, lenient
	}
}

// A Decision is where a ratio of new to old stands to a Threshold.
type Decision int

// The decisions. Only Undecided wants more pairs.
const (
	Undecided Decision = iota
	NoWorse            // than the threshold allows
	Worse              // beyond the threshold
	Better             // beyond the threshold
)

// A Threshold is how much worse a figure may get.
type Threshold struct {
	// Share is 0.02 for 2 %.
	Share          float64
	HigherIsBetter bool
}

// At is the decision on a ratio that is known exactly.
func (t Threshold) At(ratio float64) Decision {
	exactly := Interval{ratio, ratio, ratio}
	decision, _ := t.Decide(exactly, exactly)
	return decision
}

// Decide gives the decision on a ratio of new to old, and the interval that it rests on. An alarm needs
// all of the strict interval beyond the threshold. A pass needs all of the lenient one within it: a pass
// must hold for every benchmark anyway, so their number adds no risk.
func (t Threshold) Decide(strict, lenient Interval) (Decision, Interval) {
	// How much worse it is, at least and at most.
	worse := func(i Interval) (least, most float64) {
		if t.HigherIsBetter {
			return 1 - i.High, 1 - i.Low
		}
		return i.Low - 1, i.High - 1
	}
	least, most := worse(strict)
	_, lenientMost := worse(lenient)
	const rounding = 1e-12
	switch {
	case least > t.Share+rounding:
		return Worse, strict
	case most < -t.Share-rounding:
		return Better, strict
	case lenientMost <= t.Share+rounding:
		return NoWorse, lenient
	}
	return Undecided, strict
}
