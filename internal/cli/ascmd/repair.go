package ascmd

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/structure"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/cli/app"
)

func repairCommand(a *app.App) *cobra.Command {
	var f GraphFlags
	var impls []string
	cmd := a.Command(app.Spec{
		Use: "repair FILE", Short: "Break customer cycles and connect the graph, with few changes",
		Long:    "The repaired graph goes to standard output in the input's format, and each change to\nstandard error.",
		Example: "routebench as repair broken.txt > sound.txt", Args: cobra.ExactArgs(1), Formats: []string{app.AsText, app.AsJSON},
		ReadsInput: true,
	}, func(_ context.Context, args []string) error {
		findCycle, findGap, err := checkers(a, impls)
		if err != nil {
			return err
		}
		g, err := f.Read(a, args[0])
		if err != nil {
			return err
		}
		r := structure.Repair{Graph: g}
		if findCycle(g) != nil || findGap(g) != nil {
			if r, err = structure.Mend(g); err != nil {
				return err
			}
		}
		return printRepair(a, r, f.found)
	})
	SiblingsFlag(cmd, &f.Siblings)
	cmd.Flags().StringSliceVar(&impls, "impl", nil, "implementations of cycle and connect that decide whether the graph is sound")
	return cmd
}

func printRepair(a *app.App, r structure.Repair, format asgraph.Format) error {
	for _, l := range r.Removed {
		a.Note("removed: %v", l)
	}
	for _, l := range r.Added {
		a.Note("added: %v", l)
	}
	a.Note("%s removed, %d added", table.CountOf(len(r.Removed), "link"), len(r.Added))
	if a.Format == app.AsJSON {
		return app.PrintJSON(a,
			map[string][]JSONLink{"links": JSONLinks(r.Graph.Links()), "removed": JSONLinks(r.Removed), "added": JSONLinks(r.Added)})
	}
	return asgraph.Write(a.Stdout, r.Graph, format)
}

// JSONLink has A as B's provider, unless they are peers.
type JSONLink struct {
	A    asgraph.ASN `json:"a"`
	B    asgraph.ASN `json:"b"`
	Peer bool        `json:"peer"`
}

// JSONLinks gives links their field names in JSON.
func JSONLinks(links []asgraph.Link) []JSONLink {
	converted := make([]JSONLink, len(links))
	for i, l := range links {
		converted[i] = JSONLink(l)
	}
	return converted
}
