// Package report presents results: as tables for the terminal and for Markdown,
// as drawings, and as one self-contained HTML page.
package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/results"
)

// CheckVerdict puts a check's outcome into words.
func CheckVerdict(c results.Check) string {
	switch {
	case c.Status == results.Unchecked && c.Undecided > 0:
		return "NOT PASSED: no case was decided"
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
	case c.Failure != nil && c.Failure.Kind == check.Hang:
		return "TIMED OUT"
	case c.Failure != nil && c.Failure.Kind == check.Standstill:
		return "STUCK"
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
	if c.Undecided > 0 {
		parts = append(parts, fmt.Sprintf("%d undecided: too few calls overlapped in time, or the search for an order ran out of it", c.Undecided))
	}
	if c.NotInstrumented != "" && c.Reach == nil {
		parts = append(parts, "checked without instrumentation, since "+c.NotInstrumented)
	} else if c.NotInstrumented != "" {
		parts = append(parts, c.NotInstrumented)
	}
	if c.Lacks != "" {
		parts = append(parts, "left out of the check, since it lacks them: "+c.Lacks)
	}
	return strings.Join(parts, "; ")
}

// CheckTable has a row for each check.
func CheckTable(checks []results.Check) *table.Table {
	columns := []string{"problem", "impl", ">cases", "verdict"}
	hasReach := slices.ContainsFunc(checks, func(c results.Check) bool { return c.Reach != nil })
	if hasReach {
		columns = append(columns, ">instrumented", ">statements run")
	}
	if slices.ContainsFunc(checks, func(c results.Check) bool { return Reservations(c) != "" }) {
		columns = append(columns, "note")
	}
	t := table.New(columns...)
	for _, c := range checks {
		row := []string{c.Problem, c.Impl, strconv.Itoa(c.Cases), CheckVerdict(c)}
		if r := c.Reach; r != nil {
			row = append(row, instrumentedEffort(*r), fmt.Sprintf("%d of %d", r.Statements-len(r.Missed), r.Statements))
		} else if hasReach {
			row = append(row, "", "")
		}
		t.Add(append(row, Reservations(c))[:len(columns)]...)
	}
	return t
}

func instrumentedEffort(r check.Reach) string {
	if r.Schedules > 0 {
		return table.CountOf(r.Schedules, "schedule") + " of " + table.CountOf(r.Cases, "case")
	}
	return table.CountOf(r.Cases, "case")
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

// shortName drops the folders of a function's package.
func shortName(function string) string {
	path, _, _ := strings.Cut(function, "[")
	return function[strings.LastIndex(path, "/")+1:]
}
