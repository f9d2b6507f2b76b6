package report

import (
	"bytes"
	_ "embed"
	"html/template"
	"math"
	"strings"

	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/table"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	pageStyle template.CSS
)

// HTML is the report as one page, which has no script and loads nothing.
func (r *Report) HTML() ([]byte, error) {
	page, err := template.New("page").Funcs(template.FuncMap{
		"style":   func() template.CSS { return pageStyle },
		"method":  func() string { return method },
		"caption": func(rows []results.Timing) string { _, detail := Caption(rows); return detail },
		"words":   func(workload string) string { return strings.ReplaceAll(workload, "/", "  ") },
		"bars":    bars, "ranking": RankingTable, "growth": GrowthTable, "profile": ProfileTables, "checks": CheckTable,
		"tradeOffs": tradeOffs, "curves": growthCurves, "layout": layOut, "checkVerdict": CheckVerdict, "explain": Explain,
	}).Parse(pageSource)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = page.Execute(&out, r)
	return out.Bytes(), err
}

// A bar is one row of a ranking. Its positions are percentages on a log scale.
type bar struct {
	Impl, Time, Ratio, Note string
	Ranked, Wrong           bool
	Length, Low, Spread     float64
}

func bars(rows []results.Timing) []bar {
	slowest := 2.0
	for _, r := range rows {
		if r.Figures != nil {
			slowest = max(slowest, r.Ratio.Value)
		}
	}
	position := func(ratio float64) float64 {
		return math.Round(10*min(max(8+84*math.Log(max(ratio, 0.1))/math.Log(slowest), 0), 100)) / 10
	}
	list := make([]bar, len(rows))
	for i, r := range rows {
		if r.Figures == nil {
			list[i] = bar{Impl: r.Impl, Note: whyUnranked(r), Wrong: r.Status == results.Wrong}
			continue
		}
		b := bar{Impl: r.Impl, Ranked: true, Time: table.Duration(*r.NsPerOp), Ratio: table.Number(r.Ratio.Value) + "×", Length: position(r.Ratio.Value)}
		if interval(r.Ratio) != "" {
			b.Low, b.Spread = position(*r.Ratio.Low), math.Round(10*(position(*r.Ratio.High)-position(*r.Ratio.Low)))/10
		}
		if q := r.Quality; q != nil {
			b.Note = "serves " + served(q) + ", cost gap " + table.Percent(q.Gap)
		}
		list[i] = b
	}
	return list
}
