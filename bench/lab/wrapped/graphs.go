package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/algos/connect"
	"github.com/routebench/routebench/algos/cycle"
	"github.com/routebench/routebench/algos/hijack"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/internal/problems/hijacks"
)

type graph struct{ *asgraph.Graph }

func (g *graph) load(input io.Reader) (err error) {
	g.Graph, _, err = asgraph.Read(input, "the input", asgraph.ReadOptions{})
	return err
}

func (g *graph) parseNode(text string) (asgraph.Node, error) {
	asn, err := strconv.ParseUint(text, 10, 32)
	v, _ := g.Node(asgraph.ASN(asn))
	return v, err
}

type decision struct {
	graph
	decide func(*asgraph.Graph) bool
}

func newCycle(impl string) problem {
	find := named(cycle.Impls(), impl)
	return &decision{decide: func(g *asgraph.Graph) bool { return find(g) != nil }}
}

func newConnect(impl string) problem {
	findGap := named(connect.Impls(), impl)
	return &decision{decide: func(g *asgraph.Graph) bool { return findGap(g) == nil }}
}

func (d *decision) queries([]string) (func(int, io.Writer), error) {
	return func(_ int, w io.Writer) {
		if yes := d.decide(d.Graph); w != nil {
			fmt.Fprintln(w, map[bool]string{true: "yes", false: "no"}[yes])
		}
	}, nil
}

type routing struct {
	graph
	newRouter route.Factory
	router    route.Router
}

func newRoute(impl string) problem { return &routing{newRouter: named(route.Impls(), impl)} }

func (r *routing) load(input io.Reader) error {
	err := r.graph.load(input)
	if err == nil {
		r.router = r.newRouter(r.Graph)
	}
	return err
}

func (r *routing) queries(lines []string) (func(int, io.Writer), error) {
	destinations, err := parseAll(lines, r.parseNode)
	return func(i int, w io.Writer) {
		routes := r.router.Routes(destinations[i])
		if w == nil {
			return
		}
		for v, route := range routes {
			fmt.Fprintf(w, "%d,%v,%d,%d\n", r.ASN(asgraph.Node(v)), route.Type, route.Length, r.ASN(route.NextHop))
		}
	}, err
}

type counting struct {
	graph
	count census.Counter
}

func newCensus(impl string) problem { return &counting{count: named(census.Impls(), impl)} }

func (c *counting) parseOptions(line string) (o census.Options, err error) {
	lengths, destinations, _ := strings.Cut(line, " ")
	for l := census.Elected; l <= census.Unconstrained; l++ {
		if lengths == "all" || strings.Contains(lengths, l.String()) {
			o.Lengths = append(o.Lengths, l)
		}
	}
	if destinations != "all" {
		o.Destinations, err = parseAll(strings.FieldsFunc(destinations, isComma), c.parseNode)
	}
	return o, err
}

func isComma(r rune) bool { return r == ',' }

func (c *counting) queries(lines []string) (func(int, io.Writer), error) {
	options, err := parseAll(lines, c.parseOptions)
	return func(i int, w io.Writer) {
		result := c.count(c.Graph, options[i])
		if w == nil {
			return
		}
		fmt.Fprintln(w, "types", result.Types.Customer, result.Types.Peer, result.Types.Provider, result.Types.None)
		for _, l := range options[i].Lengths {
			fmt.Fprint(w, l)
			for length := 1; length < len(result.Histograms[l]); length++ {
				fmt.Fprint(w, " ", result.Histograms[l][length])
			}
			fmt.Fprintln(w)
		}
	}, err
}

type hijacking struct {
	graph
	newSimulator hijack.Factory
}

func newHijack(impl string) problem { return &hijacking{newSimulator: named(hijack.Impls(), impl)} }

func (h *hijacking) queries(lines []string) (func(int, io.Writer), error) {
	scenarios, err := parseAll(lines, func(line string) (hijack.Scenario, error) { return hijacks.ParseScenario(h.Graph, line) })
	simulator := h.newSimulator(h.Graph)
	return func(i int, w io.Writer) {
		outcomes := simulator.Simulate(scenarios[i])
		if w == nil {
			return
		}
		for v := range asgraph.Node(len(outcomes)) {
			fmt.Fprintf(w, "%d,%v,", h.ASN(v), outcomes[v])
			for _, hop := range simulator.Path(v) {
				fmt.Fprint(w, " ", h.ASN(hop))
			}
			fmt.Fprintln(w)
		}
	}, err
}
