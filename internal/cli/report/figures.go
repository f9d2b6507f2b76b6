package report

import (
	"html/template"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/cli/chart"
	"github.com/routebench/routebench/internal/results"
)

// A Figure is a chart on a page.
type Figure struct {
	Title, Detail string
	SVG           template.HTML
}

// trimmed drops the zeros that a round tick does not need.
func trimmed(format func(float64) string) func(float64) string {
	return func(x float64) string {
		return strings.NewReplacer(".00 ", " ", ".0 ", " ", ".00%", "%").Replace(format(x))
	}
}

var (
	timeAxis   = chart.Axis{Label: "time per op", Log: true, Format: trimmed(table.Duration)}
	memoryAxis = chart.Axis{Label: "memory", Log: true, Format: trimmed(table.Bytes)}
	gapAxis    = chart.Axis{Label: "cost over the best known", Format: trimmed(table.Percent)}
	sizeAxis   = chart.Axis{
		Label:  "size of the input",
		Log:    true,
		Format: func(n float64) string { return strconv.FormatFloat(n, 'f', 0, 64) },
	}
)

func appendFigure(figures []Figure, title, detail string, x, y chart.Axis, series []chart.Series) ([]Figure, error) {
	if len(series) == 0 {
		return figures, nil
	}
	svg, err := chart.Inline(x, y, series)
	return append(figures, Figure{title, detail, template.HTML(svg)}), err // the plotting library escapes text
}

// tradeOffs sets cost against time where answers differ in quality. Where one structure
// serves several kinds of operation, it sets the first one's speed against its memory.
func tradeOffs(rankings [][]results.Timing) (figures []Figure, err error) {
	var structures []string
	for _, rows := range rankings {
		var costs, memory []chart.Series
		structure, _, hasOps := strings.Cut(rows[0].Workload, "/op=")
		for _, r := range rows {
			s := chart.Series{Name: r.Impl}
			switch {
			case r.Figures == nil:
			case r.Quality != nil && r.Quality.Served > 0:
				s.Add(*r.NsPerOp, r.Quality.Gap)
				if r.Quality.Served < r.Quality.Requests {
					s.Name += " (" + Served(r.Quality) + ")"
				}
				costs = append(costs, s)
			case hasOps && !slices.Contains(structures, structure):
				s.Add(max(r.HeldBytes, 1), *r.NsPerOp)
				memory = append(memory, s)
			}
		}
		if !slices.ContainsFunc(costs, func(s chart.Series) bool { return s.Points[0].Y > 0 }) {
			costs = nil // there is no trade-off to show
		}
		structures = append(structures, structure)
		if figures, err = appendFigure(figures, "Cost against time", rows[0].Workload, timeAxis, gapAxis, costs); err != nil {
			return nil, err
		}
		if figures, err = appendFigure(figures, "Speed against memory", rows[0].Workload, memoryAxis, timeAxis, memory); err != nil {
			return nil, err
		}
	}
	return figures, nil
}

func growthCurves(curves []results.Scaling) ([]Figure, error) {
	var times, memory []chart.Series
	for _, c := range curves {
		t, m := chart.Series{Name: c.Impl}, chart.Series{Name: c.Impl}
		for _, p := range c.Points {
			t.Add(float64(p.Size), p.NsPerOp)
			m.Add(float64(p.Size), p.Bytes)
		}
		if len(c.Points) > 0 {
			times = append(times, t)
			memory = append(memory, m)
		}
	}
	figures, err := appendFigure(nil, "Growth of time", "", sizeAxis, timeAxis, times)
	if err != nil {
		return nil, err
	}
	return appendFigure(figures, "Growth of memory", "", sizeAxis, memoryAxis, memory)
}
