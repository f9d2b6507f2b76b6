package fibcmd

import (
	"bufio"
	"context"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/harness"
)

func printCommand(a *app.App) *cobra.Command {
	var f tableFlags
	var leaves bool
	cmd := a.Command(app.Spec{
		Use:        "print TABLE",
		Short:      "Print a table in order, one prefix and hop to a line",
		Example:    "routebench fib print rib.20140523.0600.bz2\nip route | routebench fib print - --leaves",
		Args:       cobra.ExactArgs(1),
		Formats:    app.Tabular,
		ReadsInput: true,
	}, func(_ context.Context, args []string) error {
		if err := a.OnlyIf(!leaves || len(f.updates) > 0, "does not go with --leaves, which are twotree's", "impl"); err != nil {
			return err
		}
		file, t, err := f.read(a, args[0])
		if err != nil {
			return err
		}
		if leaves {
			listLeaves(a, file)
		} else {
			f.order(file, t)
		}
		return PrintRoutes(a, file)
	})
	f.add(a, cmd)
	cmd.Flags().BoolVar(&leaves, "leaves", false, "print the 2-tree's leaves, with drop for those that have no route")
	return cmd
}

func listLeaves(a *app.App, file *lookup.File) {
	newTree, _ := app.PickImpl(harness.Find[lookup.Factory](a.Problems).Impls, "twotree") // one of ours
	if len(file.Routes) == 0 {
		return
	}
	has4, has6 := file.Routes[0].Prefix.Addr().Is4(), file.Routes[len(file.Routes)-1].Prefix.Addr().Is6()
	tree, drop := fillTable(newTree(), file.Routes).(lookup.LeafLister), file.HopNamed(lookup.Drop)
	file.Routes = nil
	for p, r := range tree.Leaves() {
		if !r.OK {
			r.Hop = drop
		}
		if has4 && p.Addr().Is4() || has6 && p.Addr().Is6() {
			file.Routes = append(file.Routes, lookup.Route{Prefix: p, Hop: r.Hop})
		}
	}
}

// PrintRoutes prints a table, one route to a line.
func PrintRoutes(a *app.App, file *lookup.File) error {
	a.Status.Clear()
	if a.Format == app.AsText {
		out := bufio.NewWriter(a.Stdout) // whose Flush reports any error
		for _, r := range file.Routes {
			_, _ = out.WriteString(table.Plain(file.FormatRoute(r)))
			_ = out.WriteByte('\n')
		}
		return out.Flush()
	}
	rows := table.NewStream(a.Stdout, a.Format, `"routes"`, "prefix", "next_hop")
	for _, r := range file.Routes {
		rows.Add([]byte(file.FormatPrefix(r.Prefix)), []byte(file.Hops[r.Hop]))
	}
	return rows.Close()
}
