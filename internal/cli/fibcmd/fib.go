// Package fibcmd is the command "fib": looking up in, printing, editing and compressing a user's forwarding table.
package fibcmd

import (
	"errors"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/cli/app"
)

// Command is "fib", with its subcommands.
func Command(a *app.App) *cobra.Command {
	return app.Parent("fib", "Look up in, print, edit and compress a forwarding table", lookupCommand(a), printCommand(a),
		editCommand(a), compressCommand(a))
}

// tableFlags say how to read a table, and what to hold it in.
type tableFlags struct {
	options   lookup.ReadOptions
	impl      func() (lookup.Factory, error)
	implNamed func() bool
	updates   []string
}

func (f *tableFlags) add(a *app.App, cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.options.Partial, "partial", false, "use what is whole of an MRT dump that is cut off or damaged")
	cmd.Flags().StringVar(&f.options.Table, "table", "", "the `NAME` of the routing table or VRF to use (default: the main one)")
	cmd.Flags().StringVar(&f.options.Hop, "hop", "", "take as the hop a BGP route's origin, or this `COLUMN` or JSON field of a list, by name or number, or none")
	cmd.Flags().StringArrayVar(&f.options.Where, "where", nil, "use only the rows of a list that meet this `CONDITION`, such as status=up")
	cmd.Flags().StringVar(&f.options.Keep, "keep", "", "`WHICH` of a list's routes for one prefix counts: first or last")
	cmd.Flags().StringArrayVar(&f.updates, "updates", nil, "first apply the changes in each such `FILE`: lines of add and delete, MRT updates, or bgpdump -m of those")
	cmd.Flags().StringVar(&f.options.Peer, "peer", "", "use the view of the BGP peer with this `ADDRESS`, in the table and in its updates")
	app.Complete(cmd, "hop", "origin", "none")
	app.Complete(cmd, "keep", "first", "last")
	f.impl = app.ImplFlag[lookup.Factory](a, cmd, "direct")
	cmd.Flag("impl").DefValue = ""
	cmd.Flag("impl").Usage += " (default: the quickest way for the command)"
	f.implNamed = func() bool { return cmd.Flags().Changed("impl") }
}

// read returns the file after its updates, and an empty table.
func (f *tableFlags) read(a *app.App, path string) (*lookup.File, lookup.Table, error) {
	file, newTable, err := f.readAlone(a, path)
	if err != nil {
		return nil, nil, err
	}
	return file, newTable(), f.update(a, file, newTable)
}

// readAlone leaves the updates to the caller.
func (f *tableFlags) readAlone(a *app.App, path string) (*lookup.File, lookup.Factory, error) {
	newTable, err := f.impl()
	if err != nil {
		return nil, nil, err
	}
	if path == "-" && slices.Contains(f.updates, "-") {
		return nil, nil, errors.New("the table and its updates cannot both come from standard input")
	}
	file, err := app.ReadFile(a, path, func(r io.Reader, name string) (*lookup.File, error) {
		f.options.Format, f.options.Warn = a.InputFormat, a.Warn
		return lookup.Read(r, name, f.options)
	})
	if err == nil && len(f.updates) == 0 {
		err = file.UnusedOption(f.options)
	}
	return file, newTable, err
}

func fillTable(t lookup.Table, routes []lookup.Route) lookup.Table {
	for _, r := range routes {
		t.Insert(r.Prefix, r.Hop)
	}
	return t
}

// relist puts a table's routes in the place of the file's.
func relist(file *lookup.File, t lookup.Table) {
	file.Routes = file.Routes[:0]
	for p, hop := range t.All() {
		file.Routes = append(file.Routes, lookup.Route{Prefix: p, Hop: hop})
	}
}

// order sorts the file's routes. They go through the table only if one was asked for by name.
func (f *tableFlags) order(file *lookup.File, t lookup.Table) {
	if f.implNamed() {
		relist(file, fillTable(t, file.Routes))
	} else {
		slices.SortFunc(file.Routes, func(a, b lookup.Route) int { return lookup.Compare(a.Prefix, b.Prefix) })
	}
}
