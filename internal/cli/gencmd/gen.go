// Package gencmd is the command "gen", which prints generated inputs.
package gencmd

import (
	"context"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/ascmd"
	"github.com/routebench/routebench/internal/cli/fibcmd"
	"github.com/routebench/routebench/internal/cli/qoscmd"
)

// Command is "gen", with its subcommands.
func Command(a *app.App) *cobra.Command {
	return app.Parent("gen", "Print a realistic input", graphCommand(a), tableCommand(a), allianceCommand(a))
}

// sizes are what a generator's --size takes.
type sizes struct {
	of                 string
	least, usual, most int
}

func generator(a *app.App, s app.Spec, sizes sizes, generate func(size int, seed uint64) error) *cobra.Command {
	var size int
	var seed uint64
	s.Args = cobra.NoArgs
	cmd := a.Command(s, func(context.Context, []string) error {
		if size < sizes.least || size > sizes.most {
			return fmt.Errorf("--size is from %d to %d %s", sizes.least, sizes.most, sizes.of)
		}
		return generate(size, seed)
	})
	cmd.Flags().IntVar(&size, "size", sizes.usual, "how many "+sizes.of)
	cmd.Flags().Uint64Var(&seed, "seed", 1, "the same seed gives the same output")
	return cmd
}

func graphCommand(a *app.App) *cobra.Command {
	return generator(a, app.Spec{
		Use: "graph", Short: "Print an Internet-like AS graph", Example: "routebench gen graph --size 80000 > graph.txt",
		Formats: []string{app.AsText, app.AsJSON, string(asgraph.CAIDA), string(asgraph.Links)},
	}, sizes{"ASes", 2, 10_000, app.LargestGenerated}, func(size int, seed uint64) error {
		g := gen.Graph(size, seed)
		switch a.Format {
		case app.AsJSON:
			return app.PrintJSON(a, map[string][]ascmd.JSONLink{"links": ascmd.JSONLinks(g.Links())})
		case app.AsText:
			return asgraph.Write(a.Stdout, g, asgraph.CAIDA)
		}
		return asgraph.Write(a.Stdout, g, asgraph.Format(a.Format))
	})
}

func tableCommand(a *app.App) *cobra.Command {
	return generator(a, app.Spec{
		Use:     "table",
		Short:   "Print an Internet-like forwarding table",
		Example: "routebench gen table --size 1000000 > table.txt",
		Formats: app.Tabular,
	}, sizes{"prefixes", 1, 100_000, 20_000_000}, func(size int, seed uint64) error {
		file := &lookup.File{Routes: gen.Table(size, seed)}
		for hop := range gen.TableHops {
			file.Hops = append(file.Hops, strconv.Itoa(hop+1))
		}
		return fibcmd.PrintRoutes(a, file)
	})
}

func allianceCommand(a *app.App) *cobra.Command {
	var f ascmd.GraphFlags
	var graph string
	cmd := generator(a, app.Spec{
		Use:        "alliance",
		Short:      "Print an alliance of operators, with directional costs and delays",
		Example:    "routebench gen alliance --size 100 > alliance.csv\nroutebench gen alliance --from-graph 20250901.as-rel2.txt.bz2 --size 643",
		Formats:    []string{app.AsText, app.AsJSON, app.AsCSV},
		ReadsInput: true,
	}, sizes{"ASes", 3, 643, gen.LargestAlliance}, func(size int, seed uint64) error {
		if err := a.OnlyIf(graph != "", "is for the file of --from-graph", "input-format", "siblings"); err != nil {
			return err
		}
		if graph == "" {
			return qoscmd.PrintAlliance(a, gen.Alliance(size, seed))
		}
		g, err := f.Read(a, graph)
		if err != nil {
			return err
		}
		alliance := gen.AllianceFrom(g, size, seed)
		if len(alliance.Names) < size {
			return fmt.Errorf("%s: only %d ASes hang together with the best-connected one; lower --size",
				app.DisplayName(graph), len(alliance.Names))
		}
		return qoscmd.PrintAlliance(a, alliance)
	})
	ascmd.SiblingsFlag(cmd, &f.Siblings)
	cmd.Flags().StringVar(&graph, "from-graph", "", "take the best-connected ASes of the AS graph in this `file`")
	return cmd
}
