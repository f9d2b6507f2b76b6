package report

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// History is a result of that command.
type History struct{ results.History }

const historyMethod = "Each commit of a history was timed in pairs beside the anchor, and a band is the 95 % interval of that ratio. " +
	"A step was timed beside the commit before it, and its whole interval lies beyond the threshold."

// Title gives the verdict.
func (h History) Title() string { return "History: " + string(h.Verdict) }

// Detail says what was compared, and explains the words.
func (h History) Detail() string {
	text := fmt.Sprintf("%d commits since %.10s, with a threshold of %s. A step is a commit that is beyond that by itself, and drift is what the others add up to",
		len(h.Commits)-1, h.Commits[0].Commit, table.Change(h.Threshold))
	if flat := len(h.Benchmarks) - len(h.moving()); flat > 0 {
		text += fmt.Sprintf(". Not shown are %d counts that never changed", flat)
	}
	if h.Partial {
		text += ". PARTIAL: " + PartialWarning
	}
	return text
}

// moving leaves out the counts that are the same at every commit, unless there is nothing else.
func (h History) moving() []results.Line {
	lines := slices.DeleteFunc(slices.Clone(h.Benchmarks), func(l results.Line) bool {
		return (l.Unit == verdict.AllocsUnit || l.Unit == verdict.BytesUnit) && !slices.ContainsFunc(l.Points, func(p results.CommitPoint) bool {
			return p.Ratio != nil && p.Ratio.Value != 1
		})
	})
	if len(lines) == 0 {
		return h.Benchmarks
	}
	return lines
}

func (h History) nameOf(l results.Line) string {
	if slices.ContainsFunc(h.Benchmarks, func(other results.Line) bool { return other.Package != l.Package }) {
		return l.Package + "." + l.Name
	}
	return l.Name
}

// asChange gives a ratio as a change, and its interval.
func asChange(e results.Estimate) (change, interval string) {
	if e.Low != nil && e.High != nil && *e.Low != *e.High {
		interval = table.Change(*e.Low-1) + " to " + table.Change(*e.High-1)
	}
	return table.Change(e.Value - 1), interval
}

// Summary has a row for each benchmark and unit.
func (h History) Summary() *table.Table {
	t := table.New("benchmark", "unit", ">in all", "95% interval", ">steps", ">drift", "95% interval", "verdict")
	for _, l := range h.moving() {
		change, interval := asChange(l.Ratio)
		drift, driftInterval := asChange(l.Drift)
		verdict := string(l.Verdict)
		if l.Anchor != h.Commits[0].Commit {
			verdict += fmt.Sprintf(", since %.10s", l.Anchor)
		}
		if note := noteOn(l.Threshold, l.Note); note != "" {
			verdict += "; " + note
		}
		t.Add(h.nameOf(l), l.Unit, change, interval, strconv.Itoa(len(l.Steps)), drift, driftInterval, verdict)
	}
	return t
}

// A Part is a table with a heading.
type Part struct {
	Title, Detail string
	Table         *table.Table
}

// Parts are the steps, the suspects, the edits and the skipped commits, as far as there are any.
func (h History) Parts() []Part {
	edits, skipped := table.New("commit", "benchmarks", "subject"), table.New("commit", "subject", "why")
	for i, c := range h.Commits {
		var edited []string
		for _, l := range h.Benchmarks {
			if at := i - (len(h.Commits) - len(l.Points)); at >= 0 && l.Points[at].Edited && !slices.Contains(edited, h.nameOf(l)) {
				edited = append(edited, h.nameOf(l))
			}
		}
		if len(edited) > 2 {
			edited = []string{fmt.Sprintf("%s and %d more", edited[0], len(edited)-1)}
		}
		if edited != nil {
			edits.Add(fmt.Sprintf("%.10s", c.Commit), strings.Join(edited, ", "), clipped(c.Subject))
		}
		if c.Skipped != "" {
			skipped.Add(fmt.Sprintf("%.10s", c.Commit), clipped(c.Subject), c.Skipped)
		}
	}
	return slices.DeleteFunc([]Part{
		{"Steps", "", h.stepTable(func(l results.Line) []results.Step { return l.Steps })},
		{"Perhaps steps, and counted as drift; a larger --budget decides more", "", h.stepTable(func(l results.Line) []results.Step { return l.Suspects })},
		{"Edits to a benchmark itself, after which it may do other work", "", edits},
		{"Skipped", "", skipped},
	}, func(p Part) bool { return len(p.Table.Rows()) == 0 })
}

func clipped(subject string) string {
	const most = 60
	if runes := []rune(subject); len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return subject
}

func (h History) stepTable(stepsOf func(results.Line) []results.Step) *table.Table {
	t := table.New("commit", "benchmark", "unit", ">change", "95% interval", "subject")
	for _, c := range h.Commits {
		for _, l := range h.Benchmarks {
			for _, step := range stepsOf(l) {
				if step.Commit != c.Commit {
					continue
				}
				subject := clipped(c.Subject)
				if step.Edited {
					subject += " (it edits the benchmark)"
				}
				if step.Accepted != "" {
					subject += " (accepted " + step.Accepted + ")"
				}
				if n := len(step.Untested); n > 0 {
					subject += fmt.Sprintf(" (or what was skipped before it, from %.10s on)", step.Untested[0])
				}
				change, interval := asChange(step.Ratio)
				t.Add(fmt.Sprintf("%.10s", c.Commit), h.nameOf(l), l.Unit, change, interval, subject)
			}
		}
	}
	return t
}

// Text is the history without its plots, as "markdown" or as plain "text".
func (h History) Text(format string) []byte {
	w := &textWriter{format: format}
	w.section("## ", h.Title(), h.Detail()+".", h.Summary())
	for _, part := range h.Parts() {
		w.section("### ", part.Title, "", part.Table)
	}
	w.WriteString(h.Methods().Text(format))
	return append(bytes.TrimSpace(w.Bytes()), '\n')
}

// FlatHistory has a row for each point, with plain numbers.
func FlatHistory(h results.History) *table.Table {
	t := table.New("package", "benchmark", "unit", "commit", "date", "ratio", "low", "high", "step", "edited", "skipped")
	for _, l := range h.Benchmarks {
		for i, p := range l.Points {
			var ratio, low, high, step *float64
			if p.Ratio != nil {
				ratio, low, high = &p.Ratio.Value, p.Ratio.Low, p.Ratio.High
			}
			if at := slices.IndexFunc(l.Steps, func(s results.Step) bool { return s.Commit == p.Commit }); at >= 0 {
				step = &l.Steps[at].Ratio.Value
			}
			t.Add(l.Package, l.Name, l.Unit, p.Commit, h.Commits[len(h.Commits)-len(l.Points)+i].Date,
				exact(ratio), exact(low), exact(high), exact(step), strconv.FormatBool(p.Edited), p.Skipped)
		}
	}
	return t
}
