package report

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/results"
)

// The first screen has one ranking for each problem, with all its rivals. A report starts with the same.

// A HeadlineRow is one rival there. One that is not ranked has only its name and a note.
type HeadlineRow struct {
	Rank, Impl, Time, Ratio, Interval, Note string
	// Percent is its speed, where the fastest has 100.
	Percent float64
}

// Headline is the ranking on a problem's first workload.
func (p *Problem) Headline() (headline []HeadlineRow) {
	if len(p.Rankings) == 0 {
		return nil
	}
	rows, least := p.Rankings[0], math.Inf(1)
	for _, r := range rows {
		if r.Figures != nil {
			least = min(least, r.Ratio.Value)
		}
	}
	for i, r := range rows {
		if r.Figures == nil {
			why, _, _ := strings.Cut(WhyUnranked(r), "\n")
			headline = append(headline, HeadlineRow{Rank: "-", Impl: r.Impl, Note: why})
			continue
		}
		headline = append(headline, HeadlineRow{
			Rank: strconv.Itoa(r.Rank), Impl: r.Impl, Time: table.Duration(*r.NsPerOp), Ratio: table.Number(r.Ratio.Value),
			Interval: interval(r.Ratio), Note: headlineNote(rows, i), Percent: 100 * least / r.Ratio.Value,
		})
	}
	for _, l := range p.LeftOut {
		if l.Workload == rows[0].Workload && l.Impl != "" {
			headline = append(headline, HeadlineRow{Rank: "-", Impl: l.Impl, Note: "left out: " + l.Why})
		}
	}
	return headline
}

// headlineNote has what bears on a row's rank, or on trust in it.
func headlineNote(rows []results.Timing, i int) string {
	notes := []string{ties(rows, i)}
	if q := rows[i].Quality; q != nil && q.Served < q.Requests && slices.ContainsFunc(rows, func(r results.Timing) bool {
		return r.Figures != nil && r.Quality != nil && r.Quality.Served > q.Served
	}) {
		notes = append(notes, "serves "+Served(q))
	} else if q != nil && q.Gap > 0 {
		notes = append(notes, "costs "+table.Percent(q.Gap)+" more")
	}
	if rows[i].Behind {
		notes = append(notes, "falls behind")
	}
	if rows[i].Unverified {
		notes = append(notes, "not verified")
	}
	return joinNotes(notes...)
}

// bar is drawn in eighths of a character, and has one at least.
func bar(percent float64) string {
	const width = 20
	eighths := max(1, int(math.Round(percent/100*width*8)))
	return strings.Repeat("█", eighths/8) + []string{"", "▏", "▎", "▍", "▌", "▋", "▊", "▉"}[eighths%8]
}

func headlineTable() *table.Table {
	return table.New(">#", "impl", ">time/op", ">× fastest", "95% interval", "speed", "note")
}

func (p *Problem) headlineTitle() string {
	workload := strings.ReplaceAll(strings.TrimPrefix(p.Rankings[0][0].Workload, "input="), "/", " ")
	return strings.TrimSuffix(p.Name+": "+p.About, ": ") + " (" + workload + ")"
}

// Screen is every problem's headline, as "markdown" or as plain "text".
func (r *Report) Screen(format string) string {
	problems := slices.DeleteFunc(slices.Clone(r.Problems), func(p *Problem) bool { return len(p.Rankings) == 0 })
	w, isGraded := &textWriter{format: format}, false
	for _, p := range problems {
		isGraded = isGraded || slices.ContainsFunc(p.Rankings[0], func(t results.Timing) bool { return t.Figures != nil && t.Quality != nil })
	}
	if format == "markdown" {
		for _, p := range problems {
			t := headlineTable()
			for _, row := range p.Headline() {
				row.addTo(t)
			}
			w.section("### ", p.headlineTitle(), "", t)
		}
	} else {
		writeAligned(&w.Buffer, problems)
	}
	if isGraded {
		w.WriteString("Where answers differ in cost, the requests served and their cost rank before time.\n\n")
	}
	return w.String()
}

func (row HeadlineRow) addTo(t *table.Table) {
	if row.Time == "" {
		t.Add(row.Rank, row.Impl, "", "", "", "", row.Note)
	} else {
		t.Add(row.Rank, row.Impl, row.Time, row.Ratio, row.Interval, bar(row.Percent), row.Note)
	}
}

// writeAligned has all problems share their columns. The note of a row without figures starts where those would.
func writeAligned(w *bytes.Buffer, problems []*Problem) {
	t := headlineTable()
	for _, p := range problems {
		for _, row := range p.Headline() {
			if row.Time == "" {
				row.Note = ""
			}
			row.addTo(t)
		}
	}
	var aligned strings.Builder
	_ = t.Write(&aligned, "text") // a Builder does not fail
	lines := strings.Split(aligned.String(), "\n")
	const indent = "  "
	header, lines := indent+lines[0]+"\n", lines[1:]
	for _, p := range problems {
		w.WriteString(header + table.Plain(p.headlineTitle()) + "\n")
		for _, row := range p.Headline() {
			line := lines[0]
			if lines = lines[1:]; row.Time == "" {
				line += strings.Repeat(" ", max(2, strings.Index(aligned.String(), "time/op")-len(line))) + table.Plain(row.Note)
			}
			w.WriteString(indent + line + "\n")
		}
		w.WriteString("\n")
		header = ""
	}
}
