package fibcmd

import (
	"cmp"
	"io"
	"maps"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/cli/app"
)

// readUpdates hands each change of --updates to apply.
func (f *tableFlags) readUpdates(a *app.App, file *lookup.File, apply func(r lookup.Route, deleted bool)) error {
	if len(f.updates) == 0 {
		return nil
	}
	updates, err := file.Updates(f.options, apply)
	for i := 0; i < len(f.updates) && err == nil; i++ {
		_, err = app.ReadFile(a, f.updates[i], func(r io.Reader, name string) (struct{}, error) { return struct{}{}, updates.Read(r, name) })
	}
	if err != nil {
		return err
	}
	return cmp.Or(updates.Close(), file.UnusedOption(f.options))
}

// applyTo is the way to change a table by the file's routes, as hopFor turns them into its own.
func applyTo(t lookup.Table, hopFor func(lookup.Route) lookup.Hop) func(lookup.Route, bool) {
	return func(r lookup.Route, deleted bool) {
		if deleted {
			t.Delete(r.Prefix)
		} else {
			t.Insert(r.Prefix, hopFor(r))
		}
	}
}

func ownHop(r lookup.Route) lookup.Hop { return r.Hop }

// update changes the file's routes by --updates. That goes through a table only if one was asked for by name.
func (f *tableFlags) update(a *app.App, file *lookup.File, newTable lookup.Factory) error {
	if len(f.updates) == 0 {
		return nil
	}
	if f.implNamed() {
		t := fillTable(newTable(), file.Routes)
		err := f.readUpdates(a, file, applyTo(t, ownHop))
		relist(file, t)
		return err
	}
	last := make(map[netip.Prefix]lookup.Result)
	err := f.readUpdates(a, file, func(r lookup.Route, deleted bool) { last[r.Prefix] = lookup.Result{Hop: r.Hop, OK: !deleted} })
	merged, routes := make([]lookup.Route, 0, len(file.Routes)+len(last)), file.Routes
	for _, p := range slices.SortedFunc(maps.Keys(last), lookup.Compare) {
		i, found := slices.BinarySearchFunc(routes, p, func(r lookup.Route, p netip.Prefix) int { return lookup.Compare(r.Prefix, p) })
		if merged, routes = append(merged, routes[:i]...), routes[i:]; found {
			routes = routes[1:]
		}
		if last[p].OK {
			merged = append(merged, lookup.Route{Prefix: p, Hop: last[p].Hop})
		}
	}
	file.Routes = append(merged, routes...)
	return err
}
