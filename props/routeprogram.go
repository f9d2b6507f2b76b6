package props

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/internal/textio"
	"github.com/routebench/routebench/props/model"
)

const unnamedHop = -1

// judgeRouteProgram reads the CSV of "as routes". Any tied next hop is right, and so is none.
func judgeRouteProgram(r *runner, g *asgraph.Graph) *Failure {
	file, bgp, most := r.graphFile(g), model.NewBGP(g, 1), 7
	if g.Len() > most {
		most = 2 // each destination is a process
	}
	for _, dest := range destinations(g, bgp, most) {
		lines, failure := r.run("{file}", file, "{dest}", fmt.Sprint(g.ASN(dest)))
		var got []route.Route
		if failure == nil {
			got, failure = parseRoutes(g, lines)
		}
		if failure != nil {
			failure.Difference = fmt.Sprintf("toward AS%d, %s", g.ASN(dest), failure.Difference)
			return failure
		}
		want := bgp.Routes(dest)
		if failure := compareRoutes(g, dest, got, want, typeAndLength); failure != nil {
			return failure
		}
		for v := range got {
			if got[v].NextHop == unnamedHop {
				got[v].NextHop = want[v].NextHop
			}
		}
		if err := model.ValidateRoutes(g, got); err != nil {
			return wrongRoutes(g, dest, got, want, wholeRoute, err.Error())
		}
	}
	return nil
}

func parseRoutes(g *asgraph.Graph, lines []string) ([]route.Route, *Failure) {
	routes, listed := make([]route.Route, g.Len()), make([]bool, g.Len())
	for i, line := range lines {
		fields := strings.Split(strings.NewReplacer(`"`, "", " ", "").Replace(strings.ToLower(line)), ",")
		if line == "" || i == 0 && fields[0] == "as" {
			continue
		}
		v, r, ok := parseRoute(g, fields)
		if !ok || listed[v] {
			return nil, unparsable(lines, i, "as,type,length,next_hop, once for each AS of the graph")
		}
		routes[v], listed[v] = r, true
	}
	if v := slices.Index(listed, false); v >= 0 {
		return nil, unparsable(lines, len(lines), fmt.Sprintf("a line for AS%d", g.ASN(asgraph.Node(v))))
	}
	return routes, nil
}

func parseRoute(g *asgraph.Graph, fields []string) (v asgraph.Node, r route.Route, ok bool) {
	node := func(field string) (asgraph.Node, bool) {
		asn, err := textio.ASN([]byte(field))
		v, found := g.Node(asn)
		return v, found && err == nil
	}
	if len(fields) < 2 || len(fields) > 4 {
		return 0, r, false
	}
	fields = append(fields, "", "")
	for r.Type <= route.Self && r.Type.String() != fields[1] {
		r.Type++
	}
	v, ok = node(fields[0])
	if !ok || r.Type == route.None {
		return v, r, ok
	}
	length, err := strconv.ParseInt(fields[2], 10, 32)
	r.Length, r.NextHop = int32(length), unnamedHop
	if fields[3] != "" && r.Type != route.Self {
		r.NextHop, ok = node(fields[3])
	}
	return v, r, ok && err == nil && r.Type <= route.Self
}
