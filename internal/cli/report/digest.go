package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// A digest is a gate's report as Markdown for GitHub, where room is limited and the text may be a stranger's. The
// verdict comes first, then the regressions with their culprits, and the rest is folded. What does not fit is cut from
// the end, so the worst rows stay.

// WorstFirst orders rows by their verdicts, and then by the size of their change.
func WorstFirst(rows []verdict.Row) []verdict.Row {
	order := []verdict.Verdict{
		verdict.Regressed, verdict.Accepted, verdict.Reported, verdict.Inconclusive, verdict.Removed, verdict.Improved, verdict.Added, verdict.OK, verdict.Unjudged,
	}
	size := func(row verdict.Row) float64 {
		if row.Change == nil { // from zero
			return math.Inf(1)
		}
		return math.Abs(*row.Change)
	}
	return slices.SortedStableFunc(slices.Values(rows), func(a, b verdict.Row) int {
		return cmp.Or(cmp.Compare(slices.Index(order, a.Verdict), slices.Index(order, b.Verdict)), cmp.Compare(size(b), size(a)))
	})
}

const (
	longestName, longestSentence          = 200, 400
	mostWarnings, mostBlamed, mostChanges = 10, 10, 40
	// endRoom is kept for the line that counts what was left out, and for closing the fold.
	endRoom = 300
)

// isProminent reports whether a row has regressed, or would count against the gate but for its policy.
func isProminent(row verdict.Row) bool {
	return row.Verdict == verdict.Regressed || row.Verdict == verdict.Accepted || row.Verdict == verdict.Reported
}

// Digest gives a report in at most so many bytes, which must be some thousands. The subject, if any, says whose it is.
func Digest(r verdict.Report, subject string, most int) string {
	d := digest{report: r, name: Namer(r), room: most - endRoom}
	rows := WorstFirst(r.Benchmarks)
	regressed := 0
	for regressed < len(rows) && isProminent(rows[regressed]) {
		regressed++
	}
	d.add(fmt.Sprintf("### Benchmarks: %s%s\n\n", r.Verdict, Gap(r)))
	if subject != "" {
		d.add("**" + inert(subject, longestName) + "**\n\n")
	}
	d.add(detailOf(r) + ".\n\n")
	// Those that follow the regressions are short, and matter more than the thousandth of those.
	notes := d.policyChanges() + d.culprits(rows[:regressed]) + d.warnings() + d.methods()
	if len(notes) > d.room/2 {
		notes = notes[:strings.LastIndex(notes[:d.room/2], "\n")+1] + "\n"
	}
	d.room -= len(notes)
	left := d.addTable(rows[:regressed])
	d.WriteString(notes)
	if rest := rows[regressed:]; left > 0 {
		left += len(rest)
	} else if len(rest) > 0 {
		fmt.Fprintf(&d, "<details><summary>%d %s</summary>\n\n", len(rest), pluralOf(len(rest), regressed > 0))
		left = d.addTable(rest)
		d.WriteString("</details>\n\n")
	}
	if left > 0 {
		fmt.Fprintf(&d, "%d more rows are left out for lack of room. The saved results have them all.\n\n", left)
	}
	return d.String()
}

func pluralOf(n int, other bool) string {
	words := "results"
	if n == 1 {
		words = "result"
	}
	if other {
		return "other " + words
	}
	return words
}

type digest struct {
	strings.Builder
	report verdict.Report
	name   func(verdict.Row) string
	room   int
}

func (d *digest) add(text string) (fits bool) {
	if fits = len(text) <= d.room; fits {
		d.WriteString(text)
		d.room -= len(text)
	}
	return fits
}

func inert(text string, most int) string { return table.Markdown(table.Unlinked(text, most)) }

// addTable gives the number of rows that did not fit.
func (d *digest) addTable(rows []verdict.Row) (left int) {
	if len(rows) == 0 || !d.add("| benchmark | unit | old | new | change | interval | verdict |\n|---|---|--:|--:|--:|---|---|\n") {
		return len(rows)
	}
	defer d.WriteString("\n")
	for i, row := range rows {
		amount := amountIn(row.Unit)
		cells := []string{
			d.name(row), row.Unit, optional(row.Old, amount), optional(row.New, amount), optional(row.Change, table.Change),
			intervalOf(row), strings.TrimSuffix(string(row.Verdict)+"; "+noteOn(row.Threshold, row.Note), "; "),
		}
		for j, cell := range cells {
			cells[j] = inert(cell, longestSentence)
		}
		if !d.add("| " + strings.Join(cells, " | ") + " |\n") {
			return len(rows) - i
		}
	}
	return 0
}

func (d *digest) culprits(regressed []verdict.Row) string {
	const mostEach = 3
	var lines []string
	for _, row := range regressed {
		var named []string
		for _, c := range row.Culprits[:min(len(row.Culprits), mostEach)] {
			words := fmt.Sprintf("%s gained %s", shortName(c.Function), Gain(row, c))
			if c.File != "" {
				words += fmt.Sprintf(", at %s line %d", c.File, c.Line)
			}
			named = append(named, inert(words, longestName))
		}
		if len(named) > 0 && len(lines) < mostBlamed {
			lines = append(lines, fmt.Sprintf("- In %s: %s\n", inert(d.name(row)+", "+row.Unit, longestName), strings.Join(named, "; ")))
		}
	}
	if lines == nil {
		return ""
	}
	return "The functions to blame, likeliest first:\n\n" + strings.Join(lines, "") + "\n"
}

func (d *digest) policyChanges() (text string) {
	changes := d.report.PolicyChanges
	for _, change := range changes[:min(len(changes), mostChanges)] {
		text += "- " + inert(change, longestSentence) + "\n"
	}
	if len(changes) > mostChanges {
		text += fmt.Sprintf("- And %d more\n", len(changes)-mostChanges)
	}
	if text == "" {
		return ""
	}
	return "**This changes the gate's own rules,** and is judged by the new ones:\n\n" + text + "\n"
}

func (d *digest) methods() (text string) {
	for _, sentence := range Methods(d.report).Sentences() {
		text += inert(sentence, longestSentence) + "\n\n"
	}
	return text
}

func (d *digest) warnings() (text string) {
	for i, warning := range d.report.Warnings {
		if i == mostWarnings {
			return text + fmt.Sprintf("And %d more warnings.\n\n", len(d.report.Warnings)-i)
		}
		text += "Warning: " + inert(warning, longestSentence) + ".\n\n"
	}
	return text
}
