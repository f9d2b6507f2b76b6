// Package latency finds quantiles of many durations in little memory, and without allocating.
package latency

import (
	"math"
	"math/bits"
	"time"
)

// Each doubling has 1<<fineBits buckets, so a quantile is within 3 %.
const fineBits, doublings = 4, 40

// A Histogram counts durations in buckets that grow with their size, as HdrHistogram does. The zero Histogram is empty.
type Histogram struct {
	counts [doublings << fineBits]uint32
}

// Add counts a duration.
func (h *Histogram) Add(d time.Duration) {
	ns := uint64(max(d, 0))
	shift := max(bits.Len64(ns)-fineBits-1, 0)
	h.counts[min(shift<<fineBits+int(ns>>shift), len(h.counts)-1)]++
}

// Merge adds all that another has counted.
func (h *Histogram) Merge(other *Histogram) {
	for i, count := range &other.counts {
		h.counts[i] += count
	}
}

// Quantile is the middle of the first bucket up to which a share of all lies. It is zero if there are none.
func (h *Histogram) Quantile(share float64) time.Duration {
	total := 0.0
	for _, count := range &h.counts {
		total += float64(count)
	}
	left := math.Ceil(share * total)
	for i, count := range &h.counts {
		if left -= float64(count); left <= 0 {
			shift := max(i>>fineBits-1, 0)
			return time.Duration((2*(i-shift<<fineBits) + 1) << shift / 2)
		}
	}
	return 0
}
