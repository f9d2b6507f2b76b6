package measure

import (
	"iter"
	"math"
	"time"
)

// Times are one rival's samples, by round: its mean time for an operation, or zero where it sat
// the round out. Two rivals' samples from one round are a pair.
type Times []float64

// Record sets the sample of a round, which counts from 0.
func (t *Times) Record(round int, time float64) {
	*t = append(*t, make(Times, max(0, round+1-len(*t)))...)
	(*t)[round] = time
}

// Mean is the mean of the samples.
func (t Times) Mean() float64 {
	var sum, n float64
	for time := range t.pairedWith(t) {
		sum, n = sum+time, n+1
	}
	return sum / n
}

// Over estimates how many times as long t's operations take as u's.
func (t Times) Over(u Times) (p Pairs) {
	for a, b := range t.pairedWith(u) {
		p.Add(a, b)
	}
	return p
}

func (t Times) pairedWith(u Times) iter.Seq2[float64, float64] {
	return func(yield func(a, b float64) bool) {
		for round := range min(len(t), len(u)) {
			if t[round] > 0 && u[round] > 0 && !yield(t[round], u[round]) {
				return
			}
		}
	}
}

// A Field is the rivals on one workload. They go by their index.
type Field struct {
	Times []Times
	// Quality, if set, orders rivals before time does. It is negative where a's answers are better than b's.
	Quality func(a, b int) int
	// ByMedian estimates each ratio by the median of its pairs, and not by their geometric mean.
	ByMedian bool
}

// What counts as a difference, and as precise enough. Neither is a part of the statistical rule.
const (
	// Times within tieMargin of each other are a tie however exactly they are known: the
	// place of the same code in the executable can do as much.
	tieMargin = 1.01
	// A ratio needs no more pairs once it is known within aim, or within farAim of its own
	// logarithm. So 2× is wanted to 3 %, 10× to 5 % and 100× to 10 %.
	aim, farAim = 1.03, 0.02
)

// Fastest is the rival with the least mean time, in the rounds that it shares with each other.
// The arithmetic mean seldom picks an erratic rival, which would make every ratio vague.
func (f Field) Fastest() (fastest int) {
	for rival, times := range f.Times {
		var longer float64
		for a, b := range times.pairedWith(f.Times[fastest]) {
			longer += a - b
		}
		if longer < 0 {
			fastest = rival
		}
	}
	return fastest
}

// ratio is a's time over b's.
func (f Field) ratio(a, b int) Interval {
	if a == b {
		return Interval{1, 1, 1}
	}
	var ratios []float64
	for x, y := range f.Times[a].pairedWith(f.Times[b]) {
		ratios = append(ratios, x/y)
	}
	if f.ByMedian && ratios != nil {
		return Median(ratios, Alpha/2)
	}
	return f.Times[a].Over(f.Times[b]).Ratio()
}

// order has [a][b] set if a is ahead of b beyond doubt: by its answers, by an interval that excludes
// a tie, or by being ahead of a third that is ahead of b.
func (f Field) order() [][]bool {
	ahead := make([][]bool, len(f.Times))
	for a := range ahead {
		ahead[a] = make([]bool, len(f.Times))
		for b := range ahead {
			if f.Quality != nil && f.Quality(a, b) != 0 {
				ahead[a][b] = f.Quality(a, b) < 0
			} else {
				ahead[a][b] = f.ratio(b, a).Low > tieMargin
			}
		}
	}
	for third := range ahead { // Warshall's transitive closure
		for a := range ahead {
			for b := range ahead {
				ahead[a][b] = ahead[a][b] || a != b && ahead[a][third] && ahead[third][b]
			}
		}
	}
	return ahead
}

// A Standing is a rival's place in its field.
type Standing struct {
	// Rank is one more than the number of rivals that are ahead of it beyond doubt. So an erratic
	// rival, which can be told from nobody, takes a good rank but cannot join two others in one.
	Rank int
	// Ratio is its time over the fastest's, and Time follows from that. A mean of its own would not
	// compare with the others', since rivals sit out different rounds and the machine's pace wanders.
	Ratio Interval
	Time  float64
	// Undecided are the rivals with a better rank that it could not be told from.
	Undecided []int
}

// Standings has each rival's. Every rival must have a sample.
func (f Field) Standings() []Standing {
	standings := make([]Standing, len(f.Times))
	ahead, fastest := f.order(), f.Fastest()
	for b := range standings {
		ratio := f.ratio(b, fastest)
		standings[b] = Standing{Rank: 1, Ratio: ratio, Time: ratio.Center * f.Times[fastest].Mean()}
		for a := range standings {
			if ahead[a][b] {
				standings[b].Rank++
			}
		}
	}
	for b := range standings {
		for a := range standings {
			if standings[a].Rank < standings[b].Rank && !ahead[a][b] {
				standings[b].Undecided = append(standings[b].Undecided, a)
			}
		}
	}
	return standings
}

// A Need is what more pairs of a rival could bring.
type Need int

// The needs, from the least to the greatest.
const (
	// Precision is a narrower interval for its ratio to the fastest.
	Precision Need = iota
	// Order is a decision against a rival whose interval overlaps, which can change the ranks.
	Order
	// Start is either of those while there are under usefulPairs.
	Start
)

// usefulPairs give an interval that is over three times as narrow as that of FewestPairs, which can miss a
// difference of ten times.
const usefulPairs = 5

// Allowance is the most time that a rival may have used, and still get another round for this need. all is the time
// for so many rivals together. The allowance is several even shares, since most rivals need less than one. A Start
// is served even when the time is up, and is allowed a second at least.
func (n Need) Allowance(all time.Duration, rivals int, timeIsUp bool) time.Duration {
	share := all / time.Duration(rivals)
	switch {
	case n == Start:
		return max(4*share, time.Second)
	case timeIsUp:
		return 0
	case n == Order:
		return 4 * share
	}
	return 2 * share
}

// MostRounds ends the attempt to place a rival that is hopelessly erratic.
const MostRounds = 64

// NextRound says which rivals should take part in another round, or returns nil if none should.
// affords reports whether a rival still has time for a need.
func (f Field) NextRound(affords func(rival int, need Need) bool) (takesPart []bool) {
	ahead, fastest := f.order(), f.Fastest()
	pick := func(a, b int) {
		if takesPart == nil {
			takesPart = make([]bool, len(f.Times))
		}
		takesPart[a], takesPart[b], takesPart[fastest] = true, true, true // every ratio needs the fastest
	}
	pairs := func(a, b int) int { return f.Times[a].Over(f.Times[b]).Len() }
	bothAfford := func(a, b int, need Need) bool {
		if pairs(a, b) < usefulPairs {
			need = Start
		}
		return affords(a, need) && affords(b, max(need, Order)) // for Precision, b is the fastest, which all need
	}
	for a := range f.Times {
		if pairs(a, fastest) < FewestPairs || !isPrecise(f.ratio(a, fastest)) && bothAfford(a, fastest, Precision) {
			pick(a, fastest)
		}
		for b := range a {
			if !ahead[a][b] && !ahead[b][a] && !isLevel(f.ratio(a, b)) && bothAfford(a, b, Order) {
				pick(a, b)
			}
		}
	}
	return takesPart
}

// IsSettled reports whether no rival needs another round, however much time there is.
func (f Field) IsSettled() bool { return f.NextRound(func(int, Need) bool { return true }) == nil }

// InNeed is NextRound for a caller that has the field's rivals in a list.
func InNeed[Rival any](f Field, rivals []Rival, affords func(Rival, Need) bool) (picked []Rival) {
	for i, takesPart := range f.NextRound(func(i int, need Need) bool { return affords(rivals[i], need) }) {
		if takesPart {
			picked = append(picked, rivals[i])
		}
	}
	return picked
}

func isPrecise(ratio Interval) bool {
	return math.Log(ratio.High/ratio.Center) <= max(math.Log(aim), farAim*math.Log(ratio.Center))
}

// isLevel reports whether any difference is known to be too small to chase.
func isLevel(ratio Interval) bool { return 1/aim < ratio.Low && ratio.High < aim }
