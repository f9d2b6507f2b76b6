package gatecmd

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/report"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// JUnit's XML has a suite for each package, and a test case for each benchmark, with all its units.
// The strictest schema is junit-10.xsd of Jenkins's xUnit plugin. It wants "errors" on a suite, and no "skipped" above one.

type junitCounts struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
}

type junitReport struct {
	XMLName xml.Name `xml:"testsuites"`
	Name    string   `xml:"name,attr"`
	junitCounts
	Suites []*junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitCounts
	Skipped int         `xml:"skipped,attr"`
	Cases   []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Failure *junitOutcome `xml:"failure"`
	Skipped *junitOutcome `xml:"skipped"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitOutcome struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// printJUnit fails a test case for a regression. What is inconclusive or was not compared is skipped, or fails if strict.
func printJUnit(a *app.App, r verdict.Report, strict bool) error {
	type benchmark struct{ pkg, name, config string }
	var order []benchmark
	rows := make(map[benchmark][]verdict.Row)
	for _, row := range r.Benchmarks {
		b := benchmark{row.Package, row.Name, row.Config}
		if rows[b] == nil {
			order = append(order, b)
		}
		rows[b] = append(rows[b], row)
	}
	doc := junitReport{Name: "benchmarks"}
	for _, b := range order {
		doc.add(testCaseOf(rows[b], strict))
	}
	if r.Incomplete {
		c := junitCase{Name: "every benchmark is compared", Class: doc.Name}
		c.Skipped = &junitOutcome{"not all was compared", strings.Join(r.Warnings, "\n")}
		if strict {
			c.Failure, c.Skipped = c.Skipped, nil
		}
		doc.add(c)
	}
	data, err := xml.MarshalIndent(doc, "", "  ")
	a.Printf("%s%s\n", xml.Header, data)
	return err
}

func testCaseOf(rows []verdict.Row, strict bool) junitCase {
	rows = report.WorstFirst(rows)
	worst := rows[0]
	if i := slices.IndexFunc(rows, func(r verdict.Row) bool { return r.Verdict == verdict.Inconclusive }); i > 0 && worst.Verdict != verdict.Regressed {
		rows[0], rows[i], worst = rows[i], rows[0], rows[i] // another unit that is accepted does not make it pass
	}
	c := junitCase{Name: report.Namer(verdict.Report{Benchmarks: rows})(worst), Class: cmp.Or(worst.Package, "benchmarks")}
	var lines []string
	for _, row := range rows {
		found := report.FindingOf(c.Name, row)
		lines = append(lines, strings.TrimSuffix(fmt.Sprintf("%s: %s; %s", strings.TrimSpace(found.Verdict+" "+found.Change), found.Figures, found.Note), "; "))
		for _, culprit := range row.Culprits {
			lines = append(lines, "    "+culprit.Function+" gained "+report.Gain(row, culprit))
		}
	}
	switch outcome := (&junitOutcome{lines[0], strings.Join(lines, "\n")}); {
	case worst.Verdict == verdict.Regressed, worst.Verdict == verdict.Inconclusive && strict:
		c.Failure = outcome
	case worst.Verdict == verdict.OK || worst.Verdict == verdict.Improved || worst.Verdict == verdict.Accepted:
		c.Output = outcome.Text
	default:
		c.Skipped = outcome
	}
	return c
}

func (r *junitReport) add(c junitCase) {
	i := slices.IndexFunc(r.Suites, func(s *junitSuite) bool { return s.Name == c.Class })
	if i < 0 {
		i, r.Suites = len(r.Suites), append(r.Suites, &junitSuite{Name: c.Class})
	}
	r.Suites[i].Cases = append(r.Suites[i].Cases, c)
	for _, counts := range []*junitCounts{&r.junitCounts, &r.Suites[i].junitCounts} {
		if counts.Tests++; c.Failure != nil {
			counts.Failures++
		}
	}
	if c.Skipped != nil {
		r.Suites[i].Skipped++
	}
}
