package cli

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/measure/harness"
)

func (a *app) fib() *cobra.Command {
	return parent("fib", "Look up in, print, edit and compress a forwarding table", a.fibLookup(), a.fibPrint(), a.fibEdit(), a.fibCompress())
}

// tableFlags say how to read a table, and what to hold it in.
type tableFlags struct {
	options   lookup.ReadOptions
	impl      func() (lookup.Factory, error)
	implNamed func() bool
}

func (f *tableFlags) add(a *app, cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.options.Partial, "partial", false, "use what is whole of an MRT dump that is cut off or damaged")
	cmd.Flags().StringVar(&f.options.Table, "table", "", "the `NAME` of the routing table or VRF to use (default: the main one)")
	cmd.Flags().StringVar(&f.options.Hop, "hop", "", "take as the hop a BGP route's origin, or this `COLUMN` of a list, by name or number")
	complete(cmd, "hop", "origin")
	f.impl = implFlag[lookup.Factory](a, cmd, "direct")
	cmd.Flag("impl").DefValue = ""
	cmd.Flag("impl").Usage += " (default: the quickest way for the command)"
	f.implNamed = func() bool { return cmd.Flags().Changed("impl") }
}

// read returns the file, and an empty table.
func (f *tableFlags) read(a *app, path string) (*lookup.File, lookup.Table, error) {
	newTable, err := f.impl()
	if err != nil {
		return nil, nil, err
	}
	file, err := readFile(a, path, func(r io.Reader, name string) (*lookup.File, error) {
		f.options.Format, f.options.Warn = a.inputFormat, a.warn
		return lookup.Read(r, name, f.options)
	})
	return file, newTable(), err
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

func (a *app) printRoutes(file *lookup.File) error {
	a.status.clear()
	if a.format == asText {
		out := bufio.NewWriter(a.stdout) // whose Flush reports any error
		for _, r := range file.Routes {
			_, _ = out.WriteString(table.Plain(file.FormatRoute(r)))
			_ = out.WriteByte('\n')
		}
		return out.Flush()
	}
	rows := table.NewStream(a.stdout, a.format, `"routes"`, "prefix", "next_hop")
	for _, r := range file.Routes {
		rows.Add([]byte(file.FormatPrefix(r.Prefix)), []byte(file.Hops[r.Hop]))
	}
	return rows.Close()
}

func (a *app) fibPrint() *cobra.Command {
	var f tableFlags
	var leaves bool
	cmd := a.command(spec{
		use: "print TABLE", short: "Print a table in order, one prefix and hop to a line",
		example: "routebench fib print rib.20140523.0600.bz2\nip route | routebench fib print - --leaves", args: cobra.ExactArgs(1), formats: tabular,
	}, func(_ context.Context, args []string) error {
		file, t, err := f.read(a, args[0])
		if err != nil {
			return err
		}
		if leaves {
			a.listLeaves(file)
		} else {
			f.order(file, t)
		}
		return a.printRoutes(file)
	})
	f.add(a, cmd)
	cmd.Flags().BoolVar(&leaves, "leaves", false, "print the 2-tree's leaves, with drop for those that have no route")
	return cmd
}

func (a *app) listLeaves(file *lookup.File) {
	newTree, _ := pickImpl(harness.Find[lookup.Factory](a.problems).Impls, "twotree") // one of ours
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

// An editFlag is --add or --delete. Both append to one list, so that they apply in the order given.
type editFlag struct {
	edits  *[]edit
	delete bool
}

type edit struct {
	text   string
	delete bool
}

func (editFlag) String() string { return "" }
func (editFlag) Type() string   { return "string" }

func (f editFlag) Set(text string) error {
	*f.edits = append(*f.edits, edit{text, f.delete})
	return nil
}

func (e edit) apply(file *lookup.File, t lookup.Table) error {
	prefix, hop, hasHop := strings.Cut(e.text, "=")
	p, err := file.ParsePrefix(strings.TrimSpace(prefix))
	switch {
	case e.delete && hasHop:
		return fmt.Errorf("--delete %s: give only the prefix", e.text)
	case err != nil && e.delete:
		return fmt.Errorf("--delete: %w", err)
	case err != nil:
		return fmt.Errorf("--add: %w", err)
	case e.delete && !t.Delete(p):
		return fmt.Errorf("--delete: %s is not in the table; nothing was changed", file.FormatPrefix(p))
	case e.delete:
	case !hasHop && !slices.Contains(file.Hops, ""), strings.ContainsFunc(hop, unicode.IsControl):
		return fmt.Errorf("--add %q: want PREFIX=HOP", e.text)
	default:
		t.Insert(p, file.HopNamed(strings.TrimSpace(hop)))
	}
	return nil
}

func (a *app) fibEdit() *cobra.Command {
	var f tableFlags
	var edits []edit
	cmd := a.command(spec{
		use: "edit TABLE", short: "Print a table with routes added and deleted",
		long:    "The edits apply in the order given. If one fails nothing is printed. TABLE itself is never changed.",
		example: "routebench fib edit table.txt --add 10.1.0.0/16=eth1 --delete 0.0.0.0/0", args: cobra.ExactArgs(1), formats: tabular,
	}, func(_ context.Context, args []string) error {
		file, t, err := f.read(a, args[0])
		if err != nil {
			return err
		}
		fillTable(t, file.Routes)
		for _, e := range edits {
			if err := e.apply(file, t); err != nil {
				return fmt.Errorf("%s: %w", displayName(args[0]), err)
			}
		}
		relist(file, t)
		return a.printRoutes(file)
	})
	f.add(a, cmd)
	cmd.Flags().Var(editFlag{&edits, false}, "add", "add or replace a route, as `PREFIX=HOP`")
	cmd.Flags().Var(editFlag{&edits, true}, "delete", "delete the route for this `PREFIX`")
	return cmd
}

func (a *app) fibCompress() *cobra.Command {
	var f tableFlags
	cmd := a.command(spec{
		use: "compress TABLE", short: "Print the smallest table that forwards every address alike",
		long:    "The hop drop means no route.",
		example: "routebench fib compress ipasn_20140513.dat.gz", args: cobra.ExactArgs(1), formats: tabular,
	}, func(_ context.Context, args []string) error {
		file, t, err := f.read(a, args[0])
		if err != nil {
			return err
		}
		before := len(file.Routes)
		file.Routes = lookup.Compress(file.Routes, file.HopNamed(lookup.Drop))
		f.order(file, t)
		a.note("%s compressed to %d (%s)", countOf(before, "route"), len(file.Routes), table.Percent(float64(len(file.Routes))/float64(before)))
		return a.printRoutes(file)
	})
	f.add(a, cmd)
	return cmd
}
