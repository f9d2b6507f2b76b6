package stats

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
