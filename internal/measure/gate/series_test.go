package gate

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/routebench/routebench/internal/measure/compare"
)

// A disturbance gives the factor by which the next process is slowed.
type disturbance func(*rand.Rand) float64

// outliers doubles a fifth of the processes.
func outliers(r *rand.Rand) float64 { return float64(1 + r.IntN(5)/4) }

// sharedCore has a neighbour that costs 60 %, half of the time, in spells of about five processes.
func sharedCore() disturbance {
	factor := 1.0
	return func(r *rand.Rand) float64 {
		if r.IntN(5) == 0 {
			factor = 2.6 - factor
		}
		return factor
	}
}

// simulate samples one of four benchmarks on a machine that drifts by ±10 %, where layouts
// and processes each vary by 1.5 %.
func simulate(r *rand.Rand, disturb disturbance, inBursts, inLongRuns float64) compare.Verdict {
	s := series{unit: compare.Unit{Name: "ns/op"}, Row: compare.Row{Verdict: compare.Inconclusive}}
	rule, clock := rule{threshold: 0.02, benchmarks: 4}, 100*r.Float64()
	for block := 0; block < 30 && s.Verdict == compare.Inconclusive; block++ {
		layouts := [sides]float64{1 + 0.015*r.NormFloat64(), 1 + 0.015*r.NormFloat64()}
		pairs := func(n int, change, noise float64) (before, after []float64) {
			var values [sides][]float64
			for i := range sides * n {
				side := (i + i/2 + block) % sides
				clock += 0.02
				ns := 1000 * layouts[side] * (1 + change*float64(side)) * (1 + 0.1*math.Sin(clock)) * math.Exp(noise*r.NormFloat64())
				values[side] = append(values[side], ns*disturb(r))
			}
			return values[base], values[head]
		}
		before, after := pairs(pairsIn(block+1), inBursts, 0.015)
		if s.bursts.add(s.unit, before, after); s.wantsLongRuns() {
			before, after = pairs(1, inLongRuns, 0.05)
			s.long.add(s.unit, before, after)
		}
		s.look(rule, false)
	}
	s.look(rule, true)
	return s.Verdict
}

func TestVerdictsOnSimulatedNoise(t *testing.T) {
	t.Run("outliers", func(t *testing.T) { checkVerdicts(t, outliers) })
	t.Run("shared core", func(t *testing.T) { checkVerdicts(t, sharedCore()) })
}

func checkVerdicts(t *testing.T, disturb disturbance) {
	const trials = 1000
	r := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		bursts, long float64
		verdict      compare.Verdict
		least, most  int
	}{
		{0, 0, compare.Regressed, 0, 2},
		{0, 0, compare.OK, 900, trials},
		{0.02, 0.02, compare.Regressed, 0, trials * compare.Alpha / 4 * 2}, // its share, with room for chance
		{0.05, 0.05, compare.Regressed, 950, trials},
		{0.05, 0.05, compare.OK, 0, 10},
		{-0.10, -0.10, compare.Regressed, 0, 2},
		{0, 2, compare.Regressed, 800, trials}, // a cost that short runs never reach
	} {
		count := 0
		for range trials {
			if simulate(r, disturb, c.bursts, c.long) == c.verdict {
				count++
			}
		}
		if t.Logf("%+v: %d", c, count); count < c.least || count > c.most {
			t.Fail()
		}
	}
}

// With two paces and little other noise, five of six long runs can agree by chance, and very closely.
func TestLongRunsAtTwoPacesSeldomOverruleTheBursts(t *testing.T) {
	const trials = 10_000
	r := rand.New(rand.NewPCG(1, 1))
	for _, slower := range []float64{1, 1.05} {
		overruled := 0
		process := func(ns float64) []float64 { return []float64{ns * math.Exp(0.002*r.NormFloat64())} }
		pace := func() float64 { return float64(1000 + 120*r.IntN(2)) }
		for range trials {
			s := series{unit: compare.Unit{Name: "ns/op"}, Row: compare.Row{Verdict: compare.Inconclusive}}
			for block := 0; block < 30 && s.Verdict == compare.Inconclusive; block++ {
				if s.bursts.add(s.unit, process(1000), process(1000*slower)); s.wantsLongRuns() {
					s.long.add(s.unit, process(pace()), process(pace()*slower))
				}
				s.look(rule{threshold: 0.02, benchmarks: 4}, false)
			}
			if (s.Verdict == compare.Regressed) != (slower > 1) {
				overruled++
			}
		}
		if t.Logf("at %v: %d of %d", slower, overruled, trials); overruled > 5 {
			t.Fail()
		}
	}
}

func TestOneLuckyProcessDoesNotDecideABlock(t *testing.T) {
	var e evidence
	e.add(compare.Unit{Name: "ns/op"}, []float64{160, 100, 160, 160}, []float64{168, 168, 168, 168})
	if got := math.Exp(e.logs[0]); math.Abs(got-1.05) > 1e-9 {
		t.Errorf("the ratio is %v", got)
	}
}

func TestShownTimesAgreeWithTheChange(t *testing.T) {
	s := series{unit: compare.Unit{Name: "ns/op"}, Row: compare.Row{Verdict: compare.Inconclusive}}
	for range firstLook {
		s.bursts.add(s.unit, []float64{160, 160, 160, 160}, []float64{105, 168, 168, 168})
		s.long.add(s.unit, []float64{160}, []float64{168})
		s.look(rule{threshold: 0.02, benchmarks: 1}, false)
	}
	if s.Verdict != compare.Regressed || *s.Old != 160 || math.Abs(*s.New-168) > 1e-9 {
		t.Errorf("%s, from %v to %v", s.Verdict, *s.Old, *s.New)
	}
}

func TestLooksSpendNoMoreThanAll(t *testing.T) {
	total := spend(0, true)
	for k := range 10_000 {
		total += spend(k, false)
	}
	if total > 1 || total < 0.99 {
		t.Errorf("they spend %v", total)
	}
}

func TestOneMoreAllocationRegresses(t *testing.T) {
	s := series{unit: compare.ReadUnit("allocs/op", nil), Row: compare.Row{Verdict: compare.Inconclusive}}
	for range steadyAfter {
		s.bursts.add(s.unit, []float64{500, 501}, []float64{501, 501})
		s.long.add(s.unit, []float64{500}, []float64{501})
		s.look(rule{threshold: 0.02, benchmarks: 1}, false)
	}
	if s.Verdict != compare.Regressed {
		t.Errorf("got %s", s.Verdict)
	}
}
