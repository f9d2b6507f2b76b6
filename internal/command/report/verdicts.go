package report

import (
	"cmp"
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

// nameOf has the package too, where the report has several.
func nameOf(r compare.Report, row compare.Row) string {
	name := row.Name
	if slices.ContainsFunc(r.Benchmarks, func(other compare.Row) bool { return other.Package != row.Package }) {
		name = row.Package + "." + name
	}
	if row.Config != "" {
		name += " (" + row.Config + ")"
	}
	return name
}

func intervalOf(row compare.Row) string {
	if row.Low == nil || row.High == nil || *row.Low == *row.High {
		return ""
	}
	return table.Change(*row.Low) + " to " + table.Change(*row.High)
}

func noteOn(row compare.Row) string {
	if row.Threshold == nil {
		return row.Note
	}
	return strings.TrimSuffix("threshold "+table.Change(*row.Threshold)+"; "+row.Note, "; ")
}

// VerdictTable has a row for each benchmark and unit, and the geometric means.
func VerdictTable(r compare.Report) *table.Table {
	t := table.New("benchmark", "unit", ">old", ">new", ">change", "interval", ">p", ">n", "verdict", "note")
	for _, row := range r.Benchmarks {
		t.Add(
			nameOf(r, row),
			row.Unit,
			optional(row.Old, amountIn(row.Unit)),
			optional(row.New, amountIn(row.Unit)),
			optional(row.Change, table.Change),
			intervalOf(row),
			optional(row.P, func(p float64) string { return fmt.Sprintf("%.3f", p) }),
			fmt.Sprintf("%d+%d", row.Samples[0], row.Samples[1]),
			string(row.Verdict),
			noteOn(row),
		)
	}
	if len(r.Benchmarks) > len(r.Geomean) {
		for _, unit := range slices.Sorted(maps.Keys(r.Geomean)) {
			t.Add("geomean", unit, "", "", table.Change(r.Geomean[unit]))
		}
	}
	return t
}

// Gap follows a verdict that does not cover every benchmark.
func Gap(r compare.Report) string {
	if r.Incomplete {
		return ", but not all was compared"
	}
	return ""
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
	return "Gate: " + string(g.Verdict) + Gap(g.Report)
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

// Table has every row.
func (g Gate) Table() *table.Table { return VerdictTable(g.Report) }

// Marked is the table of every row, with the verdicts that need attention as the rows' classes.
func (g Gate) Marked() MarkedTable {
	marked := MarkedTable{Table: g.Table()}
	for _, row := range g.Benchmarks {
		marked.classes = append(marked.classes, string(row.Verdict))
	}
	return marked
}

// A MarkedTable has a CSS class for some of its rows.
type MarkedTable struct {
	*table.Table
	classes []string
}

// Class is that of a row.
func (t MarkedTable) Class(row int) string {
	if row < len(t.classes) {
		return t.classes[row]
	}
	return ""
}

// A Finding is a row that did not simply pass, in a form that fits a phone.
type Finding struct{ Name, Verdict, Change, Figures, Note string }

// Findings are the regressions, the largest first, and then what is inconclusive.
func (g Gate) Findings() (findings []Finding) {
	size := func(row compare.Row) float64 {
		if row.Change == nil { // from zero
			return math.Inf(1)
		}
		return math.Abs(*row.Change)
	}
	for _, verdict := range []compare.Verdict{compare.Regressed, compare.Inconclusive} {
		rows := g.rows(func(row compare.Row) bool { return row.Verdict == verdict })
		slices.SortStableFunc(rows, func(a, b compare.Row) int { return cmp.Compare(size(b), size(a)) })
		for _, row := range rows {
			figures := fmt.Sprintf("%s: %s → %s", row.Unit, optional(row.Old, amountIn(row.Unit)), optional(row.New, amountIn(row.Unit)))
			if interval := intervalOf(row); interval != "" {
				figures += " (" + interval + ")"
			}
			findings = append(findings,
				Finding{nameOf(g.Report, row), string(verdict), optional(row.Change, table.Change), figures, row.Note})
		}
	}
	return findings
}

// Blamed are the rows that have culprits.
func (g Gate) Blamed() []compare.Row {
	return g.rows(func(row compare.Row) bool { return len(row.Culprits) > 0 })
}

func (g Gate) rows(keep func(compare.Row) bool) []compare.Row {
	return slices.DeleteFunc(slices.Clone(g.Benchmarks), func(row compare.Row) bool { return !keep(row) })
}

const gateMethod = "The gate ran both sides' benchmarks in pairs, under changing link layouts. " +
	"A benchmark has regressed when its whole interval lies beyond the threshold."
