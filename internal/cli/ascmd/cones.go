package ascmd

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/structure"
	"github.com/routebench/routebench/internal/cli/app"
)

// shownOnTerminal is how many rows of a long ranking fit on a screen.
const shownOnTerminal = 20

type coneRow struct {
	Rank      int         `json:"rank"`
	AS        asgraph.ASN `json:"as"`
	Cone      int         `json:"cone"`
	Customers int         `json:"customers"`
}

func conesCommand(a *app.App) *cobra.Command {
	var f GraphFlags
	var top int
	cmd := a.Command(app.Spec{
		Use: "cones FILE", Short: "Rank the ASes by the size of their customer cone",
		Long:    "An AS's cone is itself, its customers, their customers, and so on. Equal cones share a rank.",
		Example: "routebench as cones 20250901.as-rel2.txt.bz2 --top 10", Args: cobra.ExactArgs(1), Formats: app.Tabular, Piped: app.AsCSV,
		ReadsInput: true,
	}, func(_ context.Context, args []string) error {
		g, err := f.readRoutable(a, args[0])
		if err != nil {
			return err
		}
		if top == 0 && a.Format == app.AsText && app.IsTerminal(a.Stdout) && g.Len() > shownOnTerminal {
			top = shownOnTerminal
			defer a.Note("these are the first %d of %d; see --top", top, g.Len())
		}
		rows := rankCones(g)[:min(cmp.Or(top, g.Len()), g.Len())]
		if a.Format == app.AsJSON {
			return app.PrintJSON(a, map[string][]coneRow{"cones": rows})
		}
		t, cells := a.StreamTable(">rank", ">as", ">cone", ">customers"), make([][]byte, 4)
		for _, r := range rows {
			for i, n := range [...]int64{int64(r.Rank), int64(r.AS), int64(r.Cone), int64(r.Customers)} {
				cells[i] = strconv.AppendInt(cells[i][:0], n, 10)
			}
			t.Add(cells...)
		}
		return t.Close()
	})
	f.add(cmd)
	cmd.Flags().IntVar(&top, "top", 0, "show only this many (default: 20 on a terminal, and otherwise all)")
	return cmd
}

func rankCones(g *asgraph.Graph) []coneRow {
	rows := make([]coneRow, g.Len())
	for v, size := range structure.Cones(g) {
		rows[v] = coneRow{AS: g.ASN(asgraph.Node(v)), Cone: size, Customers: len(g.Customers(asgraph.Node(v)))}
	}
	slices.SortFunc(rows, func(a, b coneRow) int { return cmp.Or(cmp.Compare(b.Cone, a.Cone), cmp.Compare(a.AS, b.AS)) })
	for i := range rows {
		if rows[i].Rank = i + 1; i > 0 && rows[i].Cone == rows[i-1].Cone {
			rows[i].Rank = rows[i-1].Rank
		}
	}
	return rows
}
