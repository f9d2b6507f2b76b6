package report

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// These tables are for CSV. Their figures are plain numbers, as in JSON: nanoseconds, bytes, and 0.05 for 5 %.

// FlatTable has all rows with plain numbers, for spreadsheets.
func FlatTable(rows []results.Timing) *table.Table {
	t := table.New("problem", "workload", "impl", "status", "ns_per_op", "ratio", "ratio_low", "ratio_high", "allocs_per_op",
		"bytes_per_op", "held_bytes", "served", "gap", "rank")
	for _, r := range rows {
		cells := []string{r.Problem, r.Workload, r.Impl, string(r.Status)}
		if r.Figures != nil {
			figures := []*float64{r.NsPerOp, &r.Ratio.Value, r.Ratio.Low, r.Ratio.High, &r.AllocsPerOp, &r.BytesPerOp, &r.HeldBytes}
			if r.Quality != nil {
				figures = append(figures, new(float64(r.Quality.Served)), &r.Quality.Gap)
			}
			for _, x := range figures {
				cells = append(cells, exact(x))
			}
		}
		t.Add(cells...)
		if r.Figures != nil {
			t.Rows()[len(t.Rows())-1][len(t.Header())-1] = strconv.Itoa(r.Rank)
		}
	}
	return t
}

// FlatVerdicts has the columns of VerdictTable, and then the interval's ends and the counts of samples, each by itself.
func FlatVerdicts(r verdict.Report) *table.Table {
	header := append(VerdictTable(verdict.Report{}).Header(), "low", "high", "n_old", "n_new")
	if len(Methods(r)) > 0 {
		header = append(header, "benchtime", "measured", "because")
	}
	t, name := table.New(header...), Namer(r)
	for _, row := range r.Benchmarks {
		cells := []string{name(row), row.Unit, exact(row.Old), exact(row.New), exact(row.Change), bracketed(row.Low, row.High), exact(row.P),
			fmt.Sprintf("%d+%d", row.Samples[0], row.Samples[1]), string(row.Verdict), noteOn(row.Threshold, row.Note),
			exact(row.Low), exact(row.High), strconv.Itoa(row.Samples[0]), strconv.Itoa(row.Samples[1]), row.Benchtime, row.Measured, row.Because}
		t.Add(cells[:len(header)]...)
	}
	if len(r.Benchmarks) > len(r.Geomean) {
		for _, unit := range slices.Sorted(maps.Keys(r.Geomean)) {
			t.Add("geomean", unit, "", "", table.Exact(r.Geomean[unit]))
		}
	}
	return t
}

// FlatGrowth has the columns of GrowthTable, and then the interval's ends.
func FlatGrowth(curves []results.Scaling) *table.Table {
	readable := GrowthTable(curves)
	t, rows := table.New(append(readable.Header(), "low", "high")...), readable.Rows()
	for _, c := range curves {
		fits := []results.Fit{c.Time, c.Memory}
		if c.Status != results.OK {
			fits = []results.Fit{{}}
		}
		for _, fit := range fits {
			cells := rows[0]
			if e := fit.Exponent; e != nil {
				cells = slices.Concat(cells[:3], []string{table.Exact(e.Value), bracketed(e.Low, e.High)}, cells[5:], []string{exact(e.Low), exact(e.High)})
			}
			t.Add(cells...)
			rows = rows[1:]
		}
	}
	return t
}

func exact(x *float64) string { return optional(x, table.Exact) }

func bracketed(low, high *float64) string {
	if low == nil || high == nil {
		return ""
	}
	return fmt.Sprintf("[%.4g %.4g]", *low, *high)
}
