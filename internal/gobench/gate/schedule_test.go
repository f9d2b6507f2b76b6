package gate

import (
	"testing"
	"time"

	"github.com/routebench/routebench/internal/base/cores"
	"github.com/routebench/routebench/internal/measure"
	"github.com/routebench/routebench/internal/measure/verdict"
)

// waiting is a function with one undecided benchmark, which has had a full pair and some short ones.
func waiting(name string, estimate float64, toGo, spent time.Duration) *function {
	s := newTimes()
	s.last = measure.Judgement{Pairs: 7, Ratio: measure.Unbounded(estimate), ToGo: toGo, ShortHelps: true}
	c := &benchmark{rows: []*series{s}, hasShort: true, spent: spent}
	c.runs[short], c.runs[full] = runsSoFar{done: 3, cost: time.Second / 4}, runsSoFar{done: 1, cost: 3 * time.Second}
	s.add(full, defaultLayout, timesOf(1)...)
	return &function{name: name, benchmarks: []*benchmark{c}}
}

func TestTimeGoesFirstToWhatLooksSlowerAndCanBeDecided(t *testing.T) {
	const s = time.Second
	for want, functions := range map[string][]*function{
		"suspect":   {waiting("quiet", 1, s, 0), waiting("suspect", 1.25, 10*s, 30*s)},
		"quiet":     {waiting("hopeless", 1.021, time.Hour, 50*s), waiting("quiet", 1, s, 10*s)},
		"neglected": {waiting("quiet", 1, s, 10*s), waiting("neglected", 1, 9*s, s)},
	} {
		sch := scheduler{comparison: &comparison{functions: functions, lanes: 1}, deadline: time.Now().Add(time.Minute), free: []cores.Core{0}}
		if k := sch.next(); k == nil || k.function.name != want {
			t.Errorf("the next is %+v, not %s", k, want)
		}
	}
}

func TestAnUndecidedRowSaysItsBoundAndItsBudget(t *testing.T) {
	near, far := waiting("near", 1, 20*time.Second, 0), waiting("far", 1.02, measure.Never, 0)
	near.benchmarks[0].rows[0].last.Ratio.High = 1.04
	now := time.Now()
	tr := comparison{functions: []*function{near, far}, lanes: 2, began: now.Add(-45 * time.Second), ended: now}
	if s := near.benchmarks[0].rows[0]; s.bound() != "at most 4.0 % slower" || tr.remedy(near, s, false) != "about --budget 90s would decide it" {
		t.Error(s.bound(), tr.remedy(near, s, false))
	}
}

// The one full pair happens to show no change, and the short ones cannot show this one.
func TestShortRunsPassNothingThatSleepsInAFullRun(t *testing.T) {
	for slept, want := range map[float64]verdict.Verdict{0: verdict.OK, 4e7: verdict.Inconclusive} {
		f := waiting("f", 1, 0, 0)
		f.pkg = &testPackage{}
		c, s := f.benchmarks[0], f.benchmarks[0].rows[0]
		c.timings, s.sampled, s.full, s.layouts = [lengths]timing{onOneThread, inTurns}, true, nil, [lengths][]layout{}
		for i := range 8 {
			s.add(short, layout(4+2*i), timesOf(1+float64(i%3)/100, 0.99)...)
		}
		results := timesOf(1)[0]
		results[head].CPU, results[head].Slept = 1e9, slept
		runs := emptyPair()
		runs[base].Results, runs[head].Results = results[:1], results[1:]
		sch := scheduler{comparison: &comparison{compared: 1}}
		k := &task{request: request{length: full}, function: f, benchmarks: f.benchmarks, runs: []pair{runs}, apart: true}
		if sch.keep(k); s.Verdict != want {
			t.Errorf("having slept for %v ns it is %s", slept, s.Verdict)
		}
	}
}

func TestNoLayoutIsMetTwiceAndTheCacheStaysSmall(t *testing.T) {
	p := &testPackage{cache: newBuildCache()}
	quick, slow := &function{pkg: p}, &function{pkg: p}
	met := map[*function]map[layout]bool{quick: {}, slow: {}}
	for i := range 100 {
		f := map[bool]*function{true: slow, false: quick}[i%10 == 0]
		l := f.nextLayout(short)
		if met[f][l] || l < p.cache.oldest {
			t.Fatalf("layout %d comes again", l)
		}
		met[f][l] = true
		if p.cache.giveBack([]*build{p.cache.borrow(l), p.cache.borrow(l.mirror())}); len(p.cache.builds) > leastCached {
			t.Fatalf("it holds %d", len(p.cache.builds))
		}
	}
}
