package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/problem"
)

type doubler func(int) int

// Cases stay below rare, and the workload goes past it.
const rare = 77_777

func except(misbehave func() int) doubler {
	return func(x int) int {
		if x == rare {
			return misbehave()
		}
		return 2 * x
	}
}

var doubling = check.Rules[doubler, []int]{
	Cases: rapid.SliceOf(rapid.IntRange(0, 100)), Count: 50,
	Judge: func(double doubler, xs []int) error {
		for _, x := range xs {
			if double(x) != x+x {
				return fmt.Errorf("it doubles %d wrongly", x)
			}
		}
		return nil
	},
	Smaller: func(xs []int) iter.Seq[[]int] {
		return slices.Values([][]int{xs[:len(xs)/2], xs[(len(xs)+1)/2:], xs[min(1, len(xs)):]}[:min(3, 3*len(xs))])
	},
}

type doublingRules struct{ check.Rules[doubler, []int] }

func (r doublingRules) Verify(double doubler, xs []int) error { return r.Judge(double, xs) }

var toy = &problem.Definition[doubler]{
	Name: "double", Suite: check.NewSuite(doubling),
	Impls: []algos.Impl[doubler]{
		{Name: "right", New: func(x int) int { return 2 * x }},
		{Name: "rarely", New: except(func() int { return 0 })},
		{Name: "rarely2", New: except(func() int { return 0 })},
		{Name: "sleeps", New: except(func() int { time.Sleep(time.Hour); return 0 })},
		{Name: "exits", New: func(x int) int {
			if x > 50 {
				os.Exit(3)
			}
			return 2 * x
		}},
	},
	Workloads: func(in problem.Input) ([]problem.Workload[doubler], error) {
		xs := rand.New(rand.NewPCG(in.Seed, 0)).Perm(rare + 1)
		return []problem.Workload[doubler]{problem.OnCase("input=all", doublingRules{doubling}, xs, func(double doubler, xs []int) {
			for _, x := range xs[:100] {
				double(x)
			}
		})}, nil
	},
}

func TestMain(m *testing.M) {
	ServeIfWorker([]Problem{Bind(toy), Bind(habits), Bind(longJobs), Bind(brittle), Bind(inheriting)})
	m.Run()
}

func TestOnlyTheReferenceDecides(t *testing.T) {
	t.Parallel()
	raceToy(t, Settings{})
}

func TestAHurriedRaceJudgesAlike(t *testing.T) {
	t.Parallel()
	if processes := raceToy(t, Settings{Deadline: time.Now()}); processes != fewestRounds {
		t.Errorf("timed in %d processes", processes)
	}
}

// race runs a problem's implementations, and gives what Raced heard.
func race[F any](ctx context.Context, d *problem.Definition[F], s Settings) (outcome Outcome, checks []results.Check, err error) {
	s.Budget, s.Time = cmp.Or(s.Budget, time.Minute), cmp.Or(s.Time, 4*time.Millisecond)
	if s.Progress == nil {
		s.Progress = func(string) {}
	}
	err = Run(ctx, []Selection{SelectAll(Bind(d))}, s, Observer{
		Starting: func(time.Duration) {}, Expecting: func(time.Duration) {}, Checking: func([]Selection) {}, Checked: func(results.Check) {}, Racing: func(int) {},
		Raced: func(_ Selection, o Outcome, c []results.Check) error { outcome, checks = o, c; return nil },
	})
	return outcome, checks, err
}

// raceToy checks every verdict, and says in how many processes the winner was timed.
func raceToy(t *testing.T, settings Settings) (processes int) {
	settings.Budget = 2 * time.Second
	outcome, checks, err := race(t.Context(), toy, settings)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	rows := outcome.Rankings[0]
	for _, row := range rows {
		got = append(got, fmt.Sprint(row.Impl, " ", row.Status))
	}
	if want := "right ok,rarely wrong,rarely2 wrong,sleeps over-budget,exits wrong"; strings.Join(got, ",") != want {
		t.Fatalf("got %q", got)
	}
	if got := checks[1].Counterexample; got != fmt.Sprintf("[%d]\n", rare) {
		t.Errorf("the workload's input is shrunk to %.80q", got)
	}
	if failure := checks[4].Failure; failure.Kind != check.Crash || failure.Size != 1 {
		t.Errorf("the crash is shrunk to %v", failure)
	}
	if processes = len(rows[0].Samples); processes < fewestRounds {
		t.Errorf("timed in %d processes", processes)
	}
	return processes
}

// simulated takes so long on average, give or take 2.5 % in each process.
func simulated(r *rand.Rand, name string, ns float64) *rival {
	v := &rival{row: results.Timing{Subject: results.Subject{Impl: name}, Status: results.OK, Figures: new(results.Figures)}}
	for process := 1; process <= 16; process++ {
		v.row.Samples = append(v.row.Samples, results.Sample{Process: process, Ops: 1, Ns: ns * math.Exp(0.025*r.NormFloat64())})
	}
	return v
}

func TestCopiesShareARankAndSlowerOnesDoNot(t *testing.T) {
	r, shared, apart := rand.New(rand.NewPCG(1, 1)), 0, 0
	for range 100 {
		if rows := rank([]*rival{simulated(r, "a", 100), simulated(r, "copy", 100)}); rows[1].Rank == 1 {
			shared++
		}
		if rows := rank([]*rival{simulated(r, "slower", 110), simulated(r, "a", 100)}); rows[1].Rank == 2 && rows[1].Impl == "slower" {
			apart++
		}
	}
	if shared < 95 || apart < 95 {
		t.Errorf("of 100, %d copies share a rank and %d slower ones are told apart", shared, apart)
	}
}

func TestCostRanksBeforeTime(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	field := []*rival{simulated(r, "idle", 1), simulated(r, "dear", 10), simulated(r, "cheap", 100)}
	field[0].answer.Costs, field[1].answer.Costs, field[2].answer.Costs = []float64{4, -1}, []float64{4, 6}, []float64{4, 5}
	rows := rank(field)
	if rows[0].Impl != "cheap" || rows[2].Impl != "idle" || rows[2].Rank != 3 || math.Abs(rows[1].Quality.Gap-0.1) > 1e-9 {
		t.Errorf("got %+v", rows)
	}
}

func TestAWitnessRefutesAClaim(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	boaster, witness := simulated(r, "boaster", 1), simulated(r, "witness", 1)
	boaster.answer.Claims = []uint64{1}
	refuteClaims([]*rival{boaster, witness}, problem.Workload[int]{Refute: func(claim, other problem.Answer) error {
		if len(claim.Claims) > len(other.Claims) {
			return errors.New("false")
		}
		return nil
	}})
	if boaster.row.Status != results.Wrong || witness.row.Status != results.OK {
		t.Errorf("got %v and %v", boaster.row.Status, witness.row.Status)
	}
}

func TestPhasesAreAveragedOverEveryProcess(t *testing.T) {
	v := &rival{row: results.Timing{Status: results.OK, Figures: new(results.Figures)}}
	for round, phase := range []float64{90, 30, 30} {
		v.record(round, tally{ops: 1, took: 100}, totals{Metrics: map[string]float64{"match-ns/op": phase}})
	}
	if got := rank([]*rival{v})[0].Metrics["match-ns/op"]; got != 50 {
		t.Errorf("got %v", got)
	}
}

func TestEveryRivalGetsEveryRoundUntilTheTimeIsUp(t *testing.T) {
	t.Parallel()
	outcome, _, err := race(t.Context(), habits, Settings{Time: time.Millisecond, Headline: true, Deadline: time.Now().Add(5 * time.Second)})
	if err != nil || len(outcome.Rankings) != 1 {
		t.Fatal(outcome, err)
	}
	// The rivals are so far apart that the fewest rounds would tell them.
	for _, row := range outcome.Rankings[0] {
		if rounds := len(row.Samples); rounds <= fewestRounds || rounds != len(outcome.Rankings[0][0].Samples) {
			t.Errorf("%s has %d samples", row.Impl, rounds)
		}
	}
}
