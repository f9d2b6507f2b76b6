package fibcmd

import (
	"context"
	"fmt"
	"net/netip"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/cli/app"
)

func compressCommand(a *app.App) *cobra.Command {
	var f tableFlags
	var asSet bool
	cmd := a.Command(app.Spec{
		Use: "compress TABLE", Short: "Print the smallest table that forwards every address alike",
		Long:    "The hop drop means no route.",
		Example: "routebench fib compress ipasn_20140513.dat.gz\nroutebench fib compress --set blocklist.txt", Args: cobra.ExactArgs(1), Formats: app.Tabular,
		ReadsInput: true,
	}, func(_ context.Context, args []string) error {
		if err := a.OnlyIf(!asSet, "does not go with --set, which ignores the hops", "hop"); err != nil {
			return err
		}
		if asSet {
			f.options.Hop = "none"
		}
		file, t, err := f.read(a, args[0])
		if err != nil {
			return err
		}
		if len(file.Unread) > 0 {
			return fmt.Errorf("%s: its prefixes have no hops, and differ in %q; name the hop with --hop, or merge them all with --set", app.DisplayName(args[0]), file.Unread)
		}
		before := len(file.Routes)
		if asSet {
			file.Routes = aggregate(file.Routes, file.HopNamed(""))
		} else {
			file.Routes = lookup.Compress(file.Routes, file.HopNamed(lookup.Drop))
		}
		f.order(file, t)
		a.Note("%s compressed to %d (%s)", table.CountOf(before, "route"), len(file.Routes),
			table.Percent(float64(len(file.Routes))/float64(max(before, 1))))
		return PrintRoutes(a, file)
	})
	f.add(a, cmd)
	cmd.Flags().BoolVar(&asSet, "set", false, "ignore the hops, and print the fewest prefixes that cover the same addresses")
	return cmd
}

// aggregate gives the fewest prefixes that cover the addresses of some sorted routes, in their place. A prefix inside the
// last one that was kept adds nothing. Two halves of one prefix become that, which may in turn be a half.
func aggregate(routes []lookup.Route, hop lookup.Hop) []lookup.Route {
	kept := routes[:0]
	for _, r := range routes {
		p := r.Prefix
		if len(kept) > 0 && kept[len(kept)-1].Prefix.Contains(p.Addr()) {
			continue
		}
		for len(kept) > 0 && p.Bits() > 0 {
			whole := cidr.Around(p.Addr(), p.Bits()-1)
			if kept[len(kept)-1].Prefix != netip.PrefixFrom(whole.Addr(), p.Bits()) {
				break
			}
			p, kept = whole, kept[:len(kept)-1]
		}
		kept = append(kept, lookup.Route{Prefix: p, Hop: hop})
	}
	return kept
}
