// Package ascmd is the command "as": the algorithms on AS graphs, applied to a user's own file.
package ascmd

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/base/textio"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/problems/graphs"
)

// Command is "as", with its subcommands.
func Command(a *app.App) *cobra.Command {
	return app.Parent("as", "Inspect, route, count, attack and repair an AS graph", inspectCommand(a), routesCommand(a),
		censusCommand(a), hijackCommand(a), conesCommand(a), repairCommand(a))
}

// GraphFlags say how to read a graph.
type GraphFlags struct {
	Siblings string
	without  []string
	found    asgraph.Format
}

// SiblingsFlag adds --siblings.
func SiblingsFlag(cmd *cobra.Command, value *string) {
	cmd.Flags().StringVar(value, "siblings", "", "what becomes of sibling links: peer or drop")
	app.Complete(cmd, "siblings", "peer", "drop")
}

func (f *GraphFlags) add(cmd *cobra.Command) {
	SiblingsFlag(cmd, &f.Siblings)
	cmd.Flags().StringSliceVar(&f.without, "without", nil, "ASes and links that fail, such as 3356,174-1299")
}

// Read reads a graph, and takes out what --without names.
func (f *GraphFlags) Read(a *app.App, path string) (*asgraph.Graph, error) {
	var ases []asgraph.ASN
	var links [][2]asgraph.ASN
	for _, item := range f.without {
		var ends []asgraph.ASN
		for _, end := range strings.SplitN(item, "-", 2) {
			asn, err := textio.ASN([]byte(strings.TrimSpace(end)))
			if err != nil {
				return nil, fmt.Errorf("--without %s: %w", item, err)
			}
			ends = append(ends, asn)
		}
		if len(ends) == 1 {
			ases = append(ases, ends[0])
		} else {
			links = append(links, [2]asgraph.ASN(ends))
		}
	}
	g, err := app.ReadFile(a, path, func(r io.Reader, name string) (g *asgraph.Graph, err error) {
		g, f.found, err = asgraph.Read(r, name,
			asgraph.ReadOptions{Format: asgraph.Format(a.InputFormat), Siblings: f.Siblings, Warn: a.Warn})
		return g, err
	})
	if err != nil || len(f.without) == 0 {
		return g, err
	}
	if g, err = g.Without(ases, links); err != nil {
		return nil, fmt.Errorf("%s: --without: %w", app.DisplayName(path), err)
	}
	return g, nil
}

func (f *GraphFlags) readRoutable(a *app.App, path string) (*asgraph.Graph, error) {
	g, err := f.Read(a, path)
	if err != nil {
		return nil, err
	}
	return g, graphs.RefuseCycle(g, app.DisplayName(path))
}
