package ascmd

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/cli/app"
)

// A routeView shows the routes to one prefix.
type routeView struct {
	g               *asgraph.Graph
	routes          []route.Route
	origins         []route.Origin
	typesOnly, ties bool
}

type routeRow struct {
	AS      asgraph.ASN   `json:"as"`
	Type    string        `json:"type"`
	Length  *int32        `json:"length"`
	NextHop *asgraph.ASN  `json:"next_hop"`
	Origin  *asgraph.ASN  `json:"origin,omitempty"`
	Ties    []asgraph.ASN `json:"ties,omitempty"`
}

func (v routeView) isAnycast() bool { return len(v.origins) > 1 }

// follow gives the ASes from source to the origin that it reaches, or none.
func follow(routes []route.Route, source asgraph.Node) (path []asgraph.Node) {
	if routes[source].Type == route.None {
		return nil
	}
	path = append(path, source)
	for at := source; routes[at].Type != route.Self && len(path) <= len(routes); path = append(path, at) {
		at = routes[at].NextHop
	}
	return path
}

// noOrigin is what an AS without a route reaches.
const noOrigin = -1

// reached gives, by node, the origin that each AS reaches.
func (v routeView) reached() []asgraph.Node {
	origins := slices.Repeat([]asgraph.Node{noOrigin}, v.g.Len())
	for _, o := range v.origins {
		origins[o.Node] = o.Node
	}
	for source := range asgraph.Node(len(origins)) {
		if v.routes[source].Type == route.None {
			continue
		}
		known := source
		for origins[known] == noOrigin {
			known = v.routes[known].NextHop
		}
		for at := source; at != known; at = v.routes[at].NextHop {
			origins[at] = origins[known]
		}
	}
	return origins
}

func appendOptional[T int32 | uint32](text []byte, n *T) []byte {
	if n == nil {
		return text
	}
	return strconv.AppendInt(text, int64(*n), 10)
}

func (v routeView) rows(nodes []asgraph.Node) []routeRow {
	var reached []asgraph.Node
	if v.isAnycast() {
		reached = v.reached()
	}
	rows := make([]routeRow, len(nodes))
	for i, node := range nodes {
		r, row := &v.routes[node], &rows[i]
		row.AS, row.Type = v.g.ASN(node), r.Type.String()
		if r.Type != route.None && !v.typesOnly {
			if row.Length = &r.Length; r.Type != route.Self {
				row.NextHop = new(v.g.ASN(r.NextHop))
			}
		}
		if v.isAnycast() && reached[node] != noOrigin {
			row.Origin = new(v.g.ASN(reached[node]))
		}
		if v.ties {
			row.Ties = asnsOf(v.g, route.Ties(v.g, v.routes, v.origins, node))
		}
	}
	return rows
}

func (v routeView) printRows(a *app.App, rows []routeRow) error {
	columns := []string{">as", "type", ">length", ">next_hop"}
	if v.isAnycast() {
		columns = append(columns, ">origin")
	}
	if v.ties {
		columns = append(columns, "ties")
	}
	t, cells := a.StreamTable(columns...), make([][]byte, len(columns))
	for _, r := range rows {
		cells[0], cells[1] = appendOptional(cells[0][:0], &r.AS), append(cells[1][:0], r.Type...)
		cells[2], cells[3] = appendOptional(cells[2][:0], r.Length), appendOptional(cells[3][:0], r.NextHop)
		if v.isAnycast() {
			cells[4] = appendOptional(cells[4][:0], r.Origin)
		}
		if last := len(cells) - 1; v.ties {
			cells[last] = appendSpaced(cells[last][:0], r.Ties...)
		}
		t.Add(cells...)
	}
	return t.Close()
}

type catchment struct {
	Origin  asgraph.ASN `json:"origin"`
	Prepend uint8       `json:"prepend"`
	ASes    int         `json:"ases"`
}

// catchments counts the ASes that reach each origin, itself included. One destination has none.
func (v routeView) catchments() (all []catchment) {
	if !v.isAnycast() {
		return nil
	}
	counts := make(map[asgraph.Node]int)
	for _, origin := range v.reached() {
		counts[origin]++
	}
	for _, o := range v.origins {
		all = append(all, catchment{v.g.ASN(o.Node), o.Prepend, counts[o.Node]})
	}
	return all
}

func (v routeView) printCatchments(a *app.App) error {
	a.Heading("Catchments", fmt.Sprintf("Which origin each of the %d ASes reaches. --format csv has each one's route.", v.g.Len()))
	t, left := table.New(">origin", ">prepend", ">ASes", ">share"), v.g.Len()
	share := func(n int) string { return table.Percent(float64(n) / float64(v.g.Len())) }
	for _, c := range v.catchments() {
		t.Add(fmt.Sprint(c.Origin), fmt.Sprint(c.Prepend), fmt.Sprint(c.ASes), share(c.ASes))
		left -= c.ASes
	}
	if left > 0 {
		t.Add("none", "", fmt.Sprint(left), share(left))
	}
	return a.PrintTable(t)
}

func (v routeView) printAll(a *app.App) error {
	nodes := make([]asgraph.Node, v.g.Len())
	for i := range nodes {
		nodes[i] = asgraph.Node(i)
	}
	rows := v.rows(nodes)
	if a.Format != app.AsJSON {
		return v.printRows(a, rows)
	}
	return app.PrintJSON(a, struct {
		To         asgraph.ASN `json:"to"` // the first
		Catchments []catchment `json:"catchments,omitempty"`
		Routes     []routeRow  `json:"routes"`
	}{v.g.ASN(v.origins[0].Node), v.catchments(), rows})
}

func (v routeView) printPath(a *app.App, source asgraph.Node) error {
	nodes, to := follow(v.routes, source), v.g.ASN(v.origins[0].Node)
	path := asnsOf(v.g, nodes)
	if len(path) == 0 {
		nodes = []asgraph.Node{source}
	} else if to = path[len(path)-1]; a.Format == app.AsText {
		a.Printf("AS%s\n\n", strings.ReplaceAll(spaced(path), " ", " → AS"))
	}
	var err error
	if rows := v.rows(nodes); a.Format != app.AsJSON {
		err = v.printRows(a, rows)
	} else {
		err = app.PrintJSON(a, struct {
			routeRow
			To   asgraph.ASN   `json:"to"`
			Path []asgraph.ASN `json:"path"`
		}{rows[0], to, path})
	}
	if err != nil || len(path) > 0 {
		return err
	}
	var names []string
	for _, o := range v.origins {
		names = append(names, fmt.Sprint("AS", v.g.ASN(o.Node)))
	}
	a.Note("AS%d has no route to %s", v.g.ASN(source), strings.Join(names, " or "))
	return app.ErrNo
}
