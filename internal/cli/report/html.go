package report

import (
	"bytes"
	_ "embed"
	"html/template"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/results"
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
		"caption": func(rows []results.Timing) string { _, detail := Caption(rows); return detail },
		"words":   func(workload string) string { return strings.ReplaceAll(workload, "/", "  ") },
		"dots":    dots, "ranking": RankingTable, "growth": GrowthTable, "flame": flameOf, "checks": CheckTable,
		"tradeOffs": tradeOffs, "curves": growthCurves, "layout": layOut, "checkVerdict": CheckVerdict, "explain": Explain,
		"workloads": func(p *Problem) *table.Table { _, t := p.Summary(); return t },
		"culprits":  CulpritTable, "lanes": lanesOf,
	}).Parse(pageSource)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = page.Execute(&out, r)
	return out.Bytes(), err
}
