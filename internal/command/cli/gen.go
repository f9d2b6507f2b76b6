package cli

import (
	"context"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/gen"
)

func (a *app) gen() *cobra.Command {
	return parent("gen", "Print a realistic input", a.genGraph(), a.genTable(), a.genAlliance())
}

// sizes are what a generator's --size takes.
type sizes struct {
	of                 string
	least, usual, most int
}

func (a *app) generator(s spec, sizes sizes, generate func(size int, seed uint64) error) *cobra.Command {
	var size int
	var seed uint64
	s.args = cobra.NoArgs
	cmd := a.command(s, func(context.Context, []string) error {
		if size < sizes.least || size > sizes.most {
			return fmt.Errorf("--size is from %d to %d %s", sizes.least, sizes.most, sizes.of)
		}
		return generate(size, seed)
	})
	cmd.Flags().IntVar(&size, "size", sizes.usual, "how many "+sizes.of)
	cmd.Flags().Uint64Var(&seed, "seed", 1, "the same seed gives the same output")
	return cmd
}

func (a *app) genGraph() *cobra.Command {
	return a.generator(spec{
		use: "graph", short: "Print an Internet-like AS graph", example: "routebench gen graph --size 80000 > graph.txt",
		formats: []string{asText, asJSON, string(asgraph.CAIDA), string(asgraph.Links)},
	}, sizes{"ASes", 2, 10_000, largestGenerated}, func(size int, seed uint64) error {
		g := gen.Graph(size, seed)
		switch a.format {
		case asJSON:
			return printJSON(a, map[string][]jsonLink{"links": jsonLinks(g.Links())})
		case asText:
			return asgraph.Write(a.stdout, g, asgraph.CAIDA)
		}
		return asgraph.Write(a.stdout, g, asgraph.Format(a.format))
	})
}

func (a *app) genTable() *cobra.Command {
	return a.generator(spec{
		use: "table", short: "Print an Internet-like forwarding table", example: "routebench gen table --size 1000000 > table.txt", formats: tabular,
	}, sizes{"prefixes", 1, 100_000, 20_000_000}, func(size int, seed uint64) error {
		file := &lookup.File{Routes: gen.Table(size, seed)}
		for hop := range gen.TableHops {
			file.Hops = append(file.Hops, strconv.Itoa(hop+1))
		}
		return a.printRoutes(file)
	})
}

func (a *app) genAlliance() *cobra.Command {
	var f graphFlags
	var graph string
	cmd := a.generator(spec{
		use: "alliance", short: "Print an alliance of operators, with directional costs and delays",
		example: "routebench gen alliance --size 100 > alliance.csv\nroutebench gen alliance --from-graph 20250901.as-rel2.txt.bz2 --size 643",
		formats: []string{asText, asJSON, asCSV},
	}, sizes{"ASes", 3, 643, gen.LargestAlliance}, func(size int, seed uint64) error {
		if graph == "" {
			return a.printAlliance(gen.Alliance(size, seed))
		}
		g, err := f.read(a, graph)
		if err != nil {
			return err
		}
		alliance := gen.AllianceFrom(g, size, seed)
		if len(alliance.Names) < size {
			return fmt.Errorf("%s: only %d ASes hang together with the best-connected one; lower --size", displayName(graph), len(alliance.Names))
		}
		return a.printAlliance(alliance)
	})
	siblingsFlag(cmd, &f.siblings)
	cmd.Flags().StringVar(&graph, "from-graph", "", "take the best-connected ASes of the AS graph in this `file`")
	return cmd
}

func (a *app) printAlliance(alliance *qos.Alliance) error {
	if a.format != asJSON {
		return (&qos.File{Alliance: *alliance}).Write(a.stdout)
	}
	type element struct {
		Entry    asName  `json:"entry"`
		Transit  asName  `json:"transit"`
		Exit     asName  `json:"exit"`
		Cost     float64 `json:"cost"`
		Capacity float64 `json:"capacity"`
		Delay    float64 `json:"delay"`
	}
	name, elements := func(v qos.AS) asName { return asName(alliance.Names[v]) }, make([]element, len(alliance.Elements))
	for i, e := range alliance.Elements {
		elements[i] = element{name(e.Entry), name(e.Transit), name(e.Exit), e.Cost, e.Capacity, e.Metrics[0]}
	}
	return printJSON(a, map[string][]element{"elements": elements})
}
