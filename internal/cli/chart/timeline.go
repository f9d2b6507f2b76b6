package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Timeline is a benchmark's ratio to an anchor, commit by commit.
type Timeline struct {
	Unit      string
	Threshold float64
	// Commits is the length of the whole history, of which the moments may be only the end.
	Commits int
	Moments []Moment
}

// A Moment is one commit. Its Value is zero if it was skipped, and Step is its label if it is one.
type Moment struct {
	At               int
	Value, Low, High float64
	Step             string
	IsLoss, Edited   bool
}

// Inline draws it as SVG for a page, on a log scale so that equal steps look equal.
func (t Timeline) Inline() (string, error) {
	p := NewPlot(Axis{Label: "commits since the anchor", Format: func(n float64) string { return fmt.Sprint(n) }}, Axis{Label: t.Unit + ", against the anchor", Log: true})
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.TickerFunc(commitTicks), plot.TickerFunc(changeTicks)
	// A band from very few pairs is cut off, where it would flatten the line.
	const widestBand = 1.1
	low, high := 1/(1+2*t.Threshold), 1+2*t.Threshold
	for _, m := range t.Moments {
		if m.Value > 0 {
			low, high = min(low, max(m.Low, m.Value/widestBand)), max(high, min(m.High, m.Value*widestBand))
		}
	}
	room := max(math.Pow(high/low, 0.12), 1.001)
	p.Add(t)
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, float64(t.Commits-1)+0.5, low/room, high*room
	return inline(p, 500, 250)
}

func commitTicks(_, high float64) (ticks []plot.Tick) {
	every := roundUp(high / 8)
	for n := 0.0; n <= high; n += max(every, 1) {
		ticks = append(ticks, plot.Tick{Value: n, Label: fmt.Sprint(n)})
	}
	return ticks
}

// roundUp gives the next of 1, 2, 5, 10 and so on.
func roundUp(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	multiples := []float64{1, 2, 5, 10}
	return power * multiples[max(slices.IndexFunc(multiples, func(m float64) bool { return m*power >= x }), 0)]
}

// changeTicks labels ratios as round changes, or as factors where they span a wide range.
func changeTicks(low, high float64) (ticks []plot.Tick) {
	const wide = 6
	if high/low > wide {
		return ticker(Axis{Log: true, Format: func(x float64) string { return fmt.Sprintf("%g×", x) }})(low, high)
	}
	every := roundUp((high - low) / 7)
	for n := math.Ceil((low - 1) / every); 1+n*every <= high; n++ {
		label := fmt.Sprintf("%+.3g%%", 100*n*every)
		if n == 0 {
			label = "0"
		}
		ticks = append(ticks, plot.Tick{Value: 1 + n*every, Label: label})
	}
	return ticks
}

var lossColor, gainColor, quietColor = palette[7], palette[2], palette[8]

// Plot implements plot.Plotter.
func (t Timeline) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	at := func(m Moment, ratio float64) vg.Point { return vg.Point{X: x(float64(m.At)), Y: y(ratio)} }
	measured := slices.DeleteFunc(slices.Clone(t.Moments), func(m Moment) bool { return m.Value == 0 })
	var line, band []vg.Point
	for _, m := range measured {
		line, band = append(line, at(m, m.Value)), slices.Insert(append(band, at(m, m.High)), 0, at(m, m.Low))
	}
	c.StrokeLine2(draw.LineStyle{Color: quietColor, Width: 0.7, Dashes: []vg.Length{3, 3}}, c.Min.X, y(1), c.Max.X, y(1))
	c.FillPolygon(color.NRGBA{palette[0].R, palette[0].G, palette[0].B, 0x38}, c.ClipPolygonY(band))
	c.StrokeLines(draw.LineStyle{Color: palette[0], Width: 1.5}, line)
	for _, m := range t.Moments {
		if m.Value == 0 {
			c.DrawGlyph(draw.GlyphStyle{Color: quietColor, Radius: 3, Shape: draw.CrossGlyph{}}, vg.Point{X: x(float64(m.At)), Y: c.Min.Y + 5})
		} else if m.Edited {
			c.DrawGlyph(draw.GlyphStyle{Color: Ink, Radius: 4.5, Shape: draw.SquareGlyph{}}, at(m, m.Value))
		}
	}
	var steps []int
	for i, m := range measured {
		if m.Step != "" && i > 0 {
			steps = append(steps, i)
		}
	}
	// The largest steps get their labels first.
	size := func(i int) float64 { return math.Abs(math.Log(measured[i].Value / measured[i-1].Value)) }
	slices.SortStableFunc(steps, func(i, j int) int { return cmp.Compare(size(j), size(i)) })
	var taken []vg.Rectangle
	for _, i := range steps {
		ink := gainColor
		if measured[i].IsLoss {
			ink = lossColor
		}
		c.StrokeLines(draw.LineStyle{Color: ink, Width: 2.2}, line[i-1:i+1])
		c.DrawGlyph(draw.GlyphStyle{Color: ink, Radius: 3, Shape: draw.CircleGlyph{}}, line[i])
		taken = label(c, text.Style{Font: Sans(9), Color: ink, Handler: plot.DefaultTextHandler}, measured[i].Step, line[i], line[i].Y > line[i-1].Y, taken)
	}
}

// label writes above or below a point, further out if another is in the way. Without room it writes nothing.
func label(c draw.Canvas, style text.Style, words string, at vg.Point, above bool, taken []vg.Rectangle) []vg.Rectangle {
	const gap, height = 6, 11
	const widestFont = 1.15 // a browser may draw it in another
	width := style.Width(words) * widestFont
	left := min(max(at.X-width/2, c.Min.X+2), c.Max.X-width)
	for _, lines := range []vg.Length{0, 1, 2, -2, -3} {
		bottom := at.Y + gap + lines*height
		if !above {
			bottom = at.Y - gap - (lines+1)*height
		}
		box := vg.Rectangle{Min: vg.Point{X: left, Y: bottom}, Max: vg.Point{X: left + width + 3, Y: bottom + height}}
		overlaps := func(r vg.Rectangle) bool {
			return r.Min.X < box.Max.X && box.Min.X < r.Max.X && r.Min.Y < box.Max.Y && box.Min.Y < r.Max.Y
		}
		if box.Min.Y >= c.Min.Y && box.Max.Y <= c.Max.Y+gap && !slices.ContainsFunc(taken, overlaps) {
			c.FillText(style, box.Min, words)
			return append(taken, box)
		}
	}
	return taken
}
