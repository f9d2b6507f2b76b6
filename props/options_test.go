package props_test

import (
	"fmt"
	"iter"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/cycle"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/props"
)

// scan is right, and takes quadratic time to fill.
type scan struct{ routes []lookup.Route }

func (t *scan) Insert(p netip.Prefix, hop lookup.Hop) {
	t.Delete(p)
	t.routes = append(t.routes, lookup.Route{Prefix: p, Hop: hop})
}

func (t *scan) Delete(p netip.Prefix) bool {
	before := len(t.routes)
	t.routes = slices.DeleteFunc(t.routes, func(r lookup.Route) bool { return r.Prefix == p })
	return len(t.routes) < before
}

func (t *scan) Lookup(a netip.Addr) (hop lookup.Hop, ok bool) {
	longest := -1
	for _, r := range t.routes {
		if r.Prefix.Bits() > longest && r.Prefix.Contains(a.WithZone("")) {
			hop, longest = r.Hop, r.Prefix.Bits()
		}
	}
	return hop, longest >= 0
}

func (t *scan) All() iter.Seq2[netip.Prefix, lookup.Hop] {
	return func(yield func(netip.Prefix, lookup.Hop) bool) {
		for _, r := range slices.SortedFunc(slices.Values(t.routes), func(a, b lookup.Route) int { return lookup.Compare(a.Prefix, b.Prefix) }) {
			if !yield(r.Prefix, r.Hop) {
				return
			}
		}
	}
}

// slowScan takes a microsecond for each route that a change passes, on a clock that nothing else moves.
type slowScan struct{ scan }

func (t *slowScan) Insert(p netip.Prefix, hop lookup.Hop) {
	time.Sleep(time.Duration(len(t.routes)) * time.Microsecond)
	t.scan.Insert(p, hop)
}

func TestSlowIsNotWrong(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		newTable := func() lookup.Table { return new(slowScan) }
		result, err := props.LookupSuite().Check(t.Context(), newTable, props.Options{Timeout: 3 * time.Second})
		if err != nil || result.Failure != nil || result.TooLarge == 0 || result.Cases < 600 {
			t.Errorf("got %+v, %v", result, err)
		}
	})
}

func TestAPauseCostsNoLargeCase(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		seen, mostLinks := make(map[string]bool), 0
		_, err := check.SuiteOf(props.CycleSuite()).CheckWith(t.Context(), func(input string) *check.Failure {
			links := strings.Count(input, "\n")
			if mostLinks = max(mostLinks, links); 150 < links && links < 700 && !seen[input] {
				seen[input] = true
				time.Sleep(100 * time.Millisecond)
			}
			return nil
		}, check.Options{})
		if err != nil || mostLinks < 1<<16 {
			t.Errorf("the largest case has %d links (error: %v)", mostLinks, err)
		}
	})
}

func TestAStepInCostIsNotTakenForGrowth(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		rules := props.Rules[func(int), int]{
			Count: 20, Cases: rapid.Just(1), Judge: func(impl func(int), n int) error { impl(n); return nil },
			Large: []props.Shape[int]{{Sizes: []int{64, 256, 1024, 4096, 16384, 65536}, Draw: func(_ *rand.Rand, n int) int { return n }}},
		}
		step := func(n int) {
			if time.Sleep(time.Duration(n) * time.Microsecond); n > 2000 {
				time.Sleep(200 * time.Millisecond)
			}
		}
		quadratic := func(n int) { time.Sleep(time.Duration(n*n) * 12 * time.Nanosecond) }
		for skipped, impl := range map[int]func(int){0: step, 2: quadratic} {
			if result, err := props.NewSuite(rules).Check(t.Context(), impl, props.Options{}); err != nil || result.TooLarge != skipped {
				t.Errorf("got %+v (%v), want %d skipped", result, err, skipped)
			}
		}
	})
}

type onlyLookup struct{ lookup.Finder }

func TestTablesNeedOnlyLookup(t *testing.T) {
	t.Parallel()
	for skipped, wrong := range map[int]bool{0: false, 1: true} {
		builtOnce := lookup.BuiltOnce(func(routes []lookup.Route) onlyLookup {
			return onlyLookup{&scan{slices.Clone(routes[min(skipped, len(routes)):])}}
		})
		result, err := props.LookupSuite().Check(t.Context(), builtOnce, props.Options{Cases: 60})
		if err != nil || (result.Failure != nil) != wrong || result.LeftOut != "Insert, Delete, All" {
			t.Errorf("got %+v, %v", result, err)
		}
	}
}

func TestCasesKeepWithinLimits(t *testing.T) {
	t.Parallel()
	limited := forgetting(func() func(netip.Prefix) bool {
		return func(p netip.Prefix) bool { return p.Addr().Is6() || p.Bits() == 0 }
	})
	for limits, passes := range map[algos.Limits]bool{{IPv4Only: true}: false, {NoDefaultRoute: true}: false, {IPv4Only: true, NoDefaultRoute: true}: true} {
		result, err := props.LookupSuite().Check(t.Context(), limited, props.Options{Cases: 100, Assume: limits})
		if err != nil || (result.Failure == nil) != passes || passes && result.Cases < 50 {
			t.Errorf("%v: got %+v, %v", limits, result, err)
		}
	}
}

func TestOneBugHidesNoOther(t *testing.T) {
	t.Parallel()
	twoBugs := func(g *graph) []node {
		_ = g.ASN(0) // which the empty graph lacks
		return nil
	}
	result, err := props.CycleSuite().Check(t.Context(), twoBugs, props.Options{KeepGoing: true, Cases: 300})
	isPanic := func(f *props.Failure) bool { return f.Kind == props.Panic }
	if err != nil || result.Failure.Kind != props.WrongAnswer || !slices.ContainsFunc(result.Failure.Others, isPanic) || len(result.Failure.Others) > 2 {
		t.Errorf("got %v and %v, %v", result.Failure, result.Failure.Others, err)
	}
}

type recorder struct{ text string }

func (*recorder) Helper()                             {}
func (*recorder) Name() string                        { return "TestMine" }
func (r *recorder) Errorf(format string, args ...any) { r.text += fmt.Sprintf(format, args...) }

func TestRapidsSettingsAreHonoured(t *testing.T) {
	seen := func(seed string) (sizes []int) {
		t.Setenv("RAPID_SEED", seed)
		props.Cycle(t, func(g *graph) []node { sizes = append(sizes, g.NumLinks()); return cycle.Kahn(g) })
		return sizes
	}
	t.Setenv("RAPID_CHECKS", "20")
	if first := seen("1"); len(first) > 40 || !slices.Equal(first, seen("1")) || slices.Equal(first, seen("2")) {
		t.Errorf("the cases %v do not follow the seed and the count", first)
	}
	var failed recorder
	props.Cycle(&failed, func(*graph) []node { return []node{0} })
	if !strings.Contains(failed.text, "go test -run '^TestMine$' -rapid.seed=2 -rapid.checks=20") {
		t.Errorf("no way to replay in %q", failed.text)
	}
}

func FuzzDirect(f *testing.F) {
	props.Fuzz(f, props.LookupSuite(), algos.Impl[lookup.Factory]{New: newDirect})
}

type job struct{ Start, Length int }

func TestRulesShrinkWithoutAShrinker(t *testing.T) {
	t.Parallel()
	suite := props.NewSuite(props.Rules[func([]job) bool, []job]{
		Cases: rapid.SliceOf(rapid.Custom(func(t *rapid.T) job {
			return job{rapid.IntRange(0, 1e6).Draw(t, "start"), rapid.IntRange(1, 1000).Draw(t, "length")}
		})),
		Judge: func(copes func([]job) bool, jobs []job) error {
			defer clear(jobs)
			if !copes(jobs) {
				return fmt.Errorf("it fails on %d jobs", len(jobs))
			}
			return nil
		},
	})
	inOrder := func(jobs []job) bool {
		return slices.IsSortedFunc(jobs, func(a, b job) int { return a.Start - b.Start })
	}
	for seed := range seeds(20) {
		result, err := suite.Check(t.Context(), inOrder, props.Options{Seed: seed})
		if want := `[{"Start":1,"Length":1},{"Start":0,"Length":1}]` + "\n"; err != nil || result.Failure == nil || result.Failure.Input != want {
			t.Errorf("seed %d: got %v, %v", seed, result.Failure, err)
		}
	}
}
