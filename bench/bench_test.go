package bench

import (
	"fmt"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/algos/connect"
	"github.com/routebench/routebench/algos/cycle"
	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/algos/structure"
	"github.com/routebench/routebench/internal/fortests/realdata"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/problem"
)

const graphOf2025 = "as/20250901.as-rel2.txt.bz2"

// all benchmarks a problem on its generated input, and on real files where they are at hand.
func all[F any](b *testing.B, p *problem.Definition[F], files ...string) {
	All(b, p)
	for i := 0; i < len(files) && os.Getenv("ROUTEBENCH_DATA") != ""; i++ {
		benchmark(b, harness.Bind(p), problem.Input{Seed: problem.DefaultSeed, Path: realdata.Path(b, files[i]), Name: files[i]}, 0)
	}
}

func BenchmarkCycle(b *testing.B)   { all(b, cycleProblem()) }
func BenchmarkConnect(b *testing.B) { all(b, connectProblem()) }
func BenchmarkRoute(b *testing.B)   { all(b, routeProblem(), graphOf2025) }
func BenchmarkCensus(b *testing.B)  { all(b, censusProblem()) }
func BenchmarkHijack(b *testing.B)  { all(b, hijackProblem()) }
func BenchmarkLookup(b *testing.B)  { all(b, lookupProblem(), "fib/full-table.txt.gz") }
func BenchmarkBounds(b *testing.B)  { all(b, boundsProblem()) }
func BenchmarkPath(b *testing.B)    { all(b, pathProblem()) }
func BenchmarkTree(b *testing.B)    { all(b, treeProblem()) }

func readGraph(b *testing.B) *asgraph.Graph {
	g, _, err := asgraph.Read(realdata.Open(b, graphOf2025), graphOf2025, asgraph.ReadOptions{})
	if err != nil {
		b.Fatal(err)
	}
	return g
}

// BenchmarkWholeCensus compares time per destination on the 2025 graph. A whole census
// takes the searches minutes, so they get a random sample of the destinations.
func BenchmarkWholeCensus(b *testing.B) {
	g := readGraph(b)
	for _, lengths := range []string{"elected", "all"} {
		for _, threads := range []int{1, 2} {
			for _, impl := range census.Impls()[1:] {
				o, destinations := census.Options{Workers: threads}, g.Len()
				if lengths == "elected" {
					o.Lengths = []census.Length{census.Elected}
				}
				if impl.Name == "fifo" || impl.Name == "heap" {
					destinations = 256
					o.Destinations = sample(rand.New(rand.NewPCG(1, 1)), g.Len(), destinations)
				}
				b.Run(fmt.Sprintf("lengths=%s/threads=%d/impl=%s", lengths, threads, impl.Name), func(b *testing.B) {
					for b.Loop() {
						impl.New(g, o)
					}
					b.ReportMetric(float64(b.Elapsed())/float64(b.N*destinations), "ns/destination")
				})
			}
		}
	}
}

func BenchmarkInspect(b *testing.B) {
	g := readGraph(b)
	b.Run("step=read", func(b *testing.B) {
		for b.Loop() {
			readGraph(b)
		}
	})
	b.Run("step=analyse", func(b *testing.B) {
		for b.Loop() {
			structure.Inspect(g, cycle.Kahn, connect.Tier1)
		}
	})
}

// BenchmarkORLibrary solves all 16 files, splitting and bounds included.
func BenchmarkORLibrary(b *testing.B) {
	var files []*qos.File
	for i := range 16 {
		name := fmt.Sprintf("qos/rcsp/rcsp%d.txt", i+1)
		f, err := qos.Read(realdata.Open(b, name), name, qos.ReadOptions{})
		if err != nil {
			b.Fatal(err)
		}
		files = append(files, f)
	}
	for b.Loop() {
		for _, f := range files {
			n, _ := qos.NewNetwork(&f.Alliance, 0) // Read has checked it
			if answer := qos.NewLabels(n).Solve(f.Request); answer.StoppedEarly {
				b.Fatal("stopped early")
			}
		}
	}
}

// BenchmarkSteiner has the size of the largest graphs in SteinLib's set C.
func BenchmarkSteiner(b *testing.B) {
	const nodes, edges, terminals = 500, 12_500, 250
	r, a, request := rand.New(rand.NewPCG(1, 1)), qos.Alliance{Names: make([]string, nodes)}, qos.Request{}
	for len(a.Elements) < 2*edges {
		if v, w, cost := r.Int32N(nodes), r.Int32N(nodes), float64(1+r.IntN(10)); v != w {
			a.Elements = append(a.Elements, qos.Element{Entry: qos.Anyone, Transit: v, Exit: w, Cost: cost}, qos.Element{Entry: qos.Anyone, Transit: w, Exit: v, Cost: cost})
		}
	}
	for d := range qos.AS(terminals - 1) {
		request.To = append(request.To, d+1)
	}
	for b.Loop() {
		n, _ := qos.NewNetwork(&a, 0)
		b.ReportMetric(qos.NewRefine(n).Solve(request).Trees[0].Cost, "cost")
	}
}
