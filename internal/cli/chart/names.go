package chart

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// names writes each series' name beside its last point, in the nearest place that is free.
type names []Series

// Plot implements plot.Plotter. It tries places ever further above and below a point, and draws a leader to a name
// that has moved.
func (n names) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	ends, taken := make([]vg.Point, len(n)), make([]vg.Rectangle, 0, 2*len(n))
	for i, s := range n {
		last := s.Points[len(s.Points)-1]
		ends[i] = vg.Point{X: toX(last.X), Y: toY(last.Y)}
		taken = append(taken, vg.Rectangle{Min: ends[i].Sub(vg.Point{X: 4, Y: 4}), Max: ends[i].Add(vg.Point{X: 4, Y: 4})})
	}
	for i, s := range n {
		style := text.Style{Color: ColorOf(i), Font: Sans(10), YAlign: text.YCenter, Handler: p.TextHandler}
		var at vg.Point
		var box vg.Rectangle
		for try := range 60 {
			at = ends[i].Add(vg.Point{X: 8, Y: vg.Length(4 * ((try + 1) / 2) * (1 - 2*(try%2)))})
			box = vg.Rectangle{Min: at.Sub(vg.Point{Y: 5}), Max: at.Add(vg.Point{X: style.Width(s.Name), Y: 5})}
			overlaps := func(r vg.Rectangle) bool {
				return r.Min.X < box.Max.X && box.Min.X < r.Max.X && r.Min.Y < box.Max.Y && box.Min.Y < r.Max.Y
			}
			if c.ContainsY(box.Min.Y) && c.ContainsY(box.Max.Y) && !slices.ContainsFunc(taken, overlaps) {
				break
			}
		}
		taken = append(taken, box)
		if at.Y != ends[i].Y {
			c.StrokeLine2(draw.LineStyle{Color: ColorOf(i), Width: 0.5}, ends[i].X, ends[i].Y, at.X-1, at.Y)
		}
		c.FillText(style, at, s.Name)
	}
}
