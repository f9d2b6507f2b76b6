package ascmd

import (
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/internal/cli/chart"
)

// drawCensus draws the shares of the route types, and the complementary cumulative
// distribution of each length: whole, and with its tail on a log axis. It gives SVG, or else PNG.
func drawCensus(r census.Result, lengths []census.Length, svg bool) ([]byte, error) {
	types, err := typeShares(r.Types)
	if err != nil {
		return nil, err
	}
	plots := []*plot.Plot{types}
	for _, log := range []bool{false, true} {
		p, err := survival(r, lengths, log)
		if err != nil {
			return nil, err
		}
		plots = append(plots, p)
	}
	return chart.Sheet(plots, "", svg)
}

func typeShares(t census.Types) (*plot.Plot, error) {
	p := chart.NewPlot(chart.Axis{Label: "type of the elected route"}, chart.Axis{Label: "share of pairs", Format: chart.Percent})
	p.Title.Text = "Route types"
	var shares plotter.Values
	var tops plotter.XYLabels
	for i, n := range []uint64{t.Customer, t.Peer, t.Provider, t.None} {
		shares = append(shares, float64(n)/float64(max(t.Customer+t.Peer+t.Provider+t.None, 1)))
		tops.XYs, tops.Labels = append(tops.XYs, plotter.XY{X: float64(i), Y: shares[i]}), append(tops.Labels, chart.Percent(shares[i]))
	}
	bars, err := plotter.NewBarChart(shares, 40)
	if err != nil {
		return nil, err
	}
	labels, err := plotter.NewLabels(tops)
	if err != nil {
		return nil, err
	}
	bars.Color, bars.LineStyle.Width, labels.Offset.Y = chart.ColorOf(8), 0, 3
	for i := range labels.TextStyle {
		labels.TextStyle[i].Font, labels.TextStyle[i].Color, labels.TextStyle[i].XAlign = chart.Sans(10), chart.Ink, text.XCenter
	}
	p.Add(bars, labels)
	p.NominalX("customer", "peer", "provider", "none")
	p.Y.Min, p.Y.Max = 0, 1.05
	return p, nil
}

func survival(r census.Result, lengths []census.Length, log bool) (*plot.Plot, error) {
	y, title := chart.Axis{Label: "share of routed pairs at least that long", Format: chart.Percent}, "Path inflation"
	if log {
		y.Log, y.Format, title = true, func(share float64) string { return fmt.Sprintf("%.0e", share) }, "Its tail"
	}
	p := chart.NewPlot(chart.Axis{Label: "length in links"}, y)
	p.Title.Text, p.Legend.Top, p.Legend.TextStyle.Font, p.Legend.TextStyle.Color = title, true, chart.Sans(10), chart.Ink
	p.Legend.Padding, p.Legend.YOffs = 3, -6
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 1, 2, 0.1, 1
	for _, l := range lengths {
		var total uint64
		for _, n := range r.Histograms[l] {
			total += n
		}
		s := chart.Series{Name: l.String()}
		const visible = 0.0005
		for length, left := 1, total; left > 0 && (log || length < 2 || s.Points[length-2].Y > visible); length++ {
			s.Add(float64(length), float64(left)/float64(total))
			left -= r.Histograms[l][length]
		}
		if total == 0 {
			continue
		}
		line, err := chart.AddCurve(p, s, int(l))
		if err != nil {
			return nil, err
		}
		line.Dashes = [][]vg.Length{nil, {6, 3}, {2, 2}, nil}[l] // they often coincide
		p.Legend.Add(s.Name, line)
	}
	if !log {
		p.Y.Min = 0
	}
	p.X.Tick.Marker = plot.TickerFunc(wholeTicks)
	return p, nil
}

func wholeTicks(_, high float64) (ticks []plot.Tick) {
	step := 1.0
	for i := 0; high/step > 12; i++ {
		step = math.Round(step * []float64{2, 2.5, 2}[i%3])
	}
	for v := step; v <= high; v += step {
		ticks = append(ticks, plot.Tick{Value: v, Label: strconv.Itoa(int(v))})
	}
	return ticks
}
