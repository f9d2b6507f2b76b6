package gate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/measure/verdict"
)

// A world says what full and short runs of a benchmark show, as ratios, and how noisy a pair is.
type world struct{ full, short, noise float64 }

var costs = [lengths]time.Duration{short: 2, full: 12}

func newTimes() *series {
	old := 100.0
	return &series{unit: verdict.Unit{Name: "ns/op"}, threshold: 0.02, Row: verdict.Row{Unit: "ns/op", Verdict: verdict.Inconclusive, Old: &old, New: new(old)}}
}

func timesOf(ratios ...float64) (pairs [][sides]testbin.Result) {
	for _, ratio := range ratios {
		pairs = append(pairs, [sides]testbin.Result{{Values: map[string]float64{"ns/op": 100}}, {Values: map[string]float64{"ns/op": 100 * ratio}}})
	}
	return pairs
}

// sampled plays the scheduler's part for one series, for as many pairs as a default budget buys.
func (w world) sampled(r *rand.Rand) *series {
	s, f := newTimes(), &function{pkg: &testPackage{cache: newBuildCache()}}
	const budget = 150
	for spent := time.Duration(0); spent < budget && s.isUndecided(); s.judge(4, costs) {
		if len(s.full) == 0 || s.wantsFull() {
			s.add(full, f.nextLayout(full), timesOf(w.full*math.Exp(w.noise/2*r.NormFloat64()))...)
			spent += costs[full]
		} else {
			s.add(short, f.nextLayout(short), timesOf(w.short*math.Exp(w.noise*r.NormFloat64()), w.short*math.Exp(w.noise*r.NormFloat64()))...)
			spent += costs[short]
		}
	}
	return s
}

func TestVerdictsFollowTheFullRuns(t *testing.T) {
	const trials = 600
	for _, c := range []struct {
		name string
		world
		usually, never verdict.Verdict
	}{
		{"no change", world{1, 1, 0.025}, verdict.OK, verdict.Regressed},
		{"5 % slower", world{1.05, 1.05, 0.025}, verdict.Regressed, verdict.OK},
		{"faster", world{0.8, 0.8, 0.025}, verdict.Improved, verdict.Regressed},
		{"a cost that only a full run meets", world{1.10, 1, 0.025}, verdict.Regressed, verdict.OK},
		{"a set-up that only a full run spreads thin", world{1, 1.25, 0.025}, verdict.OK, verdict.Regressed},
		{"a slight one", world{1, 1.05, 0.025}, verdict.OK, verdict.Regressed},
	} {
		r, counts := rand.New(rand.NewPCG(1, 2)), map[verdict.Verdict]int{}
		for range trials {
			s := c.sampled(r)
			counts[s.Verdict]++
			if s.Verdict == verdict.OK && c.usually == verdict.Improved {
				counts[verdict.Improved]++ // a pass may come first
			}
		}
		t.Log(c.name, counts)
		if counts[c.usually] < trials*9/10 || counts[c.never] > trials/100 {
			t.Errorf("%s: %v", c.name, counts)
		}
	}
}

func TestShortRunsAloneDecideNothing(t *testing.T) {
	s := newTimes()
	for i := range 50 {
		s.add(short, layout(4+2*i), timesOf(2+float64(i%3)/100, 2)...)
	}
	if s.judge(1, costs); s.Verdict != verdict.Inconclusive || !s.wantsFull() {
		t.Errorf("it is %s", s.Verdict)
	}
}

// The head is 11 % faster or slower by its alignment, and the full pair has met the slow one.
func TestAlignmentIsNamedAndRaisesNoAlarm(t *testing.T) {
	for effect, named := range map[float64]bool{1.11: true, 1: false} {
		s, r := newTimes(), rand.New(rand.NewPCG(3, 4))
		noise := func() float64 { return math.Exp(0.005 * r.NormFloat64()) }
		s.add(full, 4, timesOf(effect*noise())...)
		for in := layout(4); in < 16; in += 2 {
			s.add(short, in, timesOf(effect*noise(), noise()/effect)...)
		}
		s.judge(1, costs)
		if got := s.alignment(); s.Verdict != verdict.OK || (got > 0) != named || named && math.Abs(got-0.11) > 0.01 {
			t.Errorf("with an effect of %v it is %s, and the effect found is %v", effect, s.Verdict, got)
		}
	}
}

func TestASlightLossInOnlyOneAlignmentRaisesNoAlarm(t *testing.T) {
	for _, c := range []struct {
		one, other float64
		want       verdict.Verdict
	}{
		{1.055, 1.005, verdict.Inconclusive},
		{1.03, 1.03, verdict.Regressed},
		{1.035, 1.025, verdict.Regressed},
		{1.10, 1, verdict.Regressed},
		{1.75, 1, verdict.Regressed},
	} {
		s, r := newTimes(), rand.New(rand.NewPCG(3, 4))
		noise := func() float64 { return math.Exp(0.002 * r.NormFloat64()) }
		for in := layout(4); in < 40; in += 2 {
			s.add(short, in, timesOf(c.one*noise(), c.other*noise())...)
			if in < 10 {
				s.add(full, in, timesOf(c.one*noise())...)
			}
		}
		if s.judge(1, costs); s.Verdict != c.want || s.onAlignment != (c.want == verdict.Inconclusive) {
			t.Errorf("%v beside %v is %s", c.one, c.other, s.Verdict)
		}
	}
}

// Both sides are 30 % slower in one layout than in its mirror, which no ratio of a pair shows.
func TestAnAlignmentThatMovesBothSidesIsNamed(t *testing.T) {
	for effect, named := range map[float64]bool{1.3: true, 1: false} {
		s, r := newTimes(), rand.New(rand.NewPCG(3, 4))
		run := func(ns float64) testbin.Result {
			return testbin.Result{Values: map[string]float64{"ns/op": ns * math.Exp(0.005*r.NormFloat64())}}
		}
		for in := layout(4); in < 16; in += 2 {
			first, second := [sides]testbin.Result{run(100), run(100)}, [sides]testbin.Result{run(100 * effect), run(100 * effect)}
			s.add(short, in, first, second)
			s.addMirrored(first, second)
		}
		if got := s.alignment(); (got > 0) != named || named && math.Abs(got-0.3) > 0.01 {
			t.Errorf("an effect of %v is found to be %v", effect, got)
		}
	}
}

func TestAPassThatLooksLikeAGainIsSampledFurther(t *testing.T) {
	s := newTimes()
	var verdicts []verdict.Verdict
	for _, ratio := range []float64{0.789, 0.862, 0.825, 0.82, 0.83} {
		s.add(full, defaultLayout, timesOf(ratio)...)
		if s.judge(30, [lengths]time.Duration{full: 1}); s.Verdict == verdict.OK && (!s.looksBetter() || *s.High < -0.02) {
			t.Errorf("it is left at ok, with %v to %v", *s.Low, *s.High)
		}
		verdicts = append(verdicts, s.Verdict)
	}
	if !slices.Contains(verdicts, verdict.OK) || s.Verdict != verdict.Improved {
		t.Error(verdicts)
	}
}

func TestCounts(t *testing.T) {
	for _, c := range []struct {
		unit string
		full evidence
		want verdict.Verdict
	}{
		{"allocs/op", evidence{{3, 3}}, verdict.OK},
		{"allocs/op", evidence{{300, 301}}, verdict.Inconclusive},
		{"allocs/op", evidence{{300, 301}, {300, 301}, {300, 301}}, verdict.Regressed},
		{"allocs/op", evidence{{0, 1}, {1, 0}, {0, 0}}, verdict.Inconclusive},
		{"B/op", evidence{{0, 1}, {4, 3}}, verdict.OK},
		{"B/op", evidence{{0, 16}, {0, 16}, {0, 16}}, verdict.Regressed},
		{"B/op", evidence{{1000, 1100}, {1002, 1101}, {999, 1103}, {1001, 1102}}, verdict.Regressed},
	} {
		s := &series{unit: verdict.ReadUnit(c.unit, nil), threshold: 0.02, full: c.full, Row: verdict.Row{Unit: c.unit, Verdict: verdict.Inconclusive}}
		if s.judge(1, [lengths]time.Duration{full: 1}); s.Verdict != c.want {
			t.Errorf("%s of %v is %s, not %s", c.unit, c.full, s.Verdict, c.want)
		}
	}
}
