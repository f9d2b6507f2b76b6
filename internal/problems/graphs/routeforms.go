package graphs

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/internal/base/textio"
	"github.com/routebench/routebench/internal/check/outside"
)

// DestinationQueries are the queries of the problem route.
func DestinationQueries(g *asgraph.Graph, nodes []asgraph.Node) []string {
	queries := make([]string, len(nodes))
	for i, v := range nodes {
		queries[i] = strconv.FormatUint(uint64(g.ASN(v)), 10)
	}
	return queries
}

// AskRoutes asks for the routes to each destination in turn, and hands them to judge. A program
// may name any of several tied next hops, or none. judge gets the lowest in their place.
func AskRoutes(p outside.Dialogue, g *asgraph.Graph, destinations []asgraph.Node, judge func(i int, routes []route.Route) error) error {
	answer, err := outside.Ask(p, DestinationQueries(g, destinations), len(destinations)*g.Len())
	if err != nil {
		return err
	}
	nodes := make(map[asgraph.ASN]asgraph.Node, g.Len())
	for v := range asgraph.Node(g.Len()) {
		nodes[g.ASN(v)] = v
	}
	for i := range destinations {
		routes, err := readRoutes(answer, g, nodes)
		if err != nil {
			return err
		}
		breakTies(g, routes)
		if err := judge(i, routes); err != nil {
			return err
		}
	}
	return answer.Finish(routeLine)
}

const (
	routeLine  = "as,type,length,next_hop, once for each AS of the graph"
	unnamedHop = -1
)

func readRoutes(answer *outside.Answer, g *asgraph.Graph, nodes map[asgraph.ASN]asgraph.Node) ([]route.Route, error) {
	routes := make([]route.Route, g.Len())
	listed := make([]bool, g.Len())
	for count := 0; count < g.Len(); {
		line, ok := answer.NextFilled()
		if !ok {
			return nil, answer.Want(fmt.Sprintf("a line for AS%d", g.ASN(asgraph.Node(slices.Index(listed, false)))))
		}
		fields := outside.Cells(line)
		if count == 0 && strings.EqualFold(fields[0], "as") {
			continue
		}
		v, r, ok := parseRoute(nodes, fields)
		if !ok || listed[v] {
			return nil, answer.Want(routeLine)
		}
		routes[v], listed[v] = r, true
		count++
	}
	return routes, nil
}

func parseRoute(nodes map[asgraph.ASN]asgraph.Node, fields []string) (v asgraph.Node, r route.Route, ok bool) {
	node := func(field string) (asgraph.Node, bool) {
		asn, err := textio.ASN([]byte(field))
		v, found := nodes[asn]
		return v, found && err == nil
	}
	if len(fields) < 2 || len(fields) > 4 {
		return 0, r, false
	}
	var columns [4]string
	copy(columns[:], fields)
	for r.Type <= route.Self && !strings.EqualFold(r.Type.String(), columns[1]) {
		r.Type++
	}
	v, ok = node(columns[0])
	if !ok || r.Type == route.None {
		return v, r, ok
	}
	length, err := strconv.ParseInt(columns[2], 10, 32)
	r.Length, r.NextHop = int32(length), unnamedHop
	if columns[3] != "" && r.Type != route.Self {
		r.NextHop, ok = node(columns[3])
	}
	return v, r, ok && err == nil && r.Type <= route.Self
}

// breakTies replaces each next hop that is unnamed, or is one of several that fit the
// types and lengths given, by the lowest that fits. One that does not fit stays.
func breakTies(g *asgraph.Graph, routes []route.Route) {
	for v := range asgraph.Node(g.Len()) {
		r := &routes[v]
		neighbors, leastExported := g.Providers(v), route.Provider
		switch r.Type {
		case route.Customer:
			neighbors, leastExported = g.Customers(v), route.Customer
		case route.Peer:
			neighbors, leastExported = g.Peers(v), route.Customer
		case route.None, route.Self:
			continue
		}
		fits := func(u asgraph.Node) bool { return routes[u].Type >= leastExported && routes[u].Length == r.Length-1 }
		_, isNeighbor := slices.BinarySearch(neighbors, r.NextHop)
		if r.NextHop != unnamedHop && (!isNeighbor || !fits(r.NextHop)) {
			continue
		}
		if i := slices.IndexFunc(neighbors, fits); i >= 0 {
			r.NextHop = neighbors[i]
		}
	}
}
