package harness

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats"
)

func TestAClaimOfGrowthNeedsAnIntervalThatExcludesItsNeighbours(t *testing.T) {
	for _, c := range []struct {
		k               stats.Interval
		verdict, growth string
	}{
		{stats.Interval{Center: 0.99, Low: -0.29, High: 2.27}, "unclear", ""},
		{stats.Interval{Center: 1.4, Low: 0.7, High: 2.1}, "unclear", ""},
		{stats.Unbounded(1), "unclear", ""},
		{stats.Interval{Center: 1.2, Low: 0.6, High: 1.8}, "as claimed", "linear"},
		{stats.Interval{Center: 2.1, Low: 1.9, High: 2.3}, "worse than claimed", "quadratic"},
		{stats.Interval{Center: 0.1, Low: 0, High: 0.2}, "better than claimed", "constant"},
	} {
		if f := fit(algos.Linear("O(n)"), c.k, c.k); f.Verdict != c.verdict || f.Growth != c.growth {
			t.Errorf("%+v is %q, %q", c.k, f.Verdict, f.Growth)
		}
	}
}

// climb does what Scale does, for an implementation that claims to be linear and takes ns at each size, give or take a tenth.
func climb(r *rand.Rand, ns func(size float64) float64) results.Scaling {
	l, c := newLadder(nil, []int{1000, 2000, 4000, 8000, 16_000, 32_000}), new(curve)
	sample := func(round int, size float64) results.Sample {
		return results.Sample{Process: 1 + round, Ops: 1, Ns: ns(size) * math.Exp(0.1*r.NormFloat64())}
	}
	for size := l.sizes[0]; size > 0; {
		v := &rival{entry: Entry{Impl: Impl{Time: algos.Linear("O(n)")}}}
		v.row = results.Timing{Status: results.OK, Figures: &results.Figures{Samples: []results.Sample{sample(0, float64(size))}}}
		size = l.next(c.add(size, v), time.Second)
	}
	for i, v := range c.rivals {
		v.row.Samples = nil
		for round := range fewestGrowthRounds {
			v.row.Samples = append(v.row.Samples, sample(1+round, c.sizes[i]))
		}
	}
	return c.scaling()
}

// docs/method.md has this table.
func TestTheErrorRatesOfGrowth(t *testing.T) {
	t.Parallel()
	const runs = 4000
	for _, c := range []struct {
		name                                 string
		ns                                   func(n float64) float64
		leastWorse, mostWorse, mostAsClaimed float64
	}{
		{"linear", func(n float64) float64 { return 10 * n }, 0, 0, 1},
		{"n log n", func(n float64) float64 { return n * math.Log(n) }, 0, 0, 1},
		{"linear, and ten times slower from some size on", func(n float64) float64 { return n * map[bool]float64{false: 10, true: 100}[n > 20_000] }, 0, 0.001, 1},
		{"the power 1.5, which is the limit", func(n float64) float64 { return math.Pow(n, 1.5) }, 0, stats.Alpha / 2, 0.6},
		{"quadratic", func(n float64) float64 { return n * n }, 0.9, 1, 0},
		{"quadratic, and a second at the first size", func(n float64) float64 { return 1000 * n * n }, 0.9, 1, 0},
		{"linear, with a quadratic part that equals it at the largest size", func(n float64) float64 { return 10*n + 10*n*n/32_000 }, 0.9, 1, 0.1},
	} {
		r, verdicts := rand.New(rand.NewPCG(1, 2)), make(map[string]float64)
		for range runs {
			verdicts[climb(r, c.ns).Time.Verdict] += 1.0 / runs
		}
		worse, asClaimed := verdicts[results.WorseThanClaimed], verdicts["as claimed"]
		t.Logf("\n| %s | %.1f %% | %.1f %% | %.1f %% |", c.name, 100*asClaimed, 100*verdicts["unclear"], 100*worse)
		if worse < c.leastWorse || worse > c.mostWorse+1e-9 || asClaimed > c.mostAsClaimed+1e-9 {
			t.Errorf("%s: %v", c.name, verdicts)
		}
	}
}

func TestASlowImplementationGetsSmallerSizes(t *testing.T) {
	var sizes []int
	for _, p := range climb(rand.New(rand.NewPCG(1, 2)), func(n float64) float64 { return 120 * n * n }).Points {
		sizes = append(sizes, p.Size)
	}
	if !slices.Equal(sizes, []int{250, 500, 1000, 2000}) {
		t.Errorf("got %v", sizes)
	}
}

func TestGarbageDoesNotBreakAClaimOfMemory(t *testing.T) {
	sizes, linear, quadratic := []float64{10, 20, 40, 80}, []float64{10, 20, 40, 80}, []float64{100, 400, 1600, 6400}
	if f := fitMemory(algos.Linear("O(n)"), sizes, quadratic, linear); f.Verdict != "allocates more than claimed" {
		t.Errorf("garbage is %q", f.Verdict)
	}
	if f := fitMemory(algos.Linear("O(n)"), sizes, quadratic, quadratic); f.Verdict != results.WorseThanClaimed {
		t.Errorf("what is held is %q", f.Verdict)
	}
}
