package runcmd

import (
	"slices"
	"strings"

	"github.com/kballard/go-shellquote"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/report"
	"github.com/routebench/routebench/internal/results"
)

// PrintRankings shows what "run" or "rank" found: the first screen, every table, or both.
func PrintRankings(a *app.App, doc Timings, summary, tables bool) error {
	if doc.Partial {
		a.Warn(report.PartialWarning)
	}
	if !a.ForPeople() {
		NoteLeftOut(a, doc)
		return app.PrintEither(a, doc, report.FlatTable(doc.Results))
	}
	r := report.New(&results.Saved{Runs: []Timings{doc}}, a.Problems)
	if doc.Partial {
		a.Printf("PARTIAL: %s.\n\n", report.PartialWarning)
	}
	if summary {
		a.Printf("%s", r.Screen(a.Format))
	}
	var remarks []string
	for _, p := range r.Problems {
		if tables {
			if err := printProblem(a, p); err != nil {
				return err
			}
			remarks = append(remarks, report.LeftOutLines(p.LeftOut)...)
		}
		remarks = append(remarks, p.CheckReservations()...)
	}
	checks := doc.Checks
	if tables {
		printLines(a, report.Legend(doc.Results))
	} else { // a counterexample that was expected need not fill the screen
		checks = slices.DeleteFunc(slices.Clone(checks), results.Check.AsDeclared)
	}
	printLines(a, remarks)
	PrintFailures(a, checks, "", "\n")
	if !tables {
		a.Note("For all of a problem's workloads, name it: %[1]s run %[2]s. For why one loses: %[1]s profile --help", a.Invocation, r.Problems[0].Name)
	}
	return nil
}

// NoteLeftOut says on standard error who took no part in which workloads.
func NoteLeftOut(a *app.App, doc Timings) {
	for _, line := range report.LeftOutLines(doc.LeftOut) {
		a.Note("%s", line)
	}
}

func printProblem(a *app.App, p *report.Problem) error {
	if shared, summary := p.Summary(); summary != nil {
		a.Heading(strings.TrimSuffix(p.Name+": "+shared, ": "),
			"The best on each workload, with a 95 % interval. Checks: "+p.Verdict().Text+".")
		if err := a.PrintTable(summary); err != nil {
			return err
		}
		a.Printf("\n")
	}
	for _, rows := range p.Rankings {
		a.Heading(report.Caption(rows))
		if err := a.PrintTable(report.RankingTable(rows)); err != nil {
			return err
		}
		a.Printf("\n")
	}
	return nil
}

// printLines prints a paragraph of short remarks, if there are any.
func printLines(a *app.App, lines []string) {
	for _, line := range lines {
		if a.Format == app.AsMarkdown {
			line = "- " + strings.Replace(table.Markdown(line), "#", `\#`, 1)
		}
		a.Printf("%s\n", line)
	}
	if len(lines) > 0 {
		a.Printf("\n")
	}
}

// SuggestReport says how to get pictures of what a command has just printed.
func SuggestReport(a *app.App, out string) {
	if out == "" {
		a.Note("For a report with pictures, add --out results, and then: %s report results", a.Invocation)
	} else {
		a.Note("For a report with pictures: %s report %s", a.Invocation, shellquote.Join(out))
	}
}
