package report

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/results"
)

// A dotChart is one ranking: a dot for each ratio to the fastest, with whiskers for its interval. The axis
// is logarithmic, so that twice as slow is the same step everywhere. Positions are percentages of the track.
type dotChart struct {
	Rows  []dotRow
	Ticks []tick
}

type dotRow struct {
	Rank, Impl, Time, Ratio, Note string
	Ranked, First, Wrong          bool
	At, Low, Spread               float64
}

type tick struct {
	At    float64
	Label string
}

// mostTicks fit the track of a phone.
const mostTicks = 4

// tickSteps are the factors from one tick to the next, after the even steps that suit a narrow range.
var tickSteps = []float64{2, 4, 10, 100, 1e3, 1e4, 1e6}

// ticksWithin picks round ratios from low to high, which hold 1 between them.
func ticksWithin(low, high float64) (ratios []float64) {
	for _, step := range []float64{0.01, 0.02, 0.025, 0.05, 0.1, 0.2, 0.25, 0.5, 1} {
		if first, last := math.Ceil((low-1)/step), math.Floor((high-1)/step); last-first < mostTicks && high < 4*low {
			for i := first; i <= last; i++ {
				ratios = append(ratios, 1+i*step)
			}
			return ratios
		}
	}
	for _, step := range tickSteps {
		ratios = nil
		for power := math.Ceil(math.Log(low) / math.Log(step)); math.Pow(step, power) <= high; power++ {
			ratios = append(ratios, math.Pow(step, power))
		}
		if len(ratios) <= mostTicks {
			break
		}
	}
	return ratios
}

// ends are those of a row's whiskers.
func ends(e results.Estimate) (low, high float64) {
	if e.Low == nil || e.High == nil || *e.Low <= 0 || *e.High < *e.Low {
		return e.Value, e.Value
	}
	return *e.Low, *e.High
}

func dots(rows []results.Timing) (chart dotChart) {
	const narrowest = 1.05
	least, most := 1.0, narrowest
	for _, r := range rows {
		if r.Figures != nil {
			low, high := ends(r.Ratio)
			least, most = min(least, low), max(most, high)
		}
	}
	position := func(ratio float64) float64 { return math.Round(1000*math.Log(ratio/least)/math.Log(most/least)) / 10 }
	if slices.ContainsFunc(rows, func(r results.Timing) bool { return r.Figures != nil }) {
		for _, ratio := range ticksWithin(least, most) {
			chart.Ticks = append(chart.Ticks, tick{position(ratio), table.Exact(ratio) + "×"})
		}
	}
	for i, r := range rows {
		if r.Figures == nil {
			chart.Rows = append(chart.Rows, dotRow{Impl: r.Impl, Note: WhyUnranked(r), Wrong: r.Status == results.Wrong})
			continue
		}
		low, high := ends(r.Ratio)
		row := dotRow{
			Rank:   strconv.Itoa(r.Rank),
			Impl:   r.Impl,
			Time:   table.Duration(*r.NsPerOp),
			Ratio:  table.Number(r.Ratio.Value) + "×",
			Note:   ties(rows, i),
			Ranked: true,
			First:  r.Rank == 1,
			At:     position(r.Ratio.Value),
			Low:    position(low),
		}
		row.Spread = math.Round(10*(position(high)-row.Low)) / 10
		if q := r.Quality; q != nil {
			row.Note = strings.TrimSuffix("serves "+Served(q)+", cost gap "+table.Percent(q.Gap)+"; "+row.Note, "; ")
		}
		chart.Rows = append(chart.Rows, row)
	}
	return chart
}
