package report

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/results"
)

// Text is the report without its pictures, as "markdown" or as plain "text".
func (r *Report) Text(format string) []byte {
	w := &textWriter{format: format}
	if len(r.Problems) > 0 || len(r.Gates)+len(r.Histories) == 0 {
		w.section("## ", "Verdicts", "")
		w.WriteString(r.Screen(format))
	}
	if len(r.Warnings) > 0 {
		w.section("## ", "Warnings", strings.Join(r.Warnings, "; ")+".")
	}
	for _, g := range r.Gates {
		w.section("## ", g.Title(), strings.Join(slices.Concat([]string{g.Detail()}, g.PolicyChanges, g.Warnings), "; ")+".", g.Table())
		if methods := g.Methods().Text(format); methods != "" {
			w.WriteString(methods + "\n")
		}
		for _, row := range g.Blamed() {
			w.section("### ", row.Name+", "+row.Unit, "The functions that gained, likeliest first:", CulpritTable(row))
		}
	}
	for _, h := range r.Histories {
		w.Write(append(h.Text(format), '\n'))
	}
	for _, p := range r.Problems {
		w.section("## ", p.Name, p.Verdict().Text)
		if shared, summary := p.Summary(); summary != nil {
			w.section("### ", p.Name+": the best on each workload", shared, summary)
		}
		for _, rows := range p.Rankings {
			title, detail := Caption(rows)
			w.section("### ", title, detail, RankingTable(rows))
		}
		if reservations := p.Reservations(); len(reservations) > 0 {
			w.section("### ", p.Name+": left out", strings.Join(reservations, ". ")+".")
		}
		for _, curves := range p.Scalings {
			w.section("### ", p.Name+": growth", "", GrowthTable(curves))
		}
		for _, worsts := range p.Worsts {
			for _, part := range worsts.Parts() {
				w.section("### ", part.Title, part.Detail, part.Table)
			}
		}
		for _, profiles := range p.Profiles {
			w.section("### ", p.Name+": profile of "+profiles.Names(), profiles[0].Workload+". "+profiles.Detail(), profiles.Tables()...)
		}
		for _, c := range p.Checks {
			if c.Failure != nil {
				w.section("### ", c.Impl+" is "+CheckVerdict(c), "")
				w.WriteString(table.Plain("    "+strings.ReplaceAll(strings.TrimSpace(Explain(c)), "\n", "\n    ")) + "\n\n")
			}
		}
	}
	w.section("## ", "Machine and method", strings.Join(r.Machines, ". ")+". "+r.Method())
	return append(bytes.TrimSpace(w.Bytes()), '\n')
}

// Explain gives a failed check's counterexample, and how to replay it.
func Explain(c results.Check) string {
	text := fmt.Sprintf("%vreplay:\n    %s\n", c.Failure, c.Replay)
	for i, other := range c.Failure.Others {
		text += fmt.Sprintf("\nfailure %d of %d, %v", i+2, len(c.Failure.Others)+1, other)
		if other.Replay != "" {
			text += fmt.Sprintf("replay:\n    %s\n", other.Replay)
		}
	}
	return text
}

type textWriter struct {
	bytes.Buffer
	format string
}

func (w *textWriter) section(mark, title, detail string, tables ...*table.Table) {
	escape := table.Markdown
	if w.format != "markdown" {
		escape, mark = table.Plain, ""
	}
	w.WriteString(mark + escape(title) + "\n\n")
	if detail != "" {
		w.WriteString(escape(detail) + "\n\n")
	}
	for _, t := range tables {
		_ = t.Write(w, w.format) // a Buffer does not fail
		w.WriteString("\n")
	}
}
