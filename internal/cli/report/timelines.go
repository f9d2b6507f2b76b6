package report

import (
	"fmt"
	"html/template"
	"slices"

	"github.com/routebench/routebench/internal/cli/chart"
	"github.com/routebench/routebench/internal/results"
)

// Plots has one for each benchmark and unit that has changed.
func (h History) Plots() (figures []Figure, _ error) {
	for _, l := range h.moving() {
		first := len(h.Commits) - len(l.Points)
		line := chart.Timeline{Unit: l.Unit, Threshold: h.Threshold, Commits: len(h.Commits)}
		for i, p := range l.Points {
			point := chart.Moment{At: first + i, Edited: p.Edited}
			if p.Ratio != nil {
				point.Value, point.Low, point.High = p.Ratio.Value, p.Ratio.Value, p.Ratio.Value
				if p.Ratio.Low != nil && p.Ratio.High != nil {
					point.Low, point.High = *p.Ratio.Low, *p.Ratio.High
				}
			}
			if at := slices.IndexFunc(l.Steps, func(s results.Step) bool { return s.Commit == p.Commit }); at >= 0 {
				change, _ := asChange(l.Steps[at].Ratio)
				point.Step, point.IsLoss = fmt.Sprintf("%.7s %s", p.Commit, change), l.Steps[at].Ratio.Value > 1 != l.HigherIsBetter
			}
			line.Moments = append(line.Moments, point)
		}
		svg, err := line.Inline()
		if err != nil {
			return nil, err
		}
		change, _ := asChange(l.Ratio)
		drift, _ := asChange(l.Drift)
		figures = append(figures, Figure{h.nameOf(l), fmt.Sprintf("%s in all, with a drift of %s", change, drift), template.HTML(svg)}) // which is escaped
	}
	return figures, nil
}
