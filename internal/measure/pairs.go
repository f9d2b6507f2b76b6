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
