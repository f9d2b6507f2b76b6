package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/cli/chart"
	"github.com/routebench/routebench/internal/results"
)

// Worsts are the results of one "worst".
type Worsts []results.Worst

// Parts are all that there is to say.
func (all Worsts) Parts() []Part {
	parts := []Part{
		{"The worst inputs found", "There may be worse ones. An op is " + all[0].Op + ", and a step is one statement outside the standard library.", all.ratios()},
		{"Growth of the worst", "The cost grows as the size to these powers.", all.growth()},
	}
	if len(all) > 1 {
		parts = append(parts, Part{"Each on the worst input of each", "The safest comes first.", all.crossed()})
	}
	if lines := all.lines(); len(lines.Rows()) > 0 {
		parts = append(parts, Part{"Where the steps went", "", lines})
	}
	return parts
}

// isBlind reports whether the work on an input is not counted, as where the standard library does it.
func isBlind(w results.Worst) bool { return w.Steps < int64(w.Size)/2 }

func timeOr(status results.Status, ns *float64) string {
	if ns != nil {
		return table.Duration(*ns)
	}
	return map[results.Status]string{results.OverBudget: "unfinished", results.Wrong: "WRONG", results.Unchecked: "unverified"}[status]
}

func boundsOf(e *results.Estimate, format func(float64) string) (value, interval string) {
	switch {
	case e == nil:
		return "", ""
	case e.Low == nil:
		return format(e.Value), ""
	case e.High == nil:
		return "over " + format(e.Value), ""
	}
	return format(e.Value), format(*e.Low) + " to " + format(*e.High)
}

func (all Worsts) ratios() *table.Table {
	columns := []string{"impl", ">size", ">usual", ">worst", ">worst/usual", "95% interval", ">usual steps", ">worst steps"}
	notes := make([]string, len(all))
	for i, w := range all {
		if notes[i] = w.Note; w.Status == results.OK && isBlind(w) {
			notes[i] = joinNotes(w.Note, "too few steps to steer the search by")
		}
	}
	if slices.Max(notes) != "" {
		columns = append(columns, "note")
	}
	t := table.New(columns...)
	for i, w := range all {
		ratio, interval := boundsOf(w.Ratio, table.Number)
		t.Add([]string{
			w.Impl, strconv.Itoa(w.Size), timeOr("", w.UsualNs), timeOr(w.Status, w.Ns), ratio, interval, fmt.Sprint(w.UsualSteps), fmt.Sprint(w.Steps), notes[i],
		}[:len(columns)]...)
	}
	return t
}

func twoDecimals(x float64) string { return fmt.Sprintf("%.2f", x) }

func (all Worsts) growth() *table.Table {
	t := table.New("impl", "sizes", ">steps", ">time", "95% interval", "growth", "claimed", "verdict")
	for _, w := range all {
		sizes, steps, claim := "", "", w.Growth.Claimed.Formula
		if timed := w.Fitted(); w.StepsExponent != nil && len(timed) > 0 {
			sizes, steps = fmt.Sprint(timed[0].Size, " to ", timed[len(timed)-1].Size), twoDecimals(*w.StepsExponent)
		}
		exponent, interval := boundsOf(w.Growth.Exponent, twoDecimals)
		t.Add(w.Impl, sizes, steps, exponent, interval, w.Growth.Growth, claim, w.Growth.Verdict)
	}
	return t
}

func (all Worsts) crossed() *table.Table {
	columns := []string{"impl"}
	for _, w := range all {
		columns = append(columns, ">"+w.Impl+"'s")
	}
	t := table.New(columns...)
	for _, w := range slices.SortedStableFunc(slices.Values(all), func(a, b results.Worst) int { return cmp.Compare(a.Slowest(), b.Slowest()) }) {
		row := []string{w.Impl}
		for _, of := range all {
			on := results.OnOther{Status: w.Status, Ns: w.Ns}
			if i := slices.IndexFunc(w.OnOthers, func(on results.OnOther) bool { return on.Of == of.Impl }); i >= 0 {
				on = w.OnOthers[i]
			}
			row = append(row, timeOr(on.Status, on.Ns))
		}
		t.Add(row...)
	}
	return t
}

func (all Worsts) lines() *table.Table {
	t := table.New("impl", ">share", "line", "statement")
	for _, w := range slices.DeleteFunc(slices.Clone(all), isBlind) {
		for _, line := range w.Lines {
			t.Add(w.Impl, fmt.Sprintf("%.0f%%", 100*float64(line.Steps)/float64(max(w.Steps, 1))), line.Place, line.Text)
		}
	}
	return t
}

// Flat is for a spreadsheet.
func (all Worsts) Flat() *table.Table {
	t := table.New("problem", "impl", "status", "size", "usual_ns_per_op", "ns_per_op", "ratio", "ratio_low", "ratio_high", "usual_steps", "steps", "exponent", "verdict", "file")
	plain := func(x *float64) string {
		if x == nil {
			return ""
		}
		return table.Exact(*x)
	}
	for _, w := range all {
		var ratio, low, high, exponent *float64
		if w.Ratio != nil {
			ratio, low, high = &w.Ratio.Value, w.Ratio.Low, w.Ratio.High
		}
		if w.Growth.Exponent != nil {
			exponent = &w.Growth.Exponent.Value
		}
		t.Add(w.Problem, w.Impl, string(w.Status), strconv.Itoa(w.Size), plain(w.UsualNs), plain(w.Ns), plain(ratio), plain(low), plain(high),
			fmt.Sprint(w.UsualSteps), fmt.Sprint(w.Steps), plain(exponent), w.Growth.Verdict, w.File)
	}
	return t
}

var stepsAxis = chart.Axis{Label: "steps", Log: true, Format: func(n float64) string { return strconv.FormatFloat(n, 'f', 0, 64) }}

// Figures set usual against worst: each implementation's steps at each size.
func (all Worsts) Figures() (figures []Figure, err error) {
	for _, w := range all {
		worst, usual := chart.Series{Name: "worst"}, chart.Series{Name: "usual"}
		for _, p := range w.Points {
			worst.Add(float64(p.Size), float64(max(p.Steps, 1)))
			usual.Add(float64(p.Size), float64(max(p.UsualSteps, 1)))
		}
		if len(w.Points) > 1 && !isBlind(w) && err == nil {
			figures, err = appendFigure(figures, "Usual against worst", w.Impl, sizeAxis, stepsAxis, []chart.Series{worst, usual})
		}
	}
	return figures, err
}
