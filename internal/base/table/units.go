package table

import (
	"fmt"
	"math"
	"strconv"
)

// Number gives three significant digits, or all those before the point.
func Number(x float64) string {
	decimals := 0
	for limit := 99.95; math.Abs(x) < limit && x != 0 && decimals < 6; limit /= 10 {
		decimals++
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

// Exact gives every digit that matters, hiding the rounding errors of a sum.
func Exact(x float64) string { return strconv.FormatFloat(Round(x), 'f', -1, 64) }

// Round keeps 13 significant digits, so that 0.1 + 0.2 is 0.3.
func Round(x float64) float64 {
	if x == math.Trunc(x) {
		return x
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 13, 64), 64)
	return rounded
}

func scaled(x float64, units ...string) string {
	for len(units) > 1 && math.Abs(x) >= 999.5 {
		x, units = x/1000, units[1:]
	}
	return Number(x) + " " + units[0]
}

// Duration shows nanoseconds in a fitting unit.
func Duration(ns float64) string { return scaled(ns, "ns", "µs", "ms", "s") }

// Bytes shows a size in a fitting decimal unit.
func Bytes(n float64) string {
	if math.Abs(n) < 1000 {
		return fmt.Sprintf("%.0f B", n)
	}
	return scaled(n, "B", "kB", "MB", "GB")
}

// Percent shows a share, where 1 is all.
func Percent(share float64) string { return fmt.Sprintf("%.2f%%", 100*share) }

// Change shows a relative change with its sign.
func Change(change float64) string { return fmt.Sprintf("%+.1f%%", 100*change) }
