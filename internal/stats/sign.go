package stats

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mathext"
)

// The sequential sign test asks whether the median of some observations lies beyond a limit. It only counts how many
// fall on each side, so it assumes nothing about the shape of the noise, and it may be consulted after each one.
//
// If the median is on the limit, each observation is a fair coin. Suppose that k of n have fallen beyond it. A coin
// that does so with the chance p makes that (2p)^k · (2−2p)^(n−k) times as likely as a fair one. Average this over
// p from ½ to 1, with Jeffreys's prior Beta(½, ½). For a fair coin the average is a martingale that starts at 1, so by
// Ville's inequality it ever reaches 1/α with a chance of at most α.
//
// All limits that the test does not rule out form a confidence sequence for the median. See Howard and Ramdas,
// "Sequential estimation of quantiles with applications to A/B testing and best-arm identification" (arXiv:1906.09712).

// IsMajority reports whether k of n observations on one side of a limit show the median to be there. If it is not,
// the chance that this is ever true, as n grows, is at most alpha.
func IsMajority(k, n int, alpha float64) bool {
	if 2*k <= n {
		return false
	}
	a, b := float64(k)+0.5, float64(n-k)+0.5
	overAllCoins := math.Exp(float64(n)*math.Ln2 + mathext.Lbeta(a, b) - mathext.Lbeta(0.5, 0.5))
	// Half of the prior lies above ½, and the incomplete beta function gives that half's part of the average.
	return 2*overAllCoins >= 1/alpha && 2*overAllCoins*mathext.RegIncBeta(b, a, 0.5) >= 1/alpha
}

// Unanimity is the fewest observations that can make a majority: 6 at an alpha of 5 %, and 8 at 1 %.
func Unanimity(alpha float64) int {
	n := 1
	for !IsMajority(n, n, alpha) {
		n++
	}
	return n
}

// Median estimates the median of at least one observation. Each end of the interval is ever on the wrong side of it
// with a chance of at most alpha.
func Median(observations []float64, alpha float64) Interval {
	n, sorted := len(observations), slices.Sorted(slices.Values(observations))
	center := (sorted[(n-1)/2] + sorted[n/2]) / 2
	majority := sort.Search(n+1, func(k int) bool { return IsMajority(k, n, alpha) })
	if majority > n {
		return Unbounded(center)
	}
	return Interval{center, sorted[n-majority], sorted[majority-1]}
}
