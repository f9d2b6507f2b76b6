package stats

import (
	"iter"
	"math"
)

// Times are one rival's samples, by round: its mean time for an operation, or zero where it has
// none. Two rivals' samples from one round are a pair.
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

// Over estimates how many times as long t's operations take as u's: the geometric mean of the pairs' ratios, with its
// 95 % interval. The two samples of a pair are taken close together, so that the machine's pace cancels. Each comes from
// a fresh process, so that the pairs are independent: within one, the same placement in memory would bias them all.
func (t Times) Over(u Times) Interval {
	var logs []float64
	for a, b := range t.pairedWith(u) {
		logs = append(logs, math.Log(a/b))
	}
	return Mean(logs, Alpha).Map(math.Exp)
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
	// A ratio is precise enough once its interval is within a factor of aim, or within farAim of the ratio's logarithm.
	// So 2× is wanted to 3 %, 10× to 5 % and 100× to 10 %.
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
	return f.Times[a].Over(f.Times[b])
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
	// Rank is one more than the number of rivals that are significantly faster. So a rival with a huge variance gets a
	// good rank, but does not make two others tie.
	Rank int
	// Ratio is its time over the fastest's, and Time follows from that. A mean of its own would not
	// agree with the ratio, since the machine's pace wanders.
	Ratio Interval
	Time  float64
	// Undecided lists the better-ranked rivals that are not significantly faster.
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

// IsSettled reports whether more pairs would add nothing: every ratio to the fastest is precise, and every two rivals
// are in order or level. Only a field that goes ByMedian may be sampled until then.
func (f Field) IsSettled() bool {
	ahead, fastest := f.order(), f.Fastest()
	for a := range f.Times {
		if !isPrecise(f.ratio(a, fastest)) {
			return false
		}
		for b := range a {
			if !ahead[a][b] && !ahead[b][a] && !isLevel(f.ratio(a, b)) {
				return false
			}
		}
	}
	return true
}

func isPrecise(ratio Interval) bool {
	return math.Log(ratio.High/ratio.Center) <= max(math.Log(aim), farAim*math.Log(ratio.Center))
}

// isLevel reports whether any difference is known to be too small to chase.
func isLevel(ratio Interval) bool { return 1/aim < ratio.Low && ratio.High < aim }
