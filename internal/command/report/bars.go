package report

import (
	"math"
	"slices"
	"strconv"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/measure/results"
)

// A barChart is one ranking. Lengths are in proportion to time, from zero, so a bar that looks
// twice as long is twice as slow. Positions are percentages of the track.
type barChart struct {
	Bars  []bar
	Ticks []tick
}

type bar struct {
	Rank, Impl, Time, Ratio, Note string
	Ranked, First, Wrong          bool
	Length, Low, Spread           float64
	// OffScale marks a bar that is cut off, since it would dwarf the rest.
	OffScale bool
}

type tick struct {
	At    float64
	Label string
}

// axes are the ratios to the fastest at which an axis may end, each with the step between its ticks.
var axes = [][2]float64{{1.5, 0.5}, {2, 0.5}, {3, 1}, {4, 1}, {6, 2}, {8, 2}, {12, 4}, {20, 5}, {30, 10}}

func bars(rows []results.Timing) (chart barChart) {
	slowest := 1.0
	for _, r := range rows {
		if r.Figures != nil {
			slowest = max(slowest, r.Ratio.Value)
		}
	}
	axis := axes[len(axes)-1]
	if i := slices.IndexFunc(axes, func(axis [2]float64) bool { return slowest <= axis[0] }); i >= 0 {
		axis = axes[i]
	}
	end, step := axis[0], axis[1]
	position := func(ratio float64) float64 { return math.Round(1000*min(ratio/end, 1)) / 10 }
	for ratio := 0.0; ratio <= end && rows[0].Figures != nil; ratio += step {
		chart.Ticks = append(chart.Ticks, tick{position(ratio), table.Exact(ratio) + "×"})
	}
	for _, r := range rows {
		if r.Figures == nil {
			chart.Bars = append(chart.Bars, bar{Impl: r.Impl, Note: whyUnranked(r), Wrong: r.Status == results.Wrong})
			continue
		}
		b := bar{
			Rank: strconv.Itoa(r.Rank), Impl: r.Impl, Time: table.Duration(*r.NsPerOp), Ratio: table.Number(r.Ratio.Value) + "×",
			Ranked: true, First: r.Rank == 1, Length: position(r.Ratio.Value), OffScale: r.Ratio.Value > end,
		}
		if interval(r.Ratio) != "" && !b.OffScale {
			b.Low = position(*r.Ratio.Low)
			b.Spread = math.Round(10*(position(*r.Ratio.High)-b.Low)) / 10
		}
		if q := r.Quality; q != nil {
			b.Note = "serves " + served(q) + ", cost gap " + table.Percent(q.Gap)
		}
		chart.Bars = append(chart.Bars, b)
	}
	return chart
}
