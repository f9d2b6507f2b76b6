package report

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/results"
)

// LeftOutLines has a sentence for each implementation and reason. Benchmarks that are left out
// altogether share one for each reason.
func LeftOutLines(leftOut []results.LeftOut) (lines []string) {
	for i, l := range leftOut {
		alike := func(other results.LeftOut) bool {
			return other.Problem == l.Problem && other.Why == l.Why && (other.Impl == l.Impl || l.Impl == "")
		}
		if slices.ContainsFunc(leftOut[:i], alike) {
			continue
		}
		var workloads []string
		for _, other := range leftOut {
			if alike(other) {
				workloads = append(workloads, other.Workload)
			}
		}
		switch {
		case l.Impl == "":
			lines = append(lines, fmt.Sprintf("%s: left out, since %s: %s", l.Problem, l.Why, strings.Join(workloads, ", ")))
		case len(workloads) > 1:
			lines = append(lines,
				fmt.Sprintf("%s %s is left out of %s and %d more: %s", l.Problem, l.Impl, l.Workload, len(workloads)-1, l.Why))
		default:
			lines = append(lines, fmt.Sprintf("%s %s is left out of %s: %s", l.Problem, l.Impl, l.Workload, l.Why))
		}
	}
	return lines
}

// Caption introduces one workload's rows.
func Caption(rows []results.Timing) (title, detail string) {
	first := rows[0]
	title, detail = first.Problem+": "+first.Workload, "An op is "+first.Op+"."
	switch doubted := slices.IndexFunc(rows, func(t results.Timing) bool { return t.Doubt != "" }); {
	case doubted >= 0:
		detail += " NOT VERIFIED where a note says so: " + rows[doubted].Doubt + "."
	case first.Verified != "":
		detail += " Verified against " + first.Verified + "."
	case first.Unverified:
		detail += " No answer was verified."
	}
	return title, detail
}

// legend explains the words of a ranking's notes, by the unit of their metric.
var legend = map[string]string{
	"structure-B":      "structure is the part of that memory which lookups read.",
	"bounds-ns/op":     "bounds is the time that was spent ahead, and is no part of time/op.",
	"collect-ns/op":    "collect is the part of time/op that gathers candidate routes.",
	"match-ns/op":      "match is the part that picks among them.",
	"p99.9-ns":         "p99.9 is the time of a lookup in the slowest of a thousand groups of 64.",
	"updates/s":        "updates/s is the rate that the writer held.",
	results.BehindUnit: "behind is the share of its changes that the writer failed to make. Such a table ranks after those that keep up.",
	"stopped-%":        "stopped is the share of requests that met their time limit.",
}

// Legend has a sentence for each word in the tables of some rows that needs one.
func Legend(rows []results.Timing) []string {
	lines := []string{"# is one more than the number of rivals that are ahead beyond doubt. The interval is that of × fastest."}
	if slices.ContainsFunc(rows, func(t results.Timing) bool { return !t.IsBenchmark() }) {
		lines = append(lines, "memory is what an implementation keeps between operations, beyond its input.")
	}
	if slices.ContainsFunc(rows, func(t results.Timing) bool { return t.Figures != nil && t.Quality != nil }) {
		lines = append(lines, "Requests served rank first, then the cost gap over the best that any rival found, and then time.")
	}
	for _, unit := range slices.Sorted(maps.Keys(legend)) {
		if slices.ContainsFunc(rows, func(t results.Timing) bool { return t.Figures != nil && t.Metrics[unit] > 0 }) {
			lines = append(lines, legend[unit])
		}
	}
	return lines
}

func interval(e results.Estimate) string {
	if e.Low == nil || e.High == nil || *e.Low == *e.High {
		return ""
	}
	return table.Number(*e.Low) + "–" + table.Number(*e.High)
}

// Served shows how many of the requests a heuristic found an answer to.
func Served(q *results.Quality) string { return fmt.Sprintf("%d/%d", q.Served, q.Requests) }

// WhyUnranked says what became of an implementation that has no figures.
func WhyUnranked(t results.Timing) string {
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
	columns := []string{">#", "impl", ">time/op", ">× fastest", "95% interval", ">allocs/op", ">alloc/op", ">memory"}
	if rows[0].IsBenchmark() { // a benchmark's is not known
		columns = columns[:len(columns)-1]
	}
	graded := rows[0].Figures != nil && !slices.ContainsFunc(rows, func(r results.Timing) bool {
		return r.Figures != nil && r.Quality == nil
	})
	if graded {
		columns = slices.Insert(columns, 2, ">served", ">cost gap")
	}
	notes := make([]string, len(rows))
	for i, r := range rows {
		if r.Figures == nil {
			notes[i] = WhyUnranked(r)
		} else {
			notes[i] = joinNotes(ties(rows, i), remarks(r))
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
				cells = append(cells, Served(r.Quality), table.Percent(r.Quality.Gap))
			}
			cells = append(cells, table.Duration(*r.NsPerOp), table.Number(r.Ratio.Value), interval(r.Ratio),
				table.Exact(r.AllocsPerOp), table.Bytes(r.BytesPerOp))
			if !r.IsBenchmark() {
				cells = append(cells, table.Bytes(r.HeldBytes))
			}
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

// ties names the rivals above a row that are not provably ahead of it.
func ties(rows []results.Timing, row int) string {
	var names []string
	for _, above := range rows[:row] {
		if above.Rank == rows[row].Rank || slices.Contains(rows[row].NotToldFrom, above.Impl) {
			names = append(names, above.Impl)
		}
	}
	if names == nil {
		return ""
	}
	if !hasIntervals(rows) {
		return "too few rounds to tell it from " + strings.Join(names, ", ")
	}
	return "tied with " + strings.Join(names, ", ")
}

// hasIntervals reports whether a ranking had enough rounds for them. Without, a shared rank is no tie that was observed.
func hasIntervals(rows []results.Timing) bool {
	return slices.ContainsFunc(rows, func(r results.Timing) bool { return r.Figures != nil && interval(r.Ratio) != "" })
}

func joinNotes(notes ...string) string {
	return strings.Join(slices.DeleteFunc(notes, func(note string) bool { return note == "" }), "; ")
}

// remarks are the notes on a ranked row.
func remarks(r results.Timing) string {
	parts := []string{r.Remark, Metrics(r.Metrics)}
	if r.Doubt != "" {
		parts = append(parts, "not verified")
	}
	if r.Assumed != "" {
		parts = append(parts, "assuming "+r.Assumed)
	}
	if r.Outside && r.HeldBytes > 0 {
		parts = append(parts, "*growth of its process over load, not a Go heap")
	}
	return joinNotes(parts...)
}

// Metrics shows figures whose units are named like "match-ns/op" and "lookup-B".
func Metrics(byUnit map[string]float64) string {
	var parts []string
	for _, unit := range slices.Sorted(maps.Keys(byUnit)) {
		if name, ok := strings.CutSuffix(strings.TrimSuffix(unit, "/op"), "-ns"); ok {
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
