package harness

import (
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
	"github.com/routebench/routebench/internal/measure/results"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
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

var doubling = props.Rules[doubler, []int]{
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

var toy = &problem.Definition[doubler]{
	Name: "double", Suite: props.NewSuite(doubling),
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
		return []problem.Workload[doubler]{problem.OnCase("input=all", doubling, xs, func(double doubler, xs []int) {
			for _, x := range xs[:100] {
				double(x)
			}
		})}, nil
	},
}

func TestMain(m *testing.M) {
	ServeIfWorker([]problem.Problem{toy})
	m.Run()
}

func TestOnlyTheReferenceDecides(t *testing.T) { raceToy(t, Settings{}) }

func TestAHurriedRaceJudgesAlike(t *testing.T) {
	if processes := raceToy(t, Settings{VerifyTogether: true, Hurry: time.Now()}); processes != fewestProcesses {
		t.Errorf("timed in %d processes", processes)
	}
}

// raceToy checks every verdict, and says in how many processes the winner was timed.
func raceToy(t *testing.T, settings Settings) (processes int) {
	var rows []results.Timing
	var checks []results.Check
	settings.Budget, settings.Time, settings.Progress = 2*time.Second, 4*time.Millisecond, func(string) {}
	err := Run(t.Context(), []Selection{SelectAll(toy)}, settings, Observer{
		Checking: func([]Selection) {}, Checked: func(results.Check) {}, Racing: func(Selection, int) {},
		Raced: func(_ Selection, o Outcome, c []results.Check) error { rows, checks = o.Rankings[0], c; return nil },
	})
	var got []string
	for _, row := range rows {
		got = append(got, fmt.Sprint(row.Impl, " ", row.Status))
	}
	if want := "right ok,rarely wrong,rarely2 wrong,sleeps over-budget,exits wrong"; err != nil || strings.Join(got, ",") != want {
		t.Fatalf("got %q, %v", got, err)
	}
	if got := checks[1].Counterexample; got != fmt.Sprintf("[%d]\n", rare) {
		t.Errorf("the workload's input is shrunk to %.80q", got)
	}
	if failure := checks[4].Failure; failure.Kind != props.Crash || failure.Size != 1 {
		t.Errorf("the crash is shrunk to %v", failure)
	}
	if processes = len(timesByProcess(rows[0].Samples)); processes < fewestProcesses {
		t.Errorf("timed in %d processes", processes)
	}
	return processes
}

// simulated takes so long on average, give or take 2 % in each process and 5 % in each round.
func simulated(r *rand.Rand, name string, ns float64) *entrant {
	e := &entrant{row: results.Timing{Subject: results.Subject{Impl: name}, Status: results.OK, Figures: new(results.Figures)}}
	for process := 1; process <= 2*usualProcesses; process++ {
		luck := 0.02 * r.NormFloat64()
		for range 10 {
			e.row.Samples = append(e.row.Samples, results.Sample{Process: process, Ops: 1, Ns: ns * math.Exp(luck+0.05*r.NormFloat64())})
		}
	}
	return e
}

func TestCopiesShareARankAndSlowerOnesDoNot(t *testing.T) {
	r, shared, apart := rand.New(rand.NewPCG(1, 1)), 0, 0
	for range 100 {
		if rows := rank([]*entrant{simulated(r, "a", 100), simulated(r, "copy", 100)}); rows[1].Rank == 1 {
			shared++
		}
		if rows := rank([]*entrant{simulated(r, "slower", 110), simulated(r, "a", 100)}); rows[1].Rank == 2 && rows[1].Impl == "slower" {
			apart++
		}
	}
	if shared < 95 || apart < 95 {
		t.Errorf("of 100, %d copies share a rank and %d slower ones are told apart", shared, apart)
	}
}

func TestCostRanksBeforeTime(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	field := []*entrant{simulated(r, "idle", 1), simulated(r, "dear", 10), simulated(r, "cheap", 100)}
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
	refuteClaims([]*entrant{boaster, witness}, func(claim, other problem.Answer) error {
		if len(claim.Claims) > len(other.Claims) {
			return errors.New("false")
		}
		return nil
	})
	if boaster.row.Status != results.Wrong || witness.row.Status != results.OK {
		t.Errorf("got %v and %v", boaster.row.Status, witness.row.Status)
	}
}
