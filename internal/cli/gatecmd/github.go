package gatecmd

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/report"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// These are GitHub's limits for one step: on the bytes of its summary, and on its errors and its warnings.
const longestSummary, mostAnnotations = 1 << 20, 10

// printForGitHub adds a report to the job's summary, and prints annotations as workflow commands. Outside a job the
// summary is printed too.
func printForGitHub(a *app.App, r verdict.Report) error {
	var failures, doubts []annotation
	name := report.Namer(r)
	for _, row := range report.WorstFirst(r.Benchmarks) {
		found := report.FindingOf(name(row), row)
		note := annotation{title: strings.TrimSpace(found.Name + " " + found.Verdict + " " + found.Change), message: found.Figures}
		switch row.Verdict {
		case verdict.Inconclusive:
			note.message += "; " + found.Note
			doubts = append(doubts, note)
		case verdict.Regressed:
			failures = append(failures, note.atCulprits(row)...)
		}
	}
	var out strings.Builder
	writeAnnotations(&out, "error", firstsFirst(failures))
	writeAnnotations(&out, "warning", doubts)
	var err error
	if path := os.Getenv("GITHUB_STEP_SUMMARY"); path != "" {
		err = addToSummary(path, r)
	} else {
		out.WriteString(table.ForLog(report.Digest(r, "", longestSummary)))
	}
	a.Printf("%sverdict: %s (threshold %s)%s\n", &out, r.Verdict, table.Change(r.Threshold), report.Gap(r))
	return err
}

func addToSummary(path string, r verdict.Report) error {
	const leastUseful = 4096
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o644)
	if err != nil {
		return fmt.Errorf("GITHUB_STEP_SUMMARY: %w", err)
	}
	info, err := f.Stat()
	if err == nil && info.Size() <= longestSummary-leastUseful { // the step may have written some itself
		_, err = f.WriteString(report.Digest(r, "", longestSummary-int(info.Size())))
	}
	return errors.Join(err, f.Close())
}

// An annotation is a message that GitHub shows with a check, and at a line of the diff if it has a file.
type annotation struct {
	title, message string
	file           string
	line           int
	// isFurther marks one for a culprit that is not the likeliest.
	isFurther bool
}

// atCulprits gives a copy for each culprit whose place is known, or else one without a place.
func (n annotation) atCulprits(row verdict.Row) (placed []annotation) {
	for _, c := range row.Culprits {
		if c.File != "" {
			message := fmt.Sprintf("%s\n%s gained %s", n.message, c.Function, report.Gain(row, c))
			placed = append(placed, annotation{n.title, message, c.File, c.Line, len(placed) > 0})
		}
	}
	if placed == nil {
		return []annotation{n}
	}
	return placed
}

// firstsFirst lets every regression have one annotation before any has a second.
func firstsFirst(all []annotation) (ordered []annotation) {
	for _, further := range []bool{false, true} {
		for _, n := range all {
			if n.isFurther == further {
				ordered = append(ordered, n)
			}
		}
	}
	return ordered
}

var (
	escapeMessage  = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A").Replace
	escapeProperty = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C").Replace
)

func writeAnnotations(out *strings.Builder, level string, all []annotation) {
	for _, n := range all[:min(len(all), mostAnnotations)] {
		place := ""
		if n.file != "" {
			place = fmt.Sprintf("file=%s,line=%d,", escapeProperty(n.file), n.line)
		}
		fmt.Fprintf(out, "::%s %stitle=%s::%s\n", level, place, escapeProperty(table.ForLog(n.title)), escapeMessage(table.ForLog(n.message)))
	}
	if left := len(all) - mostAnnotations; left > 0 {
		fmt.Fprintf(out, "::notice::%d more %ss are left out, since a step can show %d. The summary has the rest.\n", left, level, mostAnnotations)
	}
}
