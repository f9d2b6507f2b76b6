package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/base/textio"
)

func findAS(g *asgraph.Graph, path, flag, value string) (asgraph.Node, error) {
	asn, err := textio.ASN([]byte(value))
	if err != nil {
		return 0, fmt.Errorf("--%s: %w", flag, err)
	}
	v, ok := g.Node(asn)
	if !ok {
		return 0, fmt.Errorf("%s: --%s AS%d is not in the graph", displayName(path), flag, asn)
	}
	return v, nil
}

func (a *app) asRoutes() *cobra.Command {
	var f graphFlags
	var to, from string
	var impl func() (route.Factory, error)
	cmd := a.command(spec{
		use: "routes FILE --to AS", short: "Print every AS's elected route to one destination",
		long:    "With --from it prints one whole path, and exits with 1 if there is none.",
		example: "routebench as routes 20250901.as-rel2.txt.bz2 --to 15169 --format csv\nroutebench as routes 20250901.as-rel2.txt.bz2 --to 15169 --from 1930 --without 20965",
		args:    cobra.ExactArgs(1), formats: tabular, piped: asCSV,
	}, func(_ context.Context, args []string) error {
		newRouter, err := impl()
		if err != nil {
			return err
		}
		g, err := f.readRoutable(a, args[0])
		if err != nil {
			return err
		}
		dest, err := findAS(g, args[0], "to", to)
		if err != nil {
			return err
		}
		router := newRouter(g)
		_, typesOnly := router.(route.TypesOnly)
		view := routeView{g, router.Routes(dest), dest, typesOnly}
		if from == "" {
			return view.printAll(a)
		}
		source, err := findAS(g, args[0], "from", from)
		if err != nil {
			return err
		}
		return view.printPath(a, source)
	})
	f.add(cmd)
	cmd.Flags().StringVar(&to, "to", "", "the destination `AS`")
	cmd.Flags().StringVar(&from, "from", "", "show only the path from this `AS`")
	_ = cmd.MarkFlagRequired("to") // the flag exists
	impl = implFlag[route.Factory](a, cmd, "sweep")
	return cmd
}

type routeView struct {
	g         *asgraph.Graph
	routes    []route.Route
	dest      asgraph.Node
	typesOnly bool
}

type routeRow struct {
	AS      asgraph.ASN  `json:"as"`
	Type    string       `json:"type"`
	Length  *int32       `json:"length"`
	NextHop *asgraph.ASN `json:"next_hop"`
}

func (v routeView) rows(nodes []asgraph.Node) ([]routeRow, *table.Table) {
	rows, t := make([]routeRow, len(nodes)), table.New(">as", "type", ">length", ">next_hop")
	for i, node := range nodes {
		r := &v.routes[node]
		rows[i] = routeRow{AS: v.g.ASN(node), Type: r.Type.String()}
		cells := []string{fmt.Sprint(rows[i].AS), rows[i].Type}
		if r.Type != route.None && !v.typesOnly {
			rows[i].Length = &r.Length
			cells = append(cells, fmt.Sprint(r.Length))
			if r.Type != route.Self {
				rows[i].NextHop, cells = new(v.g.ASN(r.NextHop)), append(cells, fmt.Sprint(v.g.ASN(r.NextHop)))
			}
		}
		t.Add(cells...)
	}
	return rows, t
}

func (v routeView) printAll(a *app) error {
	nodes := make([]asgraph.Node, v.g.Len())
	for i := range nodes {
		nodes[i] = asgraph.Node(i)
	}
	rows, t := v.rows(nodes)
	return printEither(a, struct {
		To     asgraph.ASN `json:"to"`
		Routes []routeRow  `json:"routes"`
	}{v.g.ASN(v.dest), rows}, t)
}

func (v routeView) printPath(a *app, source asgraph.Node) error {
	if v.typesOnly {
		return fmt.Errorf("--from needs next hops, and this implementation finds types only")
	}
	nodes, path, steps := []asgraph.Node{source}, []asgraph.ASN{}, []string{}
	reachable := v.routes[source].Type != route.None
	for at := source; reachable && at != v.dest && len(nodes) <= v.g.Len(); nodes = append(nodes, at) {
		at = v.routes[at].NextHop
	}
	rows, t := v.rows(nodes)
	for i := 0; reachable && i < len(rows); i++ {
		path = append(path, rows[i].AS)
		steps = append(steps, fmt.Sprint("AS", rows[i].AS))
	}
	if a.format == asText && reachable {
		a.printf("%s\n\n", strings.Join(steps, " → "))
	}
	err := printEither(a, struct {
		routeRow
		To   asgraph.ASN   `json:"to"`
		Path []asgraph.ASN `json:"path"`
	}{rows[0], v.g.ASN(v.dest), path}, t)
	if err == nil && !reachable {
		a.note("AS%d has no route to AS%d", v.g.ASN(source), v.g.ASN(v.dest))
		return errNo
	}
	return err
}
