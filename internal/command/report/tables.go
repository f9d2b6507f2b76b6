// Package report presents results: as tables for the terminal and for Markdown,
// as drawings, and as one self-contained HTML page.
package report

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/measure/results"
	"github.com/routebench/routebench/props"
)

// CheckVerdict puts a check's outcome into words.
func CheckVerdict(c results.Check) string {
	switch {
	case c.Status == results.Unchecked:
		return "NOT PASSED: every case was skipped"
	case c.Status == results.Interrupted:
		return "interrupted, with no failure so far"
	case c.Status == results.OK && c.KnownWrong == "":
		return "ok"
	case c.Status == results.OK:
		return "NOT REFUTED, though declared wrong"
	case c.KnownWrong != "":
		return "refuted, as declared: " + c.KnownWrong
	case c.Failure != nil && c.Failure.Kind == props.Hang:
		return "TIMED OUT"
	case c.Workload != "":
		return "WRONG on " + c.Workload
	}
	return "WRONG"
}

// Reservations says what a check did not cover, or returns "".
func Reservations(c results.Check) string {
	var parts []string
	if c.Assumed != "" {
		parts = append(parts, "assuming "+c.Assumed)
	}
	if c.TooLarge > 0 {
		parts = append(parts, fmt.Sprintf("%d skipped as too large for its pace (--timeout raises that)", c.TooLarge))
	}
	if c.Unsupported > 0 {
		parts = append(parts, fmt.Sprintf("%d skipped as unsupported", c.Unsupported))
	}
	if c.Lacks != "" {
		parts = append(parts, "left out, since it has none: "+c.Lacks)
	}
	return strings.Join(parts, "; ")
}

// CheckTable has a row for each check.
func CheckTable(checks []results.Check) *table.Table {
	columns := []string{"problem", "impl", ">cases", "verdict"}
	if slices.ContainsFunc(checks, func(c results.Check) bool { return Reservations(c) != "" }) {
		columns = append(columns, "note")
	}
	t := table.New(columns...)
	for _, c := range checks {
		t.Add([]string{c.Problem, c.Impl, strconv.Itoa(c.Cases), CheckVerdict(c), Reservations(c)}[:len(columns)]...)
	}
	return t
}

// LeftOutLines has a sentence for each implementation and reason.
func LeftOutLines(leftOut []results.LeftOut) (lines []string) {
	for i, l := range leftOut {
		alike := func(other results.LeftOut) bool { return other.Subject == l.Subject && other.Why == l.Why }
		if slices.ContainsFunc(leftOut[:i], alike) {
			continue
		}
		workloads := l.Workload
		if more := len(slices.DeleteFunc(slices.Clone(leftOut), func(o results.LeftOut) bool { return !alike(o) })) - 1; more > 0 {
			workloads += fmt.Sprintf(" and %d more", more)
		}
		lines = append(lines, fmt.Sprintf("%s %s is left out of %s: %s", l.Problem, l.Impl, workloads, l.Why))
	}
	return lines
}

// Caption introduces one workload's rows.
func Caption(rows []results.Timing) (title, detail string) {
	first := rows[0]
	title, detail = first.Problem+": "+first.Workload, "An op is "+first.Op+"."
	if first.Verified != "" {
		detail += " Verified against " + first.Verified + "."
	}
	return title, detail
}

func interval(e results.Estimate) string {
	if e.Low == nil || e.High == nil || *e.Low == *e.High {
		return ""
	}
	return table.Number(*e.Low) + "–" + table.Number(*e.High)
}

func served(q *results.Quality) string { return fmt.Sprintf("%d/%d", q.Served, q.Requests) }

// whyUnranked says what became of an implementation that has no figures.
func whyUnranked(t results.Timing) string {
	switch {
	case t.Status == results.OverBudget:
		return "over budget: " + t.Note
	case t.Status == results.Unchecked:
		return "not ranked: " + t.Note
	case t.KnownWrong:
		return "refuted, " + t.Note
	}
	return "WRONG: " + t.Note
}

// RankingTable shows one workload's rows.
func RankingTable(rows []results.Timing) *table.Table {
	columns := []string{">#", "impl", ">time/op", ">× fastest", "95% interval", ">allocs/op", ">alloc/op", ">held"}
	graded := rows[0].Figures != nil && !slices.ContainsFunc(rows, func(r results.Timing) bool { return r.Figures != nil && r.Quality == nil })
	if graded {
		columns = slices.Insert(columns, 2, ">served", ">cost gap")
	}
	notes := make([]string, len(rows))
	for i, r := range rows {
		if r.Figures == nil {
			notes[i] = whyUnranked(r)
		} else {
			notes[i] = remarks(r)
		}
	}
	if strings.Join(notes, "") != "" {
		columns = append(columns, "note")
	}
	t := table.New(columns...)
	for i, r := range rows {
		cells := []string{"-", r.Impl}
		if r.Figures != nil {
			cells[0] = strconv.Itoa(r.Rank)
			if graded {
				cells = append(cells, served(r.Quality), table.Percent(r.Quality.Gap))
			}
			cells = append(cells, table.Duration(*r.NsPerOp), table.Number(r.Ratio.Value), interval(r.Ratio),
				table.Exact(r.AllocsPerOp), table.Bytes(r.BytesPerOp), table.Bytes(r.HeldBytes))
			if r.Outside {
				copy(cells[len(cells)-3:], []string{"", "", processGrowth(r)})
			}
		}
		if notes[i] != "" {
			cells = append(append(cells, make([]string, len(columns)-1-len(cells))...), notes[i])
		}
		t.Add(cells...)
	}
	return t
}

func processGrowth(r results.Timing) string {
	if r.HeldBytes == 0 {
		return ""
	}
	return table.Bytes(r.HeldBytes) + "*"
}

// remarks are the notes on a ranked row.
func remarks(r results.Timing) string {
	parts := []string{metrics(r.Metrics)}
	if r.Assumed != "" {
		parts = append(parts, "assuming "+r.Assumed)
	}
	if r.Outside && r.HeldBytes > 0 {
		parts = append(parts, "*growth of its process over load, not a Go heap")
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "; ")
}

// metrics shows figures whose units are named like "match-ns/op" and "lookup-B".
func metrics(byUnit map[string]float64) string {
	var parts []string
	for _, unit := range slices.Sorted(maps.Keys(byUnit)) {
		if name, ok := strings.CutSuffix(unit, "-ns/op"); ok {
			parts = append(parts, name+" "+table.Duration(byUnit[unit]))
		} else if name, ok := strings.CutSuffix(unit, "-B"); ok {
			parts = append(parts, name+" "+table.Bytes(byUnit[unit]))
		} else if name, ok := strings.CutSuffix(unit, "-%"); ok {
			parts = append(parts, fmt.Sprintf("%s %.0f%%", name, byUnit[unit]))
		} else {
			parts = append(parts, table.Number(byUnit[unit])+" "+unit)
		}
	}
	return strings.Join(parts, ", ")
}

// FlatTable has all rows with plain numbers, for spreadsheets.
func FlatTable(rows []results.Timing) *table.Table {
	t := table.New("problem", "workload", "impl", "status", "ns_per_op", "ratio", "ratio_low", "ratio_high", "allocs_per_op", "bytes_per_op", "held_bytes", "served", "gap", "rank")
	for _, r := range rows {
		cells := []string{r.Problem, r.Workload, r.Impl, string(r.Status)}
		if r.Figures != nil {
			figures := []*float64{r.NsPerOp, &r.Ratio.Value, r.Ratio.Low, r.Ratio.High, &r.AllocsPerOp, &r.BytesPerOp, &r.HeldBytes}
			if r.Quality != nil {
				figures = append(figures, new(float64(r.Quality.Served)), &r.Quality.Gap)
			}
			for _, x := range figures {
				cells = append(cells, "")
				if x != nil {
					cells[len(cells)-1] = table.Exact(*x)
				}
			}
		}
		t.Add(cells...)
		if r.Figures != nil {
			t.Rows()[len(t.Rows())-1][len(t.Header())-1] = strconv.Itoa(r.Rank)
		}
	}
	return t
}

// PointsTable shows time and memory at each size.
func PointsTable(curves []results.Scaling) *table.Table {
	t := table.New("impl", ">size", ">time/op", ">memory")
	for _, c := range curves {
		for _, p := range c.Points {
			t.Add(c.Impl, strconv.Itoa(p.Size), table.Duration(p.NsPerOp), table.Bytes(p.Bytes))
		}
	}
	return t
}

// GrowthTable sets each fitted exponent beside its claim.
func GrowthTable(curves []results.Scaling) *table.Table {
	t := table.New("impl", "of", "claimed", ">exponent", "95% interval", "growth", "verdict")
	for _, c := range curves {
		if c.Status != results.OK {
			t.Add(c.Impl, "", "", "", "", "", strings.TrimPrefix(string(c.Status)+": "+c.Note, "wrong: "))
			continue
		}
		for i, f := range []results.Fit{c.Time, c.Memory} {
			exponent, bounds := "", ""
			if e := f.Exponent; e != nil {
				exponent = fmt.Sprintf("%.2f", e.Value)
				if e.Low != nil && e.High != nil {
					bounds = fmt.Sprintf("%.2f to %.2f", *e.Low, *e.High)
				}
			}
			if c.Note != "" && i == 0 {
				f.Verdict += "; " + c.Note
			}
			t.Add(c.Impl, [...]string{"time", "memory"}[i], f.Claimed.Formula, exponent, bounds, f.Growth, f.Verdict)
		}
	}
	return t
}

// ProfileTables show the top of the CPU profile, and of the heap profile if anything was allocated.
func ProfileTables(p results.Profile) []*table.Table {
	top := func(column string, functions []results.Function, amount func(float64) string) *table.Table {
		t := table.New(">share", column, "function")
		for _, f := range functions {
			t.Add(table.Percent(f.Share), amount(f.PerOp), shortName(f.Name))
		}
		return t
	}
	tables := []*table.Table{top(">time/op", p.CPU, table.Duration)}
	if len(p.Heap) > 0 {
		tables = append(tables, top(">alloc/op", p.Heap, table.Bytes))
	}
	return tables
}

// shortName drops the folders of a function's package.
func shortName(function string) string {
	path, _, _ := strings.Cut(function, "[")
	return function[strings.LastIndex(path, "/")+1:]
}
