package stats

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// A noise draws the error in the logarithm of one pair's ratio. Each has the mean 0 and about the deviation 1.
type noise func(*rand.Rand) float64

var noises = map[string]noise{
	"normal": (*rand.Rand).NormFloat64,
	// Student's t with three degrees of freedom has no fourth moment.
	"heavy tails": func(r *rand.Rand) float64 {
		a, b, c := r.NormFloat64(), r.NormFloat64(), r.NormFloat64()
		return r.NormFloat64() / math.Sqrt(a*a+b*b+c*c)
	},
	// An interruption only ever slows a sample down, and hits either one.
	"spikes on one side of a pair": func(r *rand.Rand) float64 {
		spike := func() float64 { return 3 * r.ExpFloat64() * float64(r.IntN(20)/19) }
		return 0.3*r.NormFloat64() + spike() - spike()
	},
	// Always the same side has delays, which are a part of its mean.
	"normal, and delays on the new side": func(r *rand.Rand) float64 { return (r.NormFloat64() + r.ExpFloat64() - 1) / math.Sqrt2 },
	"normal, and delays on the old side": func(r *rand.Rand) float64 { return (r.NormFloat64() - r.ExpFloat64() + 1) / math.Sqrt2 },
}

const simulatedSeries = 20_000

// misses gives the largest share of series whose interval misses, among series of few and of many rounds.
func misses(t *testing.T, name string, draw noise) (most float64) {
	const truth, deviation = 1.02, 0.02
	r, row := rand.New(rand.NewPCG(1, 2)), ""
	for _, rounds := range []int{5, 8, 32} {
		share := 0.0
		for range simulatedSeries {
			var a, b Times
			for range rounds {
				pace := 100 + 50*r.Float64()
				a, b = append(a, pace*truth*math.Exp(deviation*draw(r))), append(b, pace)
			}
			if ratio := a.Over(b); ratio.Low > truth || ratio.High < truth {
				share += 1.0 / simulatedSeries
			}
		}
		most, row = max(most, share), row+fmt.Sprintf(" %.1f %% |", 100*share)
	}
	t.Logf("\n| %s |%s", name, row)
	return most
}

func TestTheMeansIntervalHolds(t *testing.T) {
	for name, draw := range noises {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			allowed := Alpha + 0.005              // three standard errors of the simulation
			if strings.Contains(name, "delays") { // as docs/method.md says
				allowed = 0.07
			}
			if share := misses(t, name, draw); share > allowed || share < 0.03 {
				t.Error("it misses more often than it says, or is far vaguer than it need be")
			}
		})
	}
}

// No rule for a mean can allow for what it has not yet seen. docs/method.md gives this rate.
func TestTheMeansIntervalWhereAllNoiseLeansOneWay(t *testing.T) {
	t.Parallel()
	if misses(t, "nothing but delays of one rival", func(r *rand.Rand) float64 { return r.ExpFloat64() - 1 }) > 0.13 {
		t.Error("it misses more often than the docs say")
	}
}

// The figures are those of a table of Student's t.
func TestTheIntervalIsStudents(t *testing.T) {
	if got := Mean([]float64{1, 2, 3, 4, 5}, Alpha); got.Center != 3 || math.Abs(got.High-(3+2.7764*math.Sqrt(0.5))) > 1e-4 || math.Abs(got.Low+got.High-6) > 1e-9 {
		t.Errorf("got %+v", got)
	}
	if got := Mean([]float64{7}, Alpha); got.Center != 7 || got.Bounded() {
		t.Errorf("one observation gives %+v", got)
	}
}

func TestTheIntervalOfAnExponentHolds(t *testing.T) {
	const truth, rounds = 1.5, 4
	r, sizes, missed := rand.New(rand.NewPCG(3, 4)), []float64{1000, 2000, 4000, 8000}, 0.0
	for range simulatedSeries {
		times := make([]Times, len(sizes))
		for range rounds {
			pace := 1 + r.Float64()
			for i, size := range sizes {
				times[i] = append(times[i], pace*math.Pow(size, truth)*math.Exp(0.05*float64(1+i)*r.NormFloat64()))
			}
		}
		if k := Exponent(sizes, times); k.Low > truth || k.High < truth {
			missed += 1.0 / simulatedSeries
		}
	}
	if math.Abs(missed-Alpha) > 0.005 {
		t.Errorf("it misses %.1f %% of the time", 100*missed)
	}
}

// race gives some rivals so many rounds.
func race(rounds int, rivals ...func() float64) Field {
	f := Field{Times: make([]Times, len(rivals))}
	for round := range rounds {
		for rival, sample := range rivals {
			f.Times[rival].Record(round, float64(1+round%3)*sample()) // the machine's pace wanders
		}
	}
	return f
}

func steady(r *rand.Rand, time float64) func() float64 {
	return func() float64 { return time * math.Exp(0.015*r.NormFloat64()) }
}

func TestAnErraticRivalJoinsNoOthersInOneRank(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	erratic := func() float64 { return math.Pow(16, 2*r.Float64()-1) }
	var tied, apart int
	for range 200 {
		f := race(24, erratic, steady(r, 1), steady(r, 1), steady(r, 1.05), steady(r, 2), steady(r, 4))
		s := f.Standings()
		if s[1].Rank >= s[4].Rank || s[4].Rank >= s[5].Rank {
			t.Fatalf("1, 2 and 4 are out of order: %+v", s)
		}
		if s[1].Rank == s[2].Rank {
			tied++
		}
		if s[1].Rank < s[3].Rank {
			apart++
		}
	}
	if tied < 190 || apart < 195 {
		t.Errorf("of 200, the twins tie in %d, and 1.05 is told from 1 in %d", tied, apart)
	}
}

func TestRanksCountThoseAheadAndNameTheRest(t *testing.T) {
	f := Field{Times: []Times{{2, 2, 2, 2}, {1, 1, 1, 1}, {0.5, 8, 0.25, 16}, {1.005, 1.005, 1.005, 1.005}, {0, 900, 901, 902}}}
	var ranks []int
	s := f.Standings()
	for _, standing := range s {
		ranks = append(ranks, standing.Rank)
	}
	if !slices.Equal(ranks, []int{3, 1, 1, 1, 5}) || !slices.Equal(s[0].Undecided, []int{2}) || s[1].Undecided != nil {
		t.Errorf("got %+v", s)
	}
	if s[0].Ratio != (Interval{2, 2, 2}) || s[0].Time != 2 || f.Fastest() != 1 {
		t.Errorf("got %+v, and %d as the fastest", s[0], f.Fastest())
	}
}

func TestQualityComesBeforeTime(t *testing.T) {
	f := Field{Times: []Times{{1, 1, 1}, {9, 9, 9}, {5, 5, 5}}, Quality: func(a, b int) int { return min(b, 1) - min(a, 1) }}
	if s := f.Standings(); s[0].Rank != 3 || s[1].Rank != 2 || s[2].Rank != 1 || s[0].Ratio.Center != 1 {
		t.Errorf("got %+v", s)
	}
}

func TestAFieldIsSettledOnceRatiosArePreciseAndRivalsInOrderOrLevel(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	for name, c := range map[string]struct {
		Field
		isSettled bool
	}{
		"far apart":      {race(20, steady(r, 1), steady(r, 2)), true},
		"level":          {race(40, steady(r, 1), steady(r, 1)), true},
		"too few rounds": {race(3, steady(r, 1), steady(r, 2)), false},
		"erratic":        {race(20, steady(r, 1), func() float64 { return 2 + 2*r.Float64() }), false},
	} {
		if c.ByMedian = true; c.IsSettled() != c.isSettled {
			t.Errorf("%s: %+v", name, c.Standings())
		}
	}
}
