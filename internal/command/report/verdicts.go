package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/measure/compare"
	"github.com/routebench/routebench/internal/measure/results"
)

func optional(x *float64, show func(float64) string) string {
	if x == nil {
		return ""
	}
	return show(*x)
}

func amountIn(unit string) func(float64) string {
	switch unit {
	case "ns/op":
		return table.Duration
	case "B/op":
		return table.Bytes
	case "allocs/op":
		return func(x float64) string { return table.Exact(math.Round(100*x) / 100) }
	}
	return table.Number
}

// VerdictTable has a row for each benchmark and unit, and the geometric means.
func VerdictTable(r compare.Report) *table.Table {
	t := table.New("benchmark", "unit", ">old", ">new", ">change", "interval", ">p", ">n", "verdict", "note")
	onePackage := !slices.ContainsFunc(r.Benchmarks, func(row compare.Row) bool { return row.Package != r.Benchmarks[0].Package })
	for _, row := range r.Benchmarks {
		name, interval := row.Name, ""
		if !onePackage {
			name = row.Package + "." + name
		}
		if row.Config != "" {
			name += " (" + row.Config + ")"
		}
		note := row.Note
		if row.Threshold != nil {
			note = strings.TrimSuffix("threshold "+table.Change(*row.Threshold)+"; "+note, "; ")
		}
		if row.Low != nil && row.High != nil && *row.Low != *row.High {
			interval = table.Change(*row.Low) + " to " + table.Change(*row.High)
		}
		t.Add(name, row.Unit, optional(row.Old, amountIn(row.Unit)), optional(row.New, amountIn(row.Unit)), optional(row.Change, table.Change), interval,
			optional(row.P, func(p float64) string { return fmt.Sprintf("%.3f", p) }), fmt.Sprintf("%d+%d", row.Samples[0], row.Samples[1]), string(row.Verdict), note)
	}
	if len(r.Benchmarks) > len(r.Geomean) {
		for _, unit := range slices.Sorted(maps.Keys(r.Geomean)) {
			t.Add("geomean", unit, "", "", table.Change(r.Geomean[unit]))
		}
	}
	return t
}

// CulpritTable has the functions that gained in a row's unit.
func CulpritTable(row compare.Row) *table.Table {
	t := table.New("function", ">gain per op")
	for _, c := range row.Culprits {
		t.Add(c.Function, amountIn(row.Unit)(c.Gain))
	}
	return t
}

// Gate is a saved verdict of gate or bisect.
type Gate struct{ results.Gate }

// Title gives the verdict.
func (g Gate) Title() string {
	if g.Commit != nil {
		return fmt.Sprintf("Bisect: the first slow commit is %.10s", *g.Commit)
	}
	return "Gate: " + string(g.Verdict)
}

// Detail counts the rows of each verdict.
func (g Gate) Detail() string {
	var parts []string
	for _, v := range []compare.Verdict{compare.Regressed, compare.Inconclusive, compare.Improved, compare.OK, compare.Added, compare.Removed} {
		if n := len(g.rows(func(row compare.Row) bool { return row.Verdict == v })); n > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", n, v))
		}
	}
	return strings.Join(append(parts, "threshold "+table.Change(g.Threshold)), ", ")
}

// Alarming reports whether the gate did not pass outright.
func (g Gate) Alarming() bool { return g.Verdict != compare.OK }

// Table has every row.
func (g Gate) Table() *table.Table { return VerdictTable(g.Report) }

// Blamed are the rows that have culprits.
func (g Gate) Blamed() []compare.Row {
	return g.rows(func(row compare.Row) bool { return len(row.Culprits) > 0 })
}

func (g Gate) rows(keep func(compare.Row) bool) []compare.Row {
	return slices.DeleteFunc(slices.Clone(g.Benchmarks), func(row compare.Row) bool { return !keep(row) })
}

const gateMethod = "The gate ran both sides' benchmarks in pairs, under changing link layouts. " +
	"A benchmark has regressed when its whole interval lies beyond the threshold."
