// Package chart draws with gonum's plot, in one look for the report and for the commands' own pictures.
package chart

import (
	"bytes"
	"image/color"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

var (
	// Ink is replaced by the page's text colour in an embedded chart.
	Ink       = color.RGBA{0x20, 0x24, 0x2b, 0xff}
	gridColor = color.NRGBA{0x88, 0x88, 0x88, 0x40}
	// palette stands out on white and on near black.
	palette = []color.RGBA{
		{0x2f, 0x7e, 0xd8, 0xff}, {0xe0, 0x70, 0x1a, 0xff}, {0x1f, 0x9e, 0x6e, 0xff}, {0xd0, 0x48, 0x8e, 0xff}, {0x8d, 0x6b, 0xdb, 0xff},
		{0xa8, 0x8a, 0x12, 0xff}, {0x1a, 0x9c, 0xb0, 0xff}, {0xdb, 0x4a, 0x42, 0xff}, {0x7d, 0x87, 0x94, 0xff}, {0x6b, 0x9e, 0x22, 0xff},
	}
)

// ColorOf is the colour of the ith series.
func ColorOf(i int) color.Color { return palette[i%len(palette)] }

// Sans is the font of all text.
func Sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// Axis describes one axis.
type Axis struct {
	Label  string
	Log    bool
	Format func(float64) string
}

// Series is one point, or a curve through several.
type Series struct {
	Name   string
	Points plotter.XYs
}

// Add appends a point.
func (s *Series) Add(x, y float64) { s.Points = append(s.Points, plotter.XY{X: x, Y: y}) }

// NewPlot starts an empty plot, with its axes and grid.
func NewPlot(x, y Axis) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.Title.TextStyle.Font, p.Title.TextStyle.Color, p.Title.Padding = Sans(13), Ink, 8
	for i, axis := range []*plot.Axis{&p.X, &p.Y} {
		a := []Axis{x, y}[i]
		axis.Label.Text, axis.Label.TextStyle.Font, axis.Label.TextStyle.Color, axis.Label.Padding = a.Label, Sans(11), Ink, 4
		axis.Tick.Label.Font, axis.Tick.Label.Color, axis.Tick.Color, axis.Color, axis.Tick.Length = Sans(10), Ink, Ink, Ink, 4
		axis.Tick.Marker = ticker(a)
		if a.Log {
			axis.Scale = plot.LogScale{}
		}
	}
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = gridColor, gridColor
	p.Add(grid)
	return p
}

// ticker labels at most six round values.
func ticker(a Axis) plot.TickerFunc {
	return func(low, high float64) (ticks []plot.Tick) {
		if !a.Log {
			ticks = slices.DeleteFunc(plot.DefaultTicks{}.Ticks(low, high), plot.Tick.IsMinor)
		}
		for _, multiples := range [][]float64{{1, 2, 5}, {1, 3}, {1}} {
			if !a.Log || len(ticks) > 0 && len(ticks) <= 5 {
				break
			}
			ticks = nil
			for power := math.Floor(math.Log10(low)); power <= math.Log10(high); power++ {
				for _, m := range multiples {
					if v := m * math.Pow(10, power); low <= v && v <= high {
						ticks = append(ticks, plot.Tick{Value: v})
					}
				}
			}
		}
		for i, every := len(ticks)-1, (len(ticks)+5)/6; i >= 0; i -= every {
			ticks[i].Label = a.Format(ticks[i].Value)
		}
		return ticks
	}
}

// pad widens an axis by shares of its length, and gives a lone value some room.
func pad(axis *plot.Axis, log bool, before, after float64) {
	if log {
		span := max(axis.Max/axis.Min, 3)
		axis.Min, axis.Max = axis.Min/math.Pow(span, before), axis.Min*math.Pow(span, 1+after)
		return
	}
	span := max(axis.Max-axis.Min, 0.01)
	axis.Min, axis.Max = axis.Min-span*before, axis.Min+span*(1+after)
}

// AddCurve draws the ith series, as dots joined by a line.
func AddCurve(p *plot.Plot, s Series, i int) (*plotter.Line, error) {
	line, dots, err := plotter.NewLinePoints(s.Points)
	if err != nil {
		return nil, err
	}
	line.Color, line.Width, dots.GlyphStyle = ColorOf(i), 1.5, draw.GlyphStyle{Color: ColorOf(i), Radius: 2, Shape: draw.CircleGlyph{}}
	if len(s.Points) == 1 {
		dots.Radius = 4
	}
	p.Add(line, dots)
	return line, nil
}

var svgHead = regexp.MustCompile(`(?s)^.*?<svg .*?(viewBox="[^"]*")[^>]*>`)

// Inline draws series, each named at its end, as SVG for a page. It takes the page's
// width and text colour. On a log axis all values must be positive.
func Inline(x, y Axis, series []Series) (string, error) {
	p := NewPlot(x, y)
	for i, s := range series {
		if _, err := AddCurve(p, s, i); err != nil {
			return "", err
		}
	}
	pad(&p.X, x.Log, 0.06, 0.36)
	pad(&p.Y, y.Log, 0.08, 0.08)
	p.Add(names(series))
	return inline(p, 340, 250)
}

func inline(p *plot.Plot, width, height vg.Length) (string, error) {
	canvas := vgsvg.New(width, height)
	p.Draw(draw.Crop(draw.New(canvas), 2, -6, 2, -4))
	var svg bytes.Buffer
	_, err := canvas.WriteTo(&svg)
	return strings.NewReplacer("#20242B", "currentColor", "font-family:Liberation Sans", "font-family:Liberation Sans,Arial,sans-serif").
		Replace(svgHead.ReplaceAllString(svg.String(), `<svg role="img" $1>`)), err
}

// Percent labels a share, where 1 is all.
func Percent(share float64) string { return strconv.FormatFloat(100*share, 'g', 3, 64) + "%" }
