package verdict

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/routebench/routebench/internal/stats"
)

var timing, allocations = Unit{Name: TimeUnit}, Unit{Name: AllocsUnit, Counted: true}

const (
	threshold, deviation = 0.02, 0.02
	longestSeries        = 64
	// measuredCorrelation is above the estimate for successive pairs of real benchmarks, which BENCH.md has.
	measuredCorrelation = 0.05
)

// A world draws one series, pair by pair. Its median lies on the threshold, so that any decision is wrong.
type world struct {
	name string
	unit Unit
	draw func(r *rand.Rand, series []Pair)
}

// noisy is a world whose noise, in the logarithm of a ratio, has the median 0.
func noisy(name string, noise func(r *rand.Rand, pair int) float64) world {
	return world{name, timing, func(r *rand.Rand, series []Pair) {
		for i := range series {
			pace := 100 + 50*r.Float64()
			series[i] = Pair{pace, pace * (1 + threshold) * math.Exp(deviation*noise(r, i))}
		}
	}}
}

func counting(name string, before, after func(r *rand.Rand) int) world {
	return world{name, allocations, func(r *rand.Rand, series []Pair) {
		for i := range series {
			series[i] = Pair{float64(before(r)), float64(after(r))}
		}
	}}
}

func oneOrTwo(r *rand.Rand) int { return 1 + r.IntN(2) }

var worlds = []world{
	noisy("normal noise", func(r *rand.Rand, _ int) float64 { return r.NormFloat64() }),
	noisy("heavy tails", func(r *rand.Rand, _ int) float64 { return r.NormFloat64() / r.NormFloat64() }),
	noisy("nothing but delays on the new side", func(r *rand.Rand, _ int) float64 { return r.ExpFloat64() - math.Ln2 }),
	noisy("nothing but delays on the old side", func(r *rand.Rand, _ int) float64 { return math.Ln2 - r.ExpFloat64() }),
	noisy("slower in a layout, and faster in its mirror", func(r *rand.Rand, pair int) float64 { return r.NormFloat64() + float64(2*(pair%2)-1) }),
	{fmt.Sprint("a serial correlation of ", measuredCorrelation), timing, func(r *rand.Rand, series []Pair) {
		for i, x := 0, r.NormFloat64(); i < len(series); i++ {
			x = measuredCorrelation*x + math.Sqrt(1-measuredCorrelation*measuredCorrelation)*r.NormFloat64()
			series[i] = Pair{1, (1 + threshold) * math.Exp(deviation*x)}
		}
	}},
	// The last tenth of a run bears the whole cost, and a pair is as noisy as plain runs are.
	{"a cost that only the end of a run meets", timing, func(r *rand.Rand, series []Pair) {
		const slices, late = 10, 10 * threshold
		for i := range series {
			series[i] = Pair{slices * math.Exp(0.06*r.NormFloat64()), (slices + late) * math.Exp(0.06*r.NormFloat64())}
		}
	}},
	counting("a count that varies by 2 % from process to process",
		func(r *rand.Rand) int { return int(math.Round(5000 * math.Exp(deviation*r.NormFloat64()))) },
		func(r *rand.Rand) int { return int(math.Round(5100 * math.Exp(deviation*r.NormFloat64()))) }),
}

// rates samples as the gate does, until there is a decision. The judge is that of a gate with one benchmark.
func (w world) rates(seed uint64, count, comparisons int) (passes, alarms float64) {
	r, j := rand.New(rand.NewPCG(seed, 2)), Policy{Default: threshold}.Judge(Key{}, w.unit, comparisons)
	series := make([]Pair, longestSeries)
	for range count {
		w.draw(r, series)
		var t tally
		decision := stats.Undecided
		for i := 0; i < len(series) && decision == stats.Undecided; i++ {
			t.add(j, series[i], series[0])
			decision = j.decide(t)
		}
		if decision == stats.Worse {
			alarms++
		} else if decision != stats.Undecided {
			passes++
		}
	}
	return passes / float64(count), alarms / float64(count)
}

const simulatedSeries = 50_000

func TestStatedErrorRatesHold(t *testing.T) {
	for _, w := range worlds {
		t.Run(w.name, func(t *testing.T) {
			t.Parallel()
			passes, alarms := w.rates(1, simulatedSeries, 1)
			t.Logf("\n| %s | %.1f %% | %.2f %% |", w.name, 100*passes, 100*alarms)
			if passes > stats.Alpha || alarms > mostFalseAlarms || passes == 0 {
				t.Error("it errs more often than it says, or is far vaguer than it need be")
			}
		})
	}
}

func TestStatedErrorRatesHoldForSmallCounts(t *testing.T) {
	t.Parallel()
	passes, _ := counting("", func(*rand.Rand) int { return 1 }, oneOrTwo).rates(2, simulatedSeries, 1)
	t.Logf("\n| one allocation more in half of the processes | %.1f %% | |", 100*passes)
	risen, _ := counting("", oneOrTwo, func(r *rand.Rand) int { return 1 + oneOrTwo(r) }).rates(3, simulatedSeries, 1)
	t.Logf("\n| one or two allocations, and now two or three | %.1f %% | |", 100*risen)
	_, alarms := counting("", oneOrTwo, oneOrTwo).rates(4, simulatedSeries, 1)
	t.Logf("\n| one or two allocations on both sides | | %.2f %% |", 100*alarms)
	if max(passes, risen) > stats.Alpha || alarms > mostFalseAlarms {
		t.Error("it errs more often than it says")
	}
}

func TestStatedErrorRatesHoldForAWholeGate(t *testing.T) {
	t.Parallel()
	const gates, shards, benchmarks, units = 1000, 4, 10, 3
	const series = shards * benchmarks * units
	alarmed := 0.0
	for seed := range uint64(gates) {
		if _, alarms := worlds[0].rates(seed, series, series); alarms > 0 {
			alarmed++
		}
	}
	t.Logf("\n| whole gates of 4 shards, each with 10 benchmarks in 3 units | | %.2f %% |", 100*alarmed/gates)
	if alarmed/gates > stats.Alpha {
		t.Error("it errs more often than it says")
	}
}

func TestClearCasesAreDecidedSoon(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for _, c := range []struct {
		ratio  float64
		higher bool
		want   stats.Decision
	}{{1, false, stats.NoWorse}, {1.05, false, stats.Worse}, {0.5, true, stats.Worse}, {1.005, true, stats.NoWorse}, {0.9, false, stats.Better}} {
		const count = 500
		j, pairs := Policy{Default: threshold}.Judge(Key{}, Unit{HigherIsBetter: c.higher}, 10), 0
		for range count {
			var series []Pair
			for j.Judge(series).Decision == stats.Undecided {
				series = append(series, Pair{1, c.ratio * math.Exp(0.005*r.NormFloat64())})
			}
			if pairs += len(series); j.Judge(series).Decision != c.want || !j.Judge(series).Ratio.Bounded() {
				t.Fatalf("%+v: got %+v", c, j.Judge(series))
			}
		}
		if pairs > 10*count {
			t.Errorf("%+v took %d pairs for %d series", c, pairs, count)
		}
	}
}

func TestCounts(t *testing.T) {
	times := func(n int, before, after float64) []Pair { return slices.Repeat([]Pair{{before, after}}, n) }
	bytes := Unit{Name: BytesUnit, Counted: true}
	for name, c := range map[string]struct {
		unit   Unit
		series []Pair
		want   stats.Decision
	}{
		"one equal pair":              {allocations, times(1, 2, 2), stats.Undecided},
		"six":                         {allocations, times(6, 0, 0), stats.NoWorse},
		"one more, six times":         {allocations, times(6, 100, 101), stats.Undecided},
		"one more, always":            {allocations, times(8, 100, 101), stats.Worse},
		"one more, but not steady":    {allocations, append(times(1, 101, 101), times(7, 100, 101)...), stats.NoWorse},
		"one less":                    {allocations, times(6, 101, 100), stats.Better},
		"from nothing":                {bytes, times(8, 0, 64), stats.Worse},
		"a byte from rounding":        {bytes, times(6, 0, 1), stats.NoWorse},
		"more in a third of the runs": {allocations, slices.Repeat([]Pair{{1, 1}, {1, 1}, {1, 9}}, 8), stats.Worse},
		"a fluke after a pass":        {allocations, append(times(6, 1, 1), Pair{1, 2}), stats.NoWorse},
		"a negative figure rises":     {Unit{}, times(8, -10, -5), stats.Worse},
	} {
		if got := (Policy{Default: threshold}).Judge(Key{}, c.unit, 1).Judge(c.series); got.Decision != c.want {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestAnUnboundedIntervalIsNotShown(t *testing.T) {
	var row Row
	row.Decide(Inconclusive, Judge{Unit: timing}.Judge([]Pair{{1, 2}}).Ratio)
	if *row.Change != 1 || row.Low != nil || row.High != nil {
		t.Errorf("%+v", row)
	}
}
