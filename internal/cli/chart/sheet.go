package chart

import (
	"bytes"
	"image/color"
	"io"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Sheet draws plots side by side on white, above a caption if there is one. It gives SVG, or else PNG.
func Sheet(plots []*plot.Plot, caption string, svg bool) ([]byte, error) {
	const width, height = 990, 320
	var canvas interface {
		vg.CanvasSizer
		io.WriterTo
	} = vgsvg.New(width, height)
	if !svg {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(144))}
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	tiles := draw.Tiles{Rows: 1, Cols: len(plots), PadX: 24, PadLeft: 10, PadRight: 14, PadTop: 10, PadBottom: 10}
	if caption != "" {
		style := text.Style{Font: Sans(10), Color: Ink, XAlign: text.XCenter, Handler: plot.DefaultTextHandler}
		page.FillText(style, vg.Point{X: width / 2, Y: 8}, caption)
		tiles.PadBottom += 20
	}
	for i, p := range plots {
		p.Draw(tiles.At(page, i, 0))
	}
	var out bytes.Buffer
	_, err := canvas.WriteTo(&out)
	return out.Bytes(), err
}
