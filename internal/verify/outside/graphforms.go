package outside

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/internal/base/textio"
)

// GraphText is a graph as a program's input.
func GraphText(g *asgraph.Graph, format asgraph.Format) string {
	if format == "" {
		format = asgraph.CAIDA
	}
	var b strings.Builder
	_ = asgraph.Write(&b, g, format) // a Builder does not fail
	return b.String()
}

// YesOrNo asks for the decision on the loaded graph.
func YesOrNo(p Program) (yes bool, err error) {
	const wanted = "yes or no"
	answer, err := ask(p, nil, 1)
	if err != nil {
		return false, err
	}
	line, _ := answer.nextFilled()
	yes = strings.EqualFold(line, "yes")
	if !yes && !strings.EqualFold(line, "no") {
		return false, answer.want(wanted + ", and nothing else")
	}
	return yes, answer.finish(wanted)
}

// Destinations are the queries of the problem route.
func Destinations(g *asgraph.Graph, nodes []asgraph.Node) []string {
	queries := make([]string, len(nodes))
	for i, v := range nodes {
		queries[i] = strconv.FormatUint(uint64(g.ASN(v)), 10)
	}
	return queries
}

// Routes asks for the routes to each destination in turn, and hands them to judge. A program
// may name any of several tied next hops, or none. judge gets the lowest in their place.
func Routes(p Program, g *asgraph.Graph, destinations []asgraph.Node, judge func(i int, routes []route.Route) error) error {
	answer, err := ask(p, Destinations(g, destinations), len(destinations)*g.Len())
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
	return answer.finish(routeLine)
}

const (
	routeLine  = "as,type,length,next_hop, once for each AS of the graph"
	unnamedHop = -1
)

func readRoutes(answer *Answer, g *asgraph.Graph, nodes map[asgraph.ASN]asgraph.Node) ([]route.Route, error) {
	routes := make([]route.Route, g.Len())
	listed := make([]bool, g.Len())
	for count := 0; count < g.Len(); {
		line, ok := answer.nextFilled()
		if !ok {
			return nil, answer.want(fmt.Sprintf("a line for AS%d", g.ASN(asgraph.Node(slices.Index(listed, false)))))
		}
		fields := cells(line)
		if count == 0 && strings.EqualFold(fields[0], "as") {
			continue
		}
		v, r, ok := parseRoute(nodes, fields)
		if !ok || listed[v] {
			return nil, answer.want(routeLine)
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

// CensusQuery is a line such as "elected,same_type 174,3356", or "all all".
func CensusQuery(g *asgraph.Graph, o census.Options) string {
	lengths, destinations := "all", "all"
	if len(o.Lengths) > 0 {
		names := make([]string, len(o.Lengths))
		for i, l := range o.Lengths {
			names[i] = l.String()
		}
		lengths = strings.Join(names, ",")
	}
	if o.Destinations != nil {
		destinations = strings.Join(Destinations(g, o.Destinations), ",")
	}
	return lengths + " " + destinations
}

// Census asks for one census. The answer is a line "types CUSTOMER PEER PROVIDER NONE", and
// for each length asked its name and the pairs of length 1, 2 and so on.
func Census(p Program, g *asgraph.Graph, o census.Options) (r census.Result, err error) {
	const wanted = `"types" and four counts, or the name of a length and its counts`
	answer, err := ask(p, []string{CensusQuery(g, o)}, g.Len())
	if err != nil {
		return r, err
	}
	hasTypes := false
	for line, more := answer.nextFilled(); more; line, more = answer.nextFilled() {
		words := strings.Fields(line)
		counts := make([]uint64, len(words)) // the first is that of length 0
		for i := 1; i < len(words); i++ {
			if counts[i], err = strconv.ParseUint(words[i], 10, 64); err != nil {
				return r, answer.want(wanted)
			}
		}
		if words[0] == "types" && len(words) == 5 {
			r.Types = census.Types{Customer: counts[1], Peer: counts[2], Provider: counts[3], None: counts[4]}
			hasTypes = true
			continue
		}
		l := census.Elected
		for l <= census.Unconstrained && l.String() != words[0] {
			l++
		}
		if l > census.Unconstrained {
			return r, answer.want(wanted)
		}
		for len(counts) > 0 && counts[len(counts)-1] == 0 {
			counts = counts[:len(counts)-1]
		}
		r.Histograms[l] = counts
	}
	if !hasTypes {
		return r, answer.want(`"types" and four counts`)
	}
	return r, nil
}
