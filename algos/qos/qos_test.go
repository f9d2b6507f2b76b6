package qos_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/fortests/realdata"
	"github.com/routebench/routebench/props/model"
)

func Example() {
	const elements = `entry,transit,exit,cost,delay
		1,2,4,3,20
		1,3,4,9,5`
	f, _ := qos.Read(strings.NewReader(strings.ReplaceAll(elements, "\t", "")), "example", qos.ReadOptions{})
	from, _ := f.Find("1")
	to, _ := f.Find("4")
	network, _ := qos.NewNetwork(&f.Alliance, 0)
	answer := qos.NewLabels(network).Solve(qos.Request{From: from, To: []qos.AS{to}, Limits: []float64{10}})
	fmt.Println(answer.Status, answer.Trees[0].Cost, "via", f.Names[answer.Trees[0].Links[0].Child])
	// Output: optimal 9 via 3
}

func network(t testing.TB, a *qos.Alliance, capacity float64) *qos.Network {
	t.Helper()
	n, err := qos.NewNetwork(a, capacity)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func solver(name string, n *qos.Network) qos.Solver {
	for _, impl := range qos.TreeImpls() {
		if impl.Name == name {
			return impl.New(n)
		}
	}
	return nil
}

func TestPublishedOptima(t *testing.T) {
	rows, err := csv.NewReader(realdata.Open(t, "qos/optima.csv")).ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatal(len(rows), err)
	}
	for _, row := range rows[1:] {
		f, err := qos.Read(realdata.Open(t, "qos/"+row[0]), row[0], qos.ReadOptions{})
		if err != nil {
			t.Fatal(err)
		}
		answer := qos.NewRefine(network(t, &f.Alliance, 0)).Solve(f.Request) // which is labels for one destination
		got := string(answer.Status)
		for _, tree := range answer.Trees {
			got, err = fmt.Sprint(tree.Cost), model.NewMarket(&f.Alliance, 0).Validate(f.Request, tree)
		}
		if got != row[1] || err != nil {
			t.Errorf("%s: got %s (%v), want %s", row[0], got, err, row[1])
		}
	}
}

// The suite lets a heuristic find nothing, so this keeps ours from making a habit of it.
func TestHeuristicsServeSmallRequestsWell(t *testing.T) {
	for name, least := range map[string][2]float64{"refine": {0.99, 0.98}, "rcom": {0.99, 0.98}, "rcom-plain": {0.99, 0.98}, "ircpm": {0.9, 0.7}, "komp": {0.9, 0.7}, "ip2p": {0.9, 0.7}} {
		var feasible, served, optimal float64
		for seed := range 1000 {
			f := gen.SmallAlliance(7, 4).Example(seed)
			best := model.NewMarket(&f.Alliance, f.Capacity).CheapestTree(f.Request)
			if best.Links != nil {
				feasible++
			}
			for _, tree := range solver(name, network(t, &f.Alliance, f.Capacity)).Solve(f.Request).Trees {
				if served++; model.Close(tree.Cost, best.Cost) {
					optimal++
				}
			}
		}
		if t.Logf("%s: of %v feasible, %v served and %v optimal", name, feasible, served, optimal); served < least[0]*feasible || optimal < least[1]*feasible {
			t.Fail()
		}
	}
}

func TestAnswersOnALargerAllianceAreValidAndRepeatable(t *testing.T) {
	a := gen.Alliance(80, 2)
	n, market := network(t, a, 15), model.NewMarket(a, 15)
	for _, impl := range qos.TreeImpls() {
		for _, r := range gen.Requests(n, 3, 8, 1) {
			r.Timeout = time.Hour
			answer := impl.New(n).Solve(r)
			for _, tree := range answer.Trees {
				if err := market.Validate(r, tree); err != nil {
					t.Errorf("%s: %v", impl.Name, err)
				}
			}
			if !reflect.DeepEqual(answer.Trees, impl.New(n).Solve(r).Trees) {
				t.Errorf("%s gives another tree the second time", impl.Name)
			}
		}
	}
}

// ladder has 2^rungs paths, none of which dominates another.
func ladder(rungs int) (*qos.Alliance, qos.Request) {
	a, r, total := &qos.Alliance{Names: []string{"0"}, Metrics: []string{"delay"}}, rand.New(rand.NewPCG(1, 1)), 0.0
	for v := range qos.AS(rungs) {
		x := 1 + r.Float64()
		a.Names, total = append(a.Names, fmt.Sprint(v+1)), total+x
		for _, amounts := range [][]float64{{x, 0}, {0, x}} {
			a.Elements = append(a.Elements, qos.Element{Entry: qos.Anyone, Transit: v, Exit: v + 1, Cost: amounts[0], Metrics: amounts[1:]})
		}
	}
	return a, qos.Request{To: []qos.AS{qos.AS(rungs)}, Limits: []float64{total / 2}, MaxHops: rungs}
}

func TestAnExplodingSearchStopsAndSaysSo(t *testing.T) {
	a, r := ladder(80)
	for _, effort := range []qos.Request{{Timeout: 50 * time.Millisecond}, {Timeout: time.Hour, Memory: 100_000}} {
		r.Timeout, r.Memory = effort.Timeout, effort.Memory
		for _, impl := range qos.PathImpls() {
			answer := impl.New(network(t, a, 0)).Solve(r)
			if !answer.StoppedEarly || answer.Status == qos.Optimal || answer.Status == qos.Infeasible {
				t.Errorf("%s: %s, stopped early: %v", impl.Name, answer.Status, answer.StoppedEarly)
			}
			if impl.Name == "labels" && effort.Memory > 0 && (len(answer.Trees) != 1 || model.NewMarket(a, 0).Validate(r, answer.Trees[0]) != nil) {
				t.Errorf("labels has no valid route to fall back on: %v", answer.Trees)
			}
		}
	}
}

func TestCBCAgreesWithTheMatching(t *testing.T) {
	if _, err := exec.LookPath("cbc"); err != nil {
		t.Skip("install CBC, Debian's coinor-cbc, to run this")
	}
	n, solved := network(t, gen.Alliance(100, 3), 0), 0
	for i, r := range append(gen.Requests(n, 6, 5, 1), gen.Requests(n, 10, 16, 2)...) {
		r.Timeout, r.ThresholdAfter = time.Hour, 2+i%7
		var program bytes.Buffer
		path := filepath.Join(t.TempDir(), "matching.lp")
		if err := qos.WriteMatching(&program, n, r); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, program.Bytes(), 0o600); err != nil {
			t.Fatal(err)
		}
		out, err := exec.Command("cbc", path, "solve").CombinedOutput()
		answer := solver("rcom", n).Solve(r)
		optimum := regexp.MustCompile(`Objective value: +(\S+)`).FindSubmatch(out)
		if answer.Trees == nil && optimum == nil && bytes.Contains(out, []byte("infeasible")) {
			continue
		}
		if err != nil || optimum == nil || answer.Trees == nil {
			t.Fatalf("request %d: rcom says %s; CBC: %v\n%s", i, answer.Status, err, out)
		}
		if cost, _ := strconv.ParseFloat(string(optimum[1]), 64); !model.Close(cost, answer.Trees[0].Cost) || answer.Gap != 0 {
			t.Errorf("request %d: rcom costs %v with a gap of %v, and CBC %v", i, answer.Trees[0].Cost, answer.Gap, cost)
		}
		solved++
	}
	if solved < 10 {
		t.Errorf("only %d programs had a solution", solved)
	}
}

// BenchmarkRivals reports, over 30 requests to 50 destinations, how often each rival beats
// refine, and by how much it is dearer. One operation is refine's answer to one request.
func BenchmarkRivals(b *testing.B) {
	g, _, err := asgraph.Read(realdata.Open(b, "as/20250901.as-rel2.txt.bz2"), "2025", asgraph.ReadOptions{})
	if err != nil {
		b.Fatal(err)
	}
	n := network(b, gen.AllianceFrom(g, 643, 1), 0)
	requests, refine, slowest := gen.Requests(n, 30, 50, 1), qos.NewRefine(n), time.Duration(0)
	costs := make([]float64, len(requests))
	for b.Loop() {
		for i, r := range requests {
			start := time.Now()
			costs[i] = refine.Solve(r).Trees[0].Cost
			slowest = max(slowest, time.Since(start))
		}
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(requests)), "ns/op")
	b.ReportMetric(float64(slowest), "slowest-ns")
	for _, name := range []string{"rcom", "ircpm", "komp", "ip2p"} {
		var served, wins, ours, theirs float64
		for i, r := range requests {
			r.Timeout = 2 * time.Second
			for _, tree := range solver(name, n).Solve(r).Trees {
				if served, ours, theirs = served+1, ours+costs[i], theirs+tree.Cost; tree.Cost < costs[i] {
					wins++
				}
			}
		}
		b.ReportMetric(served, name+"-served")
		b.ReportMetric(wins, name+"-cheaper")
		b.ReportMetric(100*(theirs/ours-1), name+"-dearer-%")
	}
}

func TestARequestWithoutASourceIsInfeasible(t *testing.T) {
	f, err := qos.Read(strings.NewReader("entry,transit,exit,cost\n1,2,3,4\n"), "f", qos.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	n, _ := qos.NewNetwork(&f.Alliance, 0)
	solvers := []qos.Solver{qos.NewLabels(n)}
	for _, impl := range qos.TreeImpls() {
		solvers = append(solvers, impl.New(n))
	}
	for _, r := range []qos.Request{{From: f.Request.From, To: []qos.AS{1}}, {From: 0, To: []qos.AS{3}}} {
		for i, solver := range solvers {
			if got := solver.Solve(r); got.Status != qos.Infeasible {
				t.Errorf("solver %d, %+v: got %+v", i, r, got)
			}
		}
		if qos.WriteMatching(io.Discard, n, r) == nil {
			t.Errorf("%+v: a program was written", r)
		}
	}
}

func TestANegativeLimitIsNeverMet(t *testing.T) {
	n := network(t, gen.Alliance(12, 1), 0)
	for _, impl := range qos.TreeImpls() {
		for _, destinations := range []int{1, 3} {
			r := gen.Requests(n, 1, destinations, 1)[0]
			r.Limits[0] = -1e-6
			if answer := impl.New(n).Solve(r); len(answer.Trees) > 0 {
				t.Errorf("%s gives %v", impl.Name, answer)
			}
		}
	}
}
