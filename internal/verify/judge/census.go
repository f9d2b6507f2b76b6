package judge

import (
	"fmt"
	"slices"
	"strings"

	"github.com/routebench/routebench/algos/census"
)

// Census compares the types and every histogram.
func Census(got, want census.Result) error {
	differ := func(format string, args ...any) error {
		return Differs(censusText(got), censusText(want), format, args...)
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
				return differ("it counts %d pairs of %v length %d, but should count %d", counted[length], census.Length(l), length, expected[length])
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
		fmt.Fprintf(&b, "%v [%s]\n", census.Length(l), listed(len(histogram), " ", func(i int) string { return fmt.Sprint(histogram[i]) }))
	}
	return b.String()
}
