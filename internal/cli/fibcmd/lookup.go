package fibcmd

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/fibcmd/ranges"
	"github.com/routebench/routebench/internal/problems/tables"
)

func lookupCommand(a *app.App) *cobra.Command {
	var f tableFlags
	cmd := a.Command(app.Spec{
		Use: "lookup TABLE [ADDRESS...]", Short: "Find each address's longest matching prefix",
		Long:    "Without ADDRESS it reads the addresses from standard input, one to a line, and answers as they come.",
		Example: "routebench fib lookup table.txt 8.8.8.8 2001:db8::1\nroutebench fib lookup table.txt --format csv < addresses.txt",
		Args:    cobra.MinimumNArgs(1), Formats: app.Tabular, Piped: app.AsCSV,
		ReadsInput: true,
	}, func(_ context.Context, args []string) error {
		fromStdin := len(args) == 1 || len(args) == 2 && args[1] == "-"
		if fromStdin && (args[0] == "-" || slices.Contains(f.updates, "-")) {
			return errors.New("the table and the addresses cannot both come from standard input; give the addresses as arguments")
		}
		file, newTable, err := f.readAlone(a, args[0])
		if err != nil {
			return err
		}
		t, err := f.matchingTable(a, file, newTable)
		if err != nil {
			return err
		}
		m := newMatcher(file, t, func() *table.Stream {
			return table.NewStream(a.Stdout, a.Format, `"results"`, "address", "prefix", "next_hop")
		})
		if fromStdin {
			err = m.readQueries(a.Stdin, a.Warn)
		} else {
			err = m.takeArguments(args[1:])
		}
		return m.finish(err)
	})
	f.add(a, cmd)
	return cmd
}

// With its length folded into each hop, any table tells which prefix matched.
const prefixLengths = 129

func withLength(r lookup.Route) lookup.Hop { return r.Hop*prefixLengths + lookup.Hop(r.Prefix.Bits()) }

// matchingTable has the file's routes after their updates. A table that was asked for by name goes through those itself.
func (f *tableFlags) matchingTable(a *app.App, file *lookup.File, newTable lookup.Factory) (batchFinder, error) {
	if !f.implNamed() {
		if err := f.update(a, file, newTable); err != nil {
			return nil, err
		}
	}
	for i, r := range file.Routes {
		file.Routes[i].Hop = withLength(r)
	}
	if !f.implNamed() {
		return ranges.Build(file.Routes), nil
	}
	t := fillTable(newTable(), file.Routes)
	err := f.readUpdates(a, file, applyTo(t, withLength))
	if file.Bits && len(f.updates) > 0 { // whose routes say if an address is long enough
		relist(file, t)
	}
	return tables.AsBatcher(t), err
}
