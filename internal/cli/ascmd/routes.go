package ascmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/internal/base/textio"
	"github.com/routebench/routebench/internal/cli/app"
)

func findAS(g *asgraph.Graph, path, flag, value string) (asgraph.Node, error) {
	asn, err := textio.ASN([]byte(value))
	if err != nil {
		return 0, fmt.Errorf("--%s: %w", flag, err)
	}
	v, ok := g.Node(asn)
	if !ok {
		return 0, fmt.Errorf("%s: --%s AS%d is not in the graph", app.DisplayName(path), flag, asn)
	}
	return v, nil
}

type routesFlags struct {
	GraphFlags
	to, prepend []string
	from, pairs string
	ties        bool
}

func routesCommand(a *app.App) *cobra.Command {
	var f routesFlags
	var impl func() (route.Factory, error)
	cmd := a.Command(app.Spec{
		Use: "routes FILE --to AS", Short: "Print every AS's elected route to a destination",
		Long: "With --from it prints one whole path, and exits with 1 if there is none. Several destinations\n" +
			"are one anycast prefix: each AS's origin is added, and a terminal gets the catchments.",
		Example: "routebench as routes 20250901.as-rel2.txt.bz2 --to 15169 --format csv\n" +
			"routebench as routes 20250901.as-rel2.txt.bz2 --to 15169 --from 1930 --without 20965\n" +
			"routebench as routes 20250901.as-rel2.txt.bz2 --to 1930,2497 --prepend 1930=2\n" +
			"routebench as routes 20250901.as-rel2.txt.bz2 --pairs pairs.csv",
		Args: cobra.ExactArgs(1), Formats: app.Tabular, Piped: app.AsCSV,
		ReadsInput: true,
	}, func(ctx context.Context, args []string) error {
		newRouter, err := impl()
		if err != nil {
			return err
		}
		if err := f.check(a); err != nil {
			return err
		}
		g, err := f.readRoutable(a, args[0])
		if err != nil {
			return err
		}
		if f.pairs != "" {
			return printPairs(ctx, a, g, newRouter(g), f.pairs)
		}
		view, err := f.view(g, args[0], newRouter)
		switch {
		case err != nil:
			return err
		case f.from != "":
			source, err := findAS(g, args[0], "from", f.from)
			if err != nil {
				return err
			}
			return view.printPath(a, source)
		case view.isAnycast() && a.ForPeople() && !f.ties:
			return view.printCatchments(a)
		}
		return view.printAll(a)
	})
	f.add(cmd)
	cmd.Flags().StringSliceVar(&f.to, "to", nil, "the destination `AS`, or several that announce one prefix")
	cmd.Flags().StringVar(&f.from, "from", "", "show only the path from this `AS`")
	cmd.Flags().StringSliceVar(&f.prepend, "prepend", nil, "a destination repeats its number so many more times, as in `AS=N`")
	cmd.Flags().BoolVar(&f.ties, "ties", false, "list every next hop that is as good as the elected one")
	cmd.Flags().StringVar(&f.pairs, "pairs", "", "give the path for each from,to line of this `file`")
	impl = app.ImplFlag[route.Factory](a, cmd, "sweep")
	return cmd
}

func (f *routesFlags) check(a *app.App) error {
	if f.pairs == "" && len(f.to) == 0 {
		return errors.New(`required flag "to" not set; name a destination with --to, or a file of pairs with --pairs`)
	}
	if f.pairs != "" && (len(f.to)+len(f.prepend) > 0 || f.from != "" || f.ties) {
		return errors.New("--pairs goes with none of --to, --from, --prepend and --ties")
	}
	return cmp.Or(app.RefuseRepeatedKeys("prepend", f.prepend),
		a.OnlyIf(len(f.to) <= 1 && len(f.prepend) == 0, "routes to one destination; anycast and --prepend have one implementation", "impl"))
}

func (f *routesFlags) origins(g *asgraph.Graph, path string) (origins []route.Origin, err error) {
	index := func(v asgraph.Node) int {
		return slices.IndexFunc(origins, func(o route.Origin) bool { return o.Node == v })
	}
	for _, text := range f.to {
		v, err := findAS(g, path, "to", strings.TrimSpace(text))
		if err != nil {
			return nil, err
		}
		if index(v) < 0 {
			origins = append(origins, route.Origin{Node: v})
		}
	}
	for _, text := range f.prepend {
		name, count, _ := strings.Cut(strings.TrimSpace(text), "=")
		times, err := strconv.ParseUint(count, 10, 8)
		if err != nil {
			return nil, fmt.Errorf("--prepend is an AS and a count up to 255, such as 64500=2, not %q", text)
		}
		v, err := findAS(g, path, "prepend", name)
		if err != nil {
			return nil, err
		}
		if index(v) < 0 {
			return nil, fmt.Errorf("--prepend AS%d is not among --to; only a destination prepends", g.ASN(v))
		}
		origins[index(v)].Prepend = uint8(times)
	}
	return origins, nil
}

var errTypesOnly = errors.New("--from, --ties and --pairs need next hops, and this implementation finds types only")

func (f *routesFlags) view(g *asgraph.Graph, path string, newRouter route.Factory) (v routeView, err error) {
	v = routeView{g: g, ties: f.ties}
	if v.origins, err = f.origins(g, path); err != nil {
		return v, err
	}
	if v.isAnycast() || v.origins[0].Prepend > 0 {
		v.routes = route.Anycast(g, v.origins)
		return v, nil
	}
	router := newRouter(g)
	if _, v.typesOnly = router.(route.TypesOnly); v.typesOnly && (f.ties || f.from != "") {
		return v, errTypesOnly
	}
	v.routes = router.Routes(v.origins[0].Node)
	return v, nil
}
