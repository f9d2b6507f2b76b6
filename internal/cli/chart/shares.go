package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
)

// A Band is a curve with an interval at each point.
type Band struct {
	Series
	low, high plotter.XYs
}

// Add appends a point.
func (b *Band) Add(x, y, low, high float64) {
	b.Series.Add(x, y)
	b.low, b.high = append(b.low, plotter.XY{X: x, Y: low}), append(b.high, plotter.XY{X: x, Y: high})
}

// A Panel is one plot of several side by side.
type Panel struct {
	Title string
	Bands []Band
}

// Shares draws shares of the ASes against another share, with every axis from 0 to 100 %. It gives SVG, or else PNG.
func Shares(xLabel, caption string, panels []Panel, svg bool) ([]byte, error) {
	var plots []*plot.Plot
	for _, panel := range panels {
		p := NewPlot(Axis{Label: xLabel}, Axis{Label: "share of ASes"})
		p.Title.Text, p.Legend.Top, p.Legend.TextStyle.Font, p.Legend.TextStyle.Color = panel.Title, true, Sans(10), Ink
		p.Legend.Padding, p.Legend.YOffs = 3, -6
		for i, band := range panel.Bands {
			if err := addBand(p, band, i); err != nil {
				return nil, err
			}
			// The legend keeps clear of a curve that ends high.
			if n := len(band.Points); n > 0 && band.Points[n-1].Y > 0.75 {
				p.Legend.Top, p.Legend.YOffs = false, 6
			}
		}
		for _, axis := range []*plot.Axis{&p.X, &p.Y} {
			axis.Min, axis.Max, axis.Tick.Marker = 0, 1, plot.TickerFunc(quarterTicks)
		}
		plots = append(plots, p)
	}
	return Sheet(plots, caption, svg)
}

func addBand(p *plot.Plot, b Band, i int) error {
	if len(b.Points) == 0 {
		return nil
	}
	outline := slices.Clone(b.low)
	slices.Reverse(outline)
	area, err := plotter.NewPolygon(slices.Concat(b.high, outline))
	if err != nil {
		return err
	}
	tint := palette[i%len(palette)]
	area.Color, area.Width = color.NRGBA{tint.R, tint.G, tint.B, 0x38}, 0
	p.Add(area)
	line, err := AddCurve(p, b.Series, i)
	if err != nil {
		return err
	}
	line.Dashes = [][]vg.Length{nil, {6, 3}, {2, 2}}[i%3] // they often coincide
	p.Legend.Add(b.Name, line)
	return nil
}

func quarterTicks(_, _ float64) (ticks []plot.Tick) {
	for _, share := range []float64{0, 0.25, 0.5, 0.75, 1} {
		ticks = append(ticks, plot.Tick{Value: share, Label: Percent(share)})
	}
	return ticks
}
