package ascmd

import (
	"context"
	"fmt"
	"io"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/ascmd/aslist"
)

type pairRow struct {
	From   asgraph.ASN   `json:"from"`
	To     asgraph.ASN   `json:"to"`
	Type   string        `json:"type"`
	Length *int32        `json:"length"`
	Path   []asgraph.ASN `json:"path"`
}

// printPairs answers a file's pairs in their order, and routes to each destination once.
func printPairs(ctx context.Context, a *app.App, g *asgraph.Graph, router route.Router, path string) error {
	if _, typesOnly := router.(route.TypesOnly); typesOnly {
		return errTypesOnly
	}
	pairs, err := app.ReadFile(a, path, func(r io.Reader, name string) ([]aslist.Pair, error) {
		return aslist.ReadPairs(r, name, g, a.Warn)
	})
	if err != nil {
		return err
	}
	byDestination := make(map[asgraph.Node][]int)
	for i, p := range pairs {
		byDestination[p.To] = append(byDestination[p.To], i)
	}
	rows, done, progress := make([]pairRow, len(pairs)), 0, a.Status.Count("destinations", len(byDestination))
	for to, asked := range byDestination {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		routes := router.Routes(to)
		for _, i := range asked {
			from := pairs[i].From
			rows[i] = pairRow{From: g.ASN(from), To: g.ASN(to), Type: routes[from].Type.String(), Path: asnsOf(g, follow(routes, from))}
			if routes[from].Type != route.None {
				rows[i].Length = new(routes[from].Length)
			}
		}
		done++
		progress(done)
	}
	t := table.New(">from", ">to", "type", ">length", "path")
	for _, r := range rows {
		t.Add(fmt.Sprint(r.From), fmt.Sprint(r.To), r.Type, string(appendOptional(nil, r.Length)), spaced(r.Path))
	}
	return app.PrintEither(a, map[string][]pairRow{"pairs": rows}, t)
}
