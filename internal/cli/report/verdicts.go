package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats/verdict"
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

// Namer gives the names of a report's rows. They have the package too, where the report has several.
func Namer(r verdict.Report) func(verdict.Row) string {
	several := slices.ContainsFunc(r.Benchmarks, func(row verdict.Row) bool { return row.Package != r.Benchmarks[0].Package })
	return func(row verdict.Row) string {
		name := row.Name
		if several {
			name = row.Package + "." + name
		}
		if row.Config != "" {
			name += " (" + row.Config + ")"
		}
		return name
	}
}

func intervalOf(row verdict.Row) string {
	if row.Low == nil || row.High == nil || *row.Low == *row.High {
		return ""
	}
	return table.Change(*row.Low) + " to " + table.Change(*row.High)
}

func noteOn(ownThreshold *float64, note string) string {
	if ownThreshold == nil {
		return note
	}
	return strings.TrimSuffix("threshold "+table.Change(*ownThreshold)+"; "+note, "; ")
}

// VerdictTable has a row for each benchmark and unit, and the geometric means.
func VerdictTable(r verdict.Report) *table.Table {
	t := table.New("benchmark", "unit", ">old", ">new", ">change", "interval", ">p", ">n", "verdict", "note")
	name := Namer(r)
	for _, row := range r.Benchmarks {
		amount, p := amountIn(row.Unit), optional(row.P, func(p float64) string { return fmt.Sprintf("%.3f", p) })
		t.Add(name(row), row.Unit, optional(row.Old, amount), optional(row.New, amount), optional(row.Change, table.Change),
			intervalOf(row), p, fmt.Sprintf("%d+%d", row.Samples[0], row.Samples[1]), string(row.Verdict), noteOn(row.Threshold, row.Note))
	}
	if len(r.Benchmarks) > len(r.Geomean) {
		for _, unit := range slices.Sorted(maps.Keys(r.Geomean)) {
			t.Add("geomean", unit, "", "", table.Change(r.Geomean[unit]))
		}
	}
	return t
}

// Gap follows a verdict that does not cover every benchmark.
func Gap(r verdict.Report) string {
	if r.Incomplete {
		return ", but not all was compared"
	}
	return ""
}

// CulpritTable has the functions that gained in a row's unit.
func CulpritTable(row verdict.Row) *table.Table {
	t := table.New("function", ">gain per op")
	for _, c := range row.Culprits {
		t.Add(c.Function, amountIn(row.Unit)(c.Gain))
	}
	return t
}

// Gain is a culprit's, with its unit.
func Gain(row verdict.Row, c verdict.Culprit) string {
	if row.Unit == "ns/op" || row.Unit == "B/op" {
		return amountIn(row.Unit)(c.Gain) + " per op"
	}
	return amountIn(row.Unit)(c.Gain) + " " + row.Unit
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
func (g Gate) Detail() string { return detailOf(g.Report) }

func detailOf(r verdict.Report) string {
	counts := make(map[verdict.Verdict]int)
	for _, row := range r.Benchmarks {
		counts[row.Verdict]++
	}
	var parts []string
	for _, v := range verdict.Verdicts {
		if counts[v] > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", counts[v], v))
		}
	}
	if parts == nil {
		return "No results"
	}
	return strings.Join(append(parts, "threshold "+table.Change(r.Threshold)), ", ")
}

// Methods says how its benchmarks were measured.
func (g Gate) Methods() HowMeasured { return Methods(g.Report) }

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

// FindingOf puts a row into words.
func FindingOf(name string, row verdict.Row) Finding {
	figures := fmt.Sprintf("%s: %s → %s", row.Unit, optional(row.Old, amountIn(row.Unit)), optional(row.New, amountIn(row.Unit)))
	if interval := intervalOf(row); interval != "" {
		figures += " (" + interval + ")"
	}
	return Finding{name, string(row.Verdict), optional(row.Change, table.Change), figures, noteOn(row.Threshold, row.Note)}
}

// Findings are the regressions, the largest first, and then all else that has not simply passed.
func (g Gate) Findings() (findings []Finding) {
	name := Namer(g.Report)
	for _, row := range WorstFirst(g.Benchmarks) {
		if isProminent(row) || row.Verdict == verdict.Inconclusive {
			findings = append(findings, FindingOf(name(row), row))
		}
	}
	return findings
}

// Blamed are the rows that have culprits.
func (g Gate) Blamed() []verdict.Row {
	return slices.DeleteFunc(slices.Clone(g.Benchmarks), func(row verdict.Row) bool { return len(row.Culprits) == 0 })
}

const gateMethod = "The gate ran both sides' benchmarks in pairs, under changing link layouts. A change is the median over the pairs. " +
	"A benchmark has regressed when its whole interval lies beyond the threshold."
