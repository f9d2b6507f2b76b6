package measure

import (
	"math"
	"math/rand/v2"
	"slices"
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

const (
	simulatedSeries = 100_000
	mostLooks       = 32
)

// misses simulates series, and looks at the interval after every pair. A miss at any look counts.
func misses(t *testing.T, name string, draw noise) (share float64) {
	const truth, deviation = 1.02, 0.02
	r := rand.New(rand.NewPCG(1, 2))
	for range simulatedSeries {
		var p Pairs
		for range mostLooks {
			pace := 100 + 50*r.Float64()
			p.Add(pace*truth*math.Exp(deviation*draw(r)), pace)
			if ratio := p.Ratio(); ratio.Low > truth || ratio.High < truth {
				share += 1.0 / simulatedSeries
				break
			}
		}
	}
	t.Logf("\n| %s | %.1f %% |", name, 100*share)
	return share
}

func TestTheMeansIntervalHolds(t *testing.T) {
	for name, draw := range noises {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if share := misses(t, name, draw); share > Alpha || share < 0.01 {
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

// The statistic is written out here as the paper has it, and must reach its limit at the interval's ends.
func TestTheIntervalSolvesThePublishedStatistic(t *testing.T) {
	xs := []float64{0.3, -1.2, 0.8, 2.5, 0.1, -0.4}
	var s Sequence
	for i, x := range xs {
		if s.Add(x); s.Interval(Alpha).Bounded() != (i+1 >= FewestPairs) {
			t.Errorf("%d observations give %+v", i+1, s.Interval(Alpha))
		}
	}
	statistic := func(mu float64) float64 {
		var sum, squares float64
		for _, x := range xs {
			sum, squares = sum+x-mu, squares+(x-mu)*(x-mu)
		}
		n, c2 := float64(len(xs)), priorPrecision
		return math.Sqrt(c2/(n+c2)) * math.Pow((n+c2)*squares/((n+c2)*squares-sum*sum), n/2)
	}
	both := s.Interval(Alpha)
	for _, got := range []float64{statistic(both.Low), statistic(both.High)} {
		if math.Abs(got*Alpha-1) > 1e-9 {
			t.Errorf("the statistic is %v at an end", got)
		}
	}
}

// race samples a field as it asks, for at most so many rounds, and counts each rival's samples.
func race(rounds int, rivals ...func() float64) (f Field, samples []int) {
	f.Times, samples = make([]Times, len(rivals)), make([]int, len(rivals))
	for round := range rounds {
		for rival, takesPart := range f.NextRound(func(int, Need) bool { return true }) {
			if takesPart {
				f.Times[rival].Record(round, float64(1+round%3)*rivals[rival]()) // the machine's pace wanders
				samples[rival]++
			}
		}
	}
	return f, samples
}

func steady(r *rand.Rand, time float64) func() float64 {
	return func() float64 { return time * math.Exp(0.015*r.NormFloat64()) }
}

func TestAnErraticRivalJoinsNoOthersInOneRank(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	erratic := func() float64 { return math.Pow(16, 2*r.Float64()-1) }
	var tied, apart int
	for range 200 {
		f, _ := race(24, erratic, steady(r, 1), steady(r, 1), steady(r, 1.05), steady(r, 2), steady(r, 4))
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
	if !slices.Equal(ranks, []int{3, 1, 1, 1, 4}) || !slices.Equal(s[0].Undecided, []int{2}) || s[1].Undecided != nil {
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

func TestRoundsGoToCloseRivals(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	var near, far int
	for range 100 {
		_, samples := race(64, steady(r, 1), steady(r, 1.025), steady(r, 100))
		near, far = near+samples[1], far+samples[2]
	}
	if far > 450 || near < 3*far {
		t.Errorf("in 100 races the close rival got %d rounds, and the far one %d", near, far)
	}
	f := Field{Times: []Times{{1, 2, 1, 2, 1}, {2, 1, 2, 1, 2}}}
	if next := f.NextRound(func(rival int, _ Need) bool { return rival == 0 }); next != nil {
		t.Errorf("a rival goes on without a partner: %v", next)
	}
	f = Field{Times: []Times{{1, 2, 1}, {2, 1, 2}}}
	if next := f.NextRound(func(_ int, need Need) bool { return need.Allowance(0, 2, true) > 0 }); next == nil {
		t.Error("two rivals are left undecided after three pairs")
	}
}
