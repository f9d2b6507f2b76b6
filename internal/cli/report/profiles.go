package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/results"
)

// Profiles are those of some rivals on one workload, the fastest first.
type Profiles []results.Profile

// Names lists the rivals.
func (ps Profiles) Names() string {
	var names []string
	for _, p := range ps {
		names = append(names, p.Impl)
	}
	return strings.Join(names, " and ")
}

// Detail says how to read the tables.
func (ps Profiles) Detail() string {
	if ps[0].Cost == nil {
		return "Figures are for one op."
	}
	return "An op is " + ps[0].Op + ". Time in the standard library counts for its caller."
}

// Tables have a column for each rival. The first has the totals, and the others share them out.
func (ps Profiles) Tables() (tables []*table.Table) {
	for _, t := range []*table.Table{
		ps.totals(),
		ps.parts("time/op in", table.Duration, func(p results.Profile) []results.Function { return p.CPU }),
		ps.parts("alloc/op in", table.Bytes, func(p results.Profile) []results.Function { return p.Heap }),
		ps.parts("waiting for locks in", table.Duration, func(p results.Profile) []results.Function { return p.Locks }),
		ps.parts("time of one call of", table.Duration, func(p results.Profile) []results.Function { return p.Calls }),
	} {
		if len(t.Rows()) > 0 {
			tables = append(tables, t)
		}
	}
	return tables
}

func (ps Profiles) columns() (columns []string) {
	for _, p := range ps {
		columns = append(columns, ">"+p.Impl)
	}
	return columns
}

func (ps Profiles) totals() *table.Table {
	t := table.New(append(ps.columns(), "in all")...)
	add := func(name string, show func(results.Profile) string) {
		var cells []string
		for _, p := range ps {
			if p.Cost != nil {
				cells = append(cells, show(p))
			}
		}
		if strings.Join(cells, "") != "" {
			t.Add(append(cells, name)...)
		}
	}
	add("time/op", func(p results.Profile) string { return table.Duration(p.Cost.NsPerOp) })
	if len(ps) > 1 {
		add("× fastest", func(p results.Profile) string { return table.Number(p.Cost.Ratio.Value) })
		add("95% interval", func(p results.Profile) string { return interval(p.Cost.Ratio) })
	}
	add("allocs/op", func(p results.Profile) string { return table.Exact(p.Cost.AllocsPerOp) })
	add("alloc/op", func(p results.Profile) string { return table.Bytes(p.Cost.BytesPerOp) })
	add("collecting garbage on other threads", func(p results.Profile) string {
		if p.Background == 0 || p.Cost.BytesPerOp == 0 {
			return ""
		}
		return table.Duration(p.Background)
	})
	return t
}

const (
	mostFunctions = 10
	// leastShare is that of its rival's whole, below which a function is not shown.
	leastShare = 0.01
)

// parts has a row for each function. Those that differ most among the rivals come first.
func (ps Profiles) parts(title string, show func(float64) string, of func(results.Profile) []results.Function) *table.Table {
	var names []string
	amounts := make(map[string][]float64)
	for i, p := range ps {
		for _, f := range of(p) {
			if amounts[f.Name] == nil {
				amounts[f.Name] = make([]float64, max(len(ps), 2)) // one alone is set against nothing
			}
			if amounts[f.Name][i] = f.PerOp; f.Share >= leastShare && !slices.Contains(names, f.Name) {
				names = append(names, f.Name)
			}
		}
	}
	spread := func(name string) float64 { return slices.Max(amounts[name]) - slices.Min(amounts[name]) }
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(spread(b), spread(a)) })
	t := table.New(append(ps.columns(), title)...)
	for _, name := range names[:min(len(names), mostFunctions)] {
		cells := make([]string, len(ps)+1)
		cells[len(ps)] = shortName(name)
		for i := range ps {
			if amounts[name][i] > 0 {
				cells[i] = show(amounts[name][i])
			}
		}
		t.Add(cells...)
	}
	return t
}

// A flameGraph's positions are percentages across, and pixels up.
type flameGraph struct {
	Height int
	Boxes  []flameBox
}

type flameBox struct {
	Label, Title string
	Left, Width  float64
	Bottom       int
	Standard     bool
}

func flameOf(frames []results.Frame) (g flameGraph) {
	const boxHeight = 20 // as in page.css
	percent := func(share float64) float64 { return math.Round(10_000*share) / 100 }
	for _, f := range frames {
		g.Height = max(g.Height, (f.Depth+1)*boxHeight)
		g.Boxes = append(g.Boxes, flameBox{shortName(f.Name), f.Name + ": " + table.Percent(f.Share), percent(f.Start), percent(f.Share), f.Depth * boxHeight, f.Standard})
	}
	return g
}
