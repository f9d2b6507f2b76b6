package harness

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/problem"
)

var kept []byte

// sharing has three workloads, of which the second can use the first's structure. Each counts what its process has built.
func sharing(problem.Input) (workloads []problem.Workload[doubler], _ error) {
	builds := 0.0
	var job func(double doubler) *problem.Job
	job = func(double doubler) *problem.Job {
		return &problem.Job{
			Verify: func(problem.Key) (problem.Answer, error) { return problem.Answer{}, nil },
			Run: func(n int) {
				for range n {
					double(rare)
				}
			},
			Metrics: func() map[string]float64 { return map[string]float64{"builds": builds} },
			Share: func(workload string) *problem.Job {
				if workload != "second" {
					return nil
				}
				return job(double)
			},
		}
	}
	for _, name := range []string{"first", "second", "third"} {
		workloads = append(workloads, problem.Workload[doubler]{Name: name, Prepare: func(double doubler) *problem.Job {
			builds++
			return job(double)
		}})
	}
	return workloads, nil
}

const nap = 200 * time.Microsecond

var habits = &problem.Definition[doubler]{
	Name: "habits", Suite: check.NewSuite(doubling), Workloads: sharing,
	Impls: []algos.Impl[doubler]{
		{Name: "plain", New: except(func() int { return 0 })},
		{Name: "allocates", New: except(func() int { kept = make([]byte, 64); return 0 })},
		{Name: "naps", New: except(func() int { time.Sleep(nap); return 0 })},
	},
}

func TestTurnsCountAllocationsAndWaitingAndShareStructures(t *testing.T) {
	outcome, _, err := race(t.Context(), habits, Settings{Time: 16 * time.Millisecond, Deadline: time.Now()})
	if err != nil || len(outcome.Rankings) != 3 {
		t.Fatal(outcome, err)
	}
	for i, rows := range outcome.Rankings {
		for _, row := range rows {
			if row.Figures == nil {
				t.Fatalf("%+v", row)
			}
			if want := []float64{1, 1, 2}[i]; row.Metrics["builds"] != want {
				t.Errorf("%s has built %v times by %s", row.Impl, row.Metrics["builds"], row.Workload)
			}
			counts := fmt.Sprint(row.AllocsPerOp, row.BytesPerOp)
			if row.Impl == "plain" && counts != "0 0" || row.Impl == "allocates" && counts != "1 64" {
				t.Errorf("%s makes %s allocations and bytes", row.Impl, counts)
			}
			if mean := results.TimesOf(row.Samples).Mean(); row.Impl == "naps" && mean < float64(nap) {
				t.Errorf("a nap of %v takes %v ns", nap, mean)
			}
		}
	}
}

// brittle's implementation panics once its turns have begun, which is when the metrics are first asked for.
var brittle = &problem.Definition[doubler]{
	Name: "brittle", Suite: check.NewSuite(doubling),
	Impls: []algos.Impl[doubler]{
		{Name: "sound", New: except(func() int { return 0 })},
		{Name: "breaks", New: except(func() int { kept = make([]byte, 64); return 1 })},
	},
	Workloads: func(problem.Input) ([]problem.Workload[doubler], error) {
		prepare := func(double doubler) *problem.Job {
			inTurns := false
			return &problem.Job{
				Verify:  func(problem.Key) (problem.Answer, error) { return problem.Answer{}, nil },
				Metrics: func() map[string]float64 { inTurns = true; return nil },
				Run: func(n int) {
					for range n {
						if double(rare) == 1 && inTurns {
							panic("worn out")
						}
					}
				},
			}
		}
		return []problem.Workload[doubler]{{Name: "first", Prepare: prepare}, {Name: "second", Prepare: prepare}}, nil
	},
}

func TestAPanicInATurnStopsOnlyThatRival(t *testing.T) {
	outcome, _, err := race(t.Context(), brittle, Settings{})
	if err != nil || len(outcome.Rankings) != 2 {
		t.Fatal(outcome, err)
	}
	for _, rows := range outcome.Rankings {
		if rows[0].Rank != 1 || rows[1].Status != results.Wrong || rows[1].Note != "panic: worn out" {
			t.Errorf("got %+v", rows)
		}
	}
}

func TestAnInterruptionKeepsWhatWasMeasuredAndAccusesNobody(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	outcome, _, err := race(ctx, habits, Settings{Progress: func(doing string) {
		if strings.Contains(doing, "third") {
			interrupt()
		}
	}})
	if !errors.Is(err, context.Canceled) || len(outcome.Rankings) != 2 {
		t.Fatal(outcome, err)
	}
	for _, row := range outcome.Rankings[1] {
		if row.Status != results.OK || len(row.Samples) != 1 {
			t.Errorf("got %+v", row)
		}
	}
}

// cooling is a rival on a made-up clock. It starts extra times too slow, and that halves every halfLife.
func cooling(ns, extra float64, halfLife time.Duration) func(turn) time.Duration {
	var elapsed float64
	return func(t turn) time.Duration {
		var start float64
		for op := range t.WarmUp + t.Ops {
			if op == t.WarmUp {
				start = elapsed
			}
			elapsed += ns * (1 + extra*math.Exp2(-elapsed/float64(halfLife)))
		}
		return time.Duration(elapsed - start)
	}
}

func TestATurnWarmsUpByItsMemoryAndIsTimedAsLong(t *testing.T) {
	const ms, megabyte = time.Millisecond, 1e6
	r := &Race{Settings: Settings{Time: 400 * ms, Budget: time.Minute}}
	for _, c := range []struct {
		pace
		turn
		turns int
	}{
		{pace{Ns: 1000}, turn{500, 500}, 100},
		{pace{Ns: 1000, Live: 3.2 * megabyte}, turn{6000, 6000}, 8},
		{pace{Ns: 1000, Live: 400 * megabyte}, turn{50_000, 50_000}, 1},
		{pace{Ns: float64(25 * ms), Live: megabyte}, turn{0, 1}, 2},
	} {
		if each, turns := r.plan(&rival{pace: c.pace, row: results.Timing{Figures: new(results.Figures)}}); each != c.turn || turns != c.turns {
			t.Errorf("%+v: %d turns of %+v", c, turns, each)
		}
	}
}

func TestAFirstWarmUpLastsItsTimeThoughThePaceWasColdAndLearnsTheWarmOne(t *testing.T) {
	const ms = time.Millisecond
	v := rival{pace: pace{Ns: 500}}
	var lasted time.Duration
	var ops int64
	take := cooling(50, 9, ms/2)
	done := v.warmUpFirst(10*ms, func(t turn) time.Duration {
		took := take(t)
		lasted, ops = lasted+took, ops+t.Ops
		return took
	})
	if lasted < 10*ms-shortestTurn/2 || lasted > 11*ms || done != ops || math.Abs(v.pace.Ns-50) > 1 {
		t.Errorf("%d of %d operations in %v, at %v ns", done, ops, lasted, v.pace.Ns)
	}
	if v.warmUpFirst(10*ms, func(turn) time.Duration { return 0 }); !(v.pace.Ns > 0) {
		t.Errorf("one that has dropped out has a pace of %v", v.pace.Ns)
	}
}

func TestAPaceIsNotThatOfALazyFirstOperation(t *testing.T) {
	lazy := 60 * time.Millisecond
	ns, _, err := findPace(1000, 1, func(ops int) (took time.Duration, _ error) {
		took, lazy = lazy+time.Duration(ops)*time.Microsecond, 0
		return took, nil
	})
	if ns != 1000 || err != nil {
		t.Error(ns, err)
	}
	if _, _, err := findPace(0, 1, func(int) (time.Duration, error) { return 1, nil }); !errors.Is(err, errNoWork) {
		t.Error(err)
	}
}

func TestASampleHoldsACycleOfTheCollectorInAsManyTurns(t *testing.T) {
	r := &Race{Settings: Settings{Time: 400 * time.Millisecond, Budget: time.Minute}}
	inGo := results.Timing{Figures: new(results.Figures)}
	plain, plainTurns := r.plan(&rival{row: inGo, pace: pace{Ns: 100}})
	long, longTurns := r.plan(&rival{row: inGo, pace: pace{Ns: 100, Cycle: 150 * time.Millisecond}})
	if plain.Ops != 5000 || plainTurns != 100 || long.Ops != 15_000 || longTurns != 100 {
		t.Error(plain, plainTurns, long, longTurns)
	}
}
