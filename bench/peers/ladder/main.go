// Ladder measures whether "routebench run" puts rivals of known speeds in their true order. They take
// 1, 1, 1.05, 2 and 4 units, beside one whose speed differs up to sixteenfold either way from one
// process to the next. It prints a row of a table, once idle and once with a core kept busy.
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"pgregory.net/rapid"

	"github.com/routebench/routebench"
	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

// asRoutebench is set in the environment of the processes that are routebench, with the ladder as a problem.
const asRoutebench = "ROUTEBENCH_LADDER"

// A doubler doubles a number, after some needless work.
type doubler func(int) int

var sink uint64

// unit is the steps of one unit of work, some microseconds.
const unit = 2000

// taking keeps all units of a core busy, and so feels a neighbour as much as any code does.
//
//go:noinline
func taking(units float64) doubler {
	steps := uint64(units * unit)
	return func(x int) int {
		a, b, c, d := sink, sink+1, sink+2, sink+3
		for i := range steps {
			a, b, c, d = a^a<<7+i, b^b>>9+i, c^c<<13+i, d^d>>5+i
		}
		sink = a + b + c + d
		return 2 * x
	}
}

func definition() problem.Definition[doubler] {
	rules := props.Rules[doubler, int]{Cases: rapid.IntRange(0, 1000), Count: 10, Judge: func(double doubler, x int) error {
		if got := double(x); got != x+x {
			return fmt.Errorf("it gives %d", got)
		}
		return nil
	}}
	return problem.Definition[doubler]{
		Name: "ladder", Suite: props.NewSuite(rules),
		Impls: []algos.Impl[doubler]{
			{Name: "erratic", New: taking(math.Pow(16, 2*rand.Float64()-1))},
			{Name: "one", New: taking(1)}, {Name: "twin", New: taking(1)}, {Name: "close", New: taking(1.05)},
			{Name: "two", New: taking(2)}, {Name: "four", New: taking(4)},
		},
		Workloads: func(problem.Input) ([]problem.Workload[doubler], error) {
			return []problem.Workload[doubler]{problem.OnCase("input=one", rules, 1, func(double doubler, x int) { double(x) })}, nil
		},
	}
}

func main() {
	if os.Getenv(asRoutebench) != "" {
		routebench.Main(routebench.Define(definition()))
	}
	runs := flag.Int("runs", 20, "runs of routebench for each row")
	flag.Parse()
	t := table.New("machine", ">1, 2 and 4 in order", ">1.05 told from 1", ">the twins tie", ">1.05 within its interval",
		">median interval", ">a run")
	for _, machine := range []string{"idle", "one core busy"} {
		if machine != "idle" {
			go keepBusy()
		}
		row, err := calibrate(*runs)
		if err != nil {
			log.Fatal(err)
		}
		t.Add(append([]string{machine}, row...)...)
	}
	if err := t.Write(os.Stdout, "markdown"); err != nil {
		log.Fatal(err)
	}
}

func keepBusy() {
	for text := strings.Repeat("busy ", 1000); ; {
		_ = strings.Count(text, "sy b")
	}
}

func calibrate(runs int) (row []string, _ error) {
	var counts [4]int
	var radii []float64
	start := time.Now()
	for seed := range runs {
		rivals, err := rank(seed + 1)
		if err != nil {
			return nil, err
		}
		one := rivals["one"]
		ratio := results.TimesOf(rivals["close"].Samples).Over(results.TimesOf(one.Samples))
		log.Printf("1.05 is measured as %.3f, in %d processes", ratio, len(rivals["close"].Samples))
		radii = append(radii, ratio.High/ratio.Center-1)
		for i, holds := range []bool{
			one.Rank < rivals["two"].Rank && rivals["two"].Rank < rivals["four"].Rank,
			max(one.Rank, rivals["twin"].Rank) < rivals["close"].Rank,
			one.Rank == rivals["twin"].Rank,
			ratio.Low <= 1.05 && 1.05 <= ratio.High,
		} {
			if holds {
				counts[i]++
			}
		}
	}
	for _, count := range counts {
		row = append(row, fmt.Sprintf("%d of %d", count, runs))
	}
	slices.Sort(radii)
	return append(row, fmt.Sprintf("±%.1f %%", 100*radii[runs/2]), fmt.Sprintf("%.0f s", time.Since(start).Seconds()/float64(runs))), nil
}

func rank(seed int) (map[string]results.Timing, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(self, "run", "ladder", "--seed", fmt.Sprint(seed), "--format", "json")
	cmd.Env = append(cmd.Environ(), asRoutebench+"=1")
	printed, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("ranking with seed %d: %w", seed, err)
	}
	var doc results.Document[results.Timing]
	err = json.Unmarshal(printed, &doc)
	rivals := make(map[string]results.Timing)
	for _, row := range doc.Results {
		rivals[row.Impl] = row
	}
	return rivals, err
}
