package ascmd

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/sys/atomicfile"
)

var allLengths = []census.Length{census.Elected, census.SameType, census.ValleyFree, census.Unconstrained}

func parseLengths(names []string) (lengths []census.Length, err error) {
	for _, name := range names {
		i := slices.IndexFunc(allLengths, func(l census.Length) bool {
			return l.String() == strings.ReplaceAll(strings.ToLower(name), "-", "_")
		})
		if i < 0 {
			return nil, fmt.Errorf("--lengths: no length %q; there are %v", name, allLengths)
		}
		lengths = append(lengths, allLengths[i])
	}
	if len(lengths) == 0 {
		return allLengths, nil
	}
	return slices.Compact(slices.Sorted(slices.Values(lengths))), nil
}

func censusCommand(a *app.App) *cobra.Command {
	var f GraphFlags
	var names []string
	var plot string
	var impl func() (census.Counter, error)
	cmd := a.Command(app.Spec{
		Use:         "census FILE",
		Short:       "Count route types and path lengths over all pairs of ASes",
		Example:     "routebench as census 20250901.as-rel2.txt.bz2 --plot inflation.svg\nroutebench as census 20250901.as-rel2.txt.bz2 --lengths elected --without 3356 --format json",
		Args:        cobra.ExactArgs(1),
		Formats:     app.Tabular,
		Piped:       app.AsJSON,
		ReadsInput:  true,
		UsesWorkers: true,
	}, func(_ context.Context, args []string) error {
		count, implErr := impl()
		lengths, err := parseLengths(names)
		if implErr != nil {
			return implErr
		}
		if err != nil {
			return err
		}
		if err := checkPlotName(plot); err != nil {
			return err
		}
		g, err := f.readRoutable(a, args[0])
		if err != nil {
			return err
		}
		a.Status.Step(fmt.Sprintf("counting the routes between %d ASes", g.Len()))
		r := count(g, census.Options{Lengths: lengths, Workers: a.Workers})
		if err := printCensus(a, g, r, lengths); err != nil {
			return err
		}
		return plotCensus(plot, r, lengths)
	})
	f.add(cmd)
	cmd.Flags().StringSliceVar(&names, "lengths", nil, "which of elected, same_type, valley_free and unconstrained (default: all)")
	app.OutputFile(cmd, &plot, "plot", "draw the census into this .svg or .png `file`")
	app.Complete(cmd, "lengths", "elected", "same_type", "valley_free", "unconstrained")
	impl = app.ImplFlag[census.Counter](a, cmd, "lanes")
	return cmd
}

func checkPlotName(path string) error {
	if kind := strings.ToLower(filepath.Ext(path)); path != "" && kind != ".svg" && kind != ".png" {
		return fmt.Errorf("--plot %s: the name must end in .svg or .png", path)
	}
	return nil
}

func plotCensus(path string, r census.Result, lengths []census.Length) error {
	if path == "" {
		return nil
	}
	picture, err := drawCensus(r, lengths, strings.EqualFold(filepath.Ext(path), ".svg"))
	if err != nil {
		return err
	}
	return atomicfile.Write(path, picture)
}

func printCensus(a *app.App, g *asgraph.Graph, r census.Result, lengths []census.Length) error {
	pairs := uint64(g.Len()) * uint64(max(g.Len()-1, 0))
	if a.Format == app.AsJSON {
		histograms := make(map[string][]uint64)
		for _, l := range lengths {
			histograms[l.String()] = append([]uint64{}, r.Histograms[l]...)
		}
		return app.PrintJSON(a, struct {
			ASes    int                 `json:"ases"`
			Links   int                 `json:"links"`
			Pairs   uint64              `json:"pairs"`
			Types   census.Types        `json:"types"`
			Lengths map[string][]uint64 `json:"lengths"`
		}{g.Len(), g.NumLinks(), pairs, r.Types, histograms})
	}
	if a.ForPeople() {
		a.Printf("%d ASes, %d links, %d ordered pairs\n\n", g.Len(), g.NumLinks(), pairs)
		types := table.New("type", ">pairs", ">share")
		for i, n := range []uint64{r.Types.Customer, r.Types.Peer, r.Types.Provider, r.Types.None} {
			types.Add([...]string{"customer", "peer", "provider", "none"}[i], fmt.Sprint(n),
				fmt.Sprintf("%.4f%%", 100*float64(n)/float64(max(pairs, 1))))
		}
		if err := a.PrintTable(types); err != nil {
			return err
		}
		a.Printf("\n")
	}
	return a.PrintTable(lengthTable(r, lengths, a.ForPeople()))
}

func lengthTable(r census.Result, lengths []census.Length, withMeans bool) *table.Table {
	columns, means, longest := []string{">length"}, []string{"mean"}, 0
	for _, l := range lengths {
		var pairs, links float64
		for length, n := range r.Histograms[l] {
			pairs, links, longest = pairs+float64(n), links+float64(n)*float64(length), max(longest, length)
		}
		columns, means = append(columns, ">"+l.String()), append(means, fmt.Sprintf("%.3f", links/max(pairs, 1)))
	}
	t := table.New(columns...)
	for length := 1; length <= longest; length++ {
		cells := []string{fmt.Sprint(length)}
		for _, l := range lengths {
			cells = append(cells, "0")
			if length < len(r.Histograms[l]) {
				cells[len(cells)-1] = fmt.Sprint(r.Histograms[l][length])
			}
		}
		t.Add(cells...)
	}
	if withMeans {
		t.Add(means...)
	}
	return t
}
