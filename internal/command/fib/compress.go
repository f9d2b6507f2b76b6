package fib

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/command/app"
)

func compressCommand(a *app.App) *cobra.Command {
	var f tableFlags
	cmd := a.Command(app.Spec{
		Use: "compress TABLE", Short: "Print the smallest table that forwards every address alike",
		Long:    "The hop drop means no route.",
		Example: "routebench fib compress ipasn_20140513.dat.gz", Args: cobra.ExactArgs(1), Formats: app.Tabular,
		ReadsInput: true,
	}, func(_ context.Context, args []string) error {
		file, t, err := f.read(a, args[0])
		if err != nil {
			return err
		}
		before := len(file.Routes)
		file.Routes = lookup.Compress(file.Routes, file.HopNamed(lookup.Drop))
		f.order(file, t)
		a.Note("%s compressed to %d (%s)", app.CountOf(before, "route"), len(file.Routes),
			table.Percent(float64(len(file.Routes))/float64(before)))
		return PrintRoutes(a, file)
	})
	f.add(a, cmd)
	return cmd
}
