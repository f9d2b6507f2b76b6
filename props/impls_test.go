package props_test

import (
	"cmp"
	"slices"
	"testing"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/algos/connect"
	"github.com/routebench/routebench/algos/cycle"
	"github.com/routebench/routebench/algos/hijack"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/internal/fortests/slow"
	"github.com/routebench/routebench/props"
)

// behaveAsDeclared requires that right implementations pass and known-wrong ones fail.
func behaveAsDeclared[F any](t *testing.T, suite props.Suite[F], impls []algos.Impl[F]) {
	t.Parallel()
	for _, impl := range impls {
		t.Run(impl.Name, func(t *testing.T) {
			t.Parallel()
			if !slow.Wanted() { // which still tries as many cases, but none of the largest
				impl.Assumes.MaxSize = cmp.Or(impl.Assumes.MaxSize, 2000)
			}
			for seed := range seeds(1) {
				result, err := suite.Check(t.Context(), impl.New, props.Options{Seed: seed, Assume: impl.Assumes, Timeout: slow.CaseTimeout()})
				t.Logf("%d cases, %d too large", result.Cases, result.TooLarge)
				switch {
				case err != nil:
					t.Fatal(err)
				case impl.KnownWrong == "" && result.Failure != nil:
					t.Fatalf("seed %d, case %d: %v", seed, result.Cases, result.Failure)
				case impl.KnownWrong != "" && result.Failure == nil:
					t.Fatalf("seed %d: it is declared wrong, and passed", seed)
				}
			}
		})
	}
}

func TestCycleImpls(t *testing.T)   { behaveAsDeclared(t, props.CycleSuite(), cycle.Impls()) }
func TestConnectImpls(t *testing.T) { behaveAsDeclared(t, props.ConnectSuite(), connect.Impls()) }
func TestRouteImpls(t *testing.T)   { behaveAsDeclared(t, props.RouteSuite(), route.Impls()) }
func TestCensusImpls(t *testing.T)  { behaveAsDeclared(t, props.CensusSuite(), census.Impls()) }
func TestHijackImpls(t *testing.T)  { behaveAsDeclared(t, props.HijackSuite(), hijack.Impls()) }
func TestLookupImpls(t *testing.T)  { behaveAsDeclared(t, props.LookupSuite(), lookup.Impls()) }
func TestBoundsImpls(t *testing.T)  { behaveAsDeclared(t, props.BoundsSuite(), qos.BoundsImpls()) }
func TestPathImpls(t *testing.T)    { behaveAsDeclared(t, props.PathSuite(), qos.PathImpls()) }
func TestTreeImpls(t *testing.T)    { behaveAsDeclared(t, props.TreeSuite(), qos.TreeImpls()) }

func named[F any](impls []algos.Impl[F], name string) F {
	return impls[slices.IndexFunc(impls, func(impl algos.Impl[F]) bool { return impl.Name == name })].New
}
