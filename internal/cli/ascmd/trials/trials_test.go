package trials

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/hijack"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/fortests/realdata"
)

func TestASharePicksExactlyAndEvenly(t *testing.T) {
	const n, draws = 100, 4000
	r := rand.New(rand.NewPCG(1, 1))
	for _, share := range []float64{0, 0.01, 0.3, 0.99, 1} {
		var times [n]float64
		for range draws {
			set, count := make(hijack.Set, 2), 0
			(&Adoption{Share: share}).draw(r, set, n)
			for v := range asgraph.Node(128) {
				if set.Has(v) {
					times[v]++
					count++
				}
			}
			if count != int(math.Round(share*n)) {
				t.Fatalf("a share of %v has %d", share, count)
			}
		}
		for v, count := range times {
			if math.Abs(count-share*draws) > 5*math.Sqrt(draws*share*(1-share)) {
				t.Errorf("at a share of %v, node %d adopts %v times in %d", share, v, count, draws)
			}
		}
	}
}

func stubs(g *asgraph.Graph) (nodes []asgraph.Node) {
	for v := range asgraph.Node(g.Len()) {
		if len(g.Customers(v)) == 0 && len(g.Neighbors(v)) > 1 {
			nodes = append(nodes, v)
		}
	}
	return nodes
}

func TestTrialsCountRightOnAnyNumberOfWorkers(t *testing.T) {
	g := gen.Graph(300, 1)
	p := Plan{Graph: g, Kind: hijack.Prefix, Victims: stubs(g), Attackers: stubs(g), Defences: []Defence{{ROV: {Share: 0.3}}}, Trials: 20}
	player, mean := p.NewPlayer(hijack.NewSweep), 0.0
	for trial := range p.Trials {
		s, fooled, adopters := player.Draw(p.Defences[0], trial), 0.0, 0.0
		for v, o := range player.simulator.Simulate(s) {
			if v := asgraph.Node(v); s.ROV.Has(v) && v != s.Victim {
				adopters++
				if o == hijack.Victim {
					fooled++
				}
			}
		}
		mean += fooled / adopters / float64(p.Trials)
	}
	one, _ := p.Run(t.Context(), hijack.NewSweep, 1, func(int) {})
	three, _ := p.Run(t.Context(), hijack.NewSweep, 3, func(int) {})
	if got := one[0][Adopters].Shares[hijack.Victim]; !reflect.DeepEqual(one, three) || math.Abs(got.Center-mean) > 1e-9 || got.Low >= mean {
		t.Errorf("got %+v and %+v; want a mean of %v", one, three, mean)
	}
}

// BenchmarkTrial has whole trials on the 2025 graph, with drawing and counting, beside one destination of fifo's.
func BenchmarkTrial(b *testing.B) {
	g, _, err := asgraph.Read(realdata.Open(b, "as/20250901.as-rel2.txt.bz2"), "the graph", asgraph.ReadOptions{})
	if err != nil {
		b.Fatal(err)
	}
	pool := stubs(g)
	for _, kind := range hijack.Kinds() {
		player := (&Plan{Graph: g, Kind: kind, Victims: pool, Attackers: pool}).NewPlayer(hijack.NewSweep)
		b.Run("kind="+string(kind), func(b *testing.B) {
			for trial := 0; b.Loop(); trial++ {
				player.play(Defence{ASPA: {Share: 0.3}}, trial)
			}
		})
	}
	router, r := route.NewFIFO(g), rand.New(rand.NewPCG(1, 1))
	b.Run("kind=fifo", func(b *testing.B) {
		for b.Loop() {
			router.Routes(pool[r.IntN(len(pool))])
		}
	})
}
