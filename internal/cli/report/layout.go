package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/routebench/routebench/internal/check"
)

// A drawing is a small graph laid out in rows, with its arrows pointing down where they can.
type drawing struct {
	Width, Height int
	Nodes         []drawnNode
	Edges         []drawnEdge
}

type drawnNode struct {
	Name              string
	X, Y, Left, Width int
	row               int
}

type drawnEdge struct {
	check.Edge
	Path string
	X, Y int // of the label
}

const (
	rowHeight, nodeHeight = 84, 28
	letterWidth, nodeGap  = 8, 56
)

// layOut is the simplest layered drawing: nodes get rows by the longest path from above, and stand in each row in
// the order of their first mention. A counterexample is too small to need its crossings reduced.
func layOut(edges []check.Edge) drawing {
	var d drawing
	ends := make([][2]int, len(edges))
	for i, e := range edges {
		for end, name := range []string{e.From, e.To} {
			ends[i][end] = slices.IndexFunc(d.Nodes, func(n drawnNode) bool { return n.Name == name })
			if ends[i][end] < 0 {
				ends[i][end] = len(d.Nodes)
				d.Nodes = append(d.Nodes, drawnNode{Name: name, Width: letterWidth*len(name) + 20})
			}
		}
	}
	d.assignRows(edges, ends)
	d.place()
	for i, e := range edges {
		from, to := d.Nodes[ends[i][0]], d.Nodes[ends[i][1]]
		// A bend keeps an edge clear of its reverse, and of the nodes between its ends.
		plain := to.row == from.row+1 && !slices.Contains(ends, [2]int{ends[i][1], ends[i][0]})
		neighbours := to.row == from.row && e.Level && max(to.X-from.X, from.X-to.X) <= (from.Width+to.Width)/2+nodeGap+1
		d.Edges = append(d.Edges, connect(e, from, to, !plain && !neighbours))
	}
	return d
}

// assignRows puts each node below those that point to it, but for the edges that close a cycle.
func (d *drawing) assignRows(edges []check.Edge, ends [][2]int) {
	below := make([][]int, len(d.Nodes))
	reaches := func(from, to int) bool {
		seen := []int{from}
		for i := 0; i < len(seen); i++ {
			for _, next := range below[seen[i]] {
				if !slices.Contains(seen, next) {
					seen = append(seen, next)
				}
			}
		}
		return slices.Contains(seen, to)
	}
	for i, e := range ends {
		if !edges[i].Level && !reaches(e[1], e[0]) {
			below[e[0]] = append(below[e[0]], e[1])
		}
	}
	for range d.Nodes {
		for v, children := range below {
			for _, child := range children {
				d.Nodes[child].row = max(d.Nodes[child].row, d.Nodes[v].row+1)
			}
		}
	}
}

func (d *drawing) place() {
	widths := make(map[int]int)
	for i := range d.Nodes {
		n := &d.Nodes[i]
		n.Left, n.Y = widths[n.row]+nodeGap, n.row*rowHeight+rowHeight/2
		widths[n.row] = n.Left + n.Width
		d.Width, d.Height = max(d.Width, widths[n.row]+nodeGap), max(d.Height, (n.row+1)*rowHeight)
	}
	for i := range d.Nodes {
		n := &d.Nodes[i]
		n.Left += (d.Width - nodeGap - widths[n.row]) / 2
		n.X = n.Left + n.Width/2
	}
}

// A point is x + iy.
type point = complex128

// connect draws an edge as a quadratic Bézier curve, from the rim of one node's box to that of the other. To bend
// it, the control point is moved sideways: multiplying by i turns a vector by a right angle.
func connect(e check.Edge, from, to drawnNode, bend bool) drawnEdge {
	center := func(n drawnNode) point { return complex(float64(n.X), float64(n.Y)) }
	along := center(to) - center(from)
	control := center(from) + along/2
	if length := math.Hypot(real(along), imag(along)); bend && length > 0 {
		control += along * complex(0, min(0.4, 70/length))
	}
	rim := func(n drawnNode) point {
		way := control - center(n)
		return center(n) + way*complex(min(float64(n.Width/2+3)/math.Abs(real(way)), (nodeHeight/2+3)/math.Abs(imag(way)), 1), 0)
	}
	start, end := rim(from), rim(to)
	middle := (start + 2*control + end) / 4
	path := fmt.Sprintf("M%.0f %.0fQ%.0f %.0f %.0f %.0f", real(start), imag(start), real(control), imag(control), real(end), imag(end))
	return drawnEdge{e, path, int(real(middle)), int(imag(middle))}
}
