package props

import (
	"fmt"
	"slices"
	"strings"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/props/model"
)

// Census checks a census.Counter.
func Census(t T, count census.Counter) {
	t.Helper()
	test(t, CensusSuite(), count)
}

// CensusSuite requires the counts that BGP and the paths themselves give: under
// renumbering, with any number of workers, for each length alone, and for some
// destinations only.
func CensusSuite() Suite[census.Counter] {
	return suite[census.Counter, *asgraph.Graph]{cases: graphCases(400, false), judge: judgeCensus}
}

func judgeCensus(count census.Counter, g *asgraph.Graph) *Failure {
	want := model.Census(g, nil)
	if failure := compareCensus("", count(g, census.Options{Workers: 1}), want); failure != nil {
		return failure
	}
	if failure := compareCensus("with 3 workers and the ASes renumbered, ", count(mirrored(g), census.Options{Workers: 3}), want); failure != nil {
		return failure
	}
	for l := census.Elected; l <= census.Unconstrained; l++ {
		alone := census.Result{Types: want.Types}
		alone.Histograms[l] = want.Histograms[l]
		got := count(g, census.Options{Workers: 1, Lengths: []census.Length{l}})
		if failure := compareCensus(fmt.Sprintf("asked for %v alone, ", l), got, alone); failure != nil {
			return failure
		}
	}
	some := someNodes(g, min(g.Len()/2, 20))
	got := count(g, census.Options{Workers: 1, Destinations: some})
	return compareCensus(fmt.Sprintf("toward ASes %s only, ", numbers(g, some)), got, model.Census(g, some))
}

func compareCensus(when string, got, want census.Result) *Failure {
	differ := func(format string, args ...any) *Failure {
		return wrong(censusText(got), censusText(want), when+format, args...)
	}
	if got.Types != want.Types {
		return differ("it counts the types %+v, but they are %+v", got.Types, want.Types)
	}
	for l, expected := range want.Histograms {
		counted := got.Histograms[l]
		if slices.Equal(counted, expected) {
			continue
		}
		padding := make([]uint64, max(len(counted), len(expected)))
		counted, expected = slices.Concat(counted, padding), slices.Concat(expected, padding)
		for length := range padding {
			if counted[length] != expected[length] {
				return differ("it counts %d pairs of %v length %d, but there are %d", counted[length], census.Length(l), length, expected[length])
			}
		}
		return differ("its %v histogram does not end at the last length that occurs", census.Length(l))
	}
	return nil
}

func censusText(r census.Result) string {
	var b strings.Builder
	fmt.Fprintf(&b, "types %+v\n", r.Types)
	for l, histogram := range r.Histograms {
		fmt.Fprintf(&b, "%v %v\n", census.Length(l), histogram)
	}
	return b.String()
}
