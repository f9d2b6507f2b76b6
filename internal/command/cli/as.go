package cli

import (
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/connect"
	"github.com/routebench/routebench/algos/cycle"
	"github.com/routebench/routebench/algos/structure"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/base/textio"
	"github.com/routebench/routebench/internal/measure/harness"
	"github.com/routebench/routebench/internal/props/graphs"
)

func (a *app) as() *cobra.Command {
	return parent("as", "Inspect, route, count, attack and repair an AS graph", a.asInspect(), a.asRoutes(), a.asCensus(), a.asHijack(), a.asCones(), a.asRepair())
}

// graphFlags say how to read a graph.
type graphFlags struct {
	siblings string
	without  []string
	found    asgraph.Format
}

func siblingsFlag(cmd *cobra.Command, value *string) {
	cmd.Flags().StringVar(value, "siblings", "", "what becomes of sibling links: peer or drop")
	complete(cmd, "siblings", "peer", "drop")
}

func (f *graphFlags) add(cmd *cobra.Command) {
	siblingsFlag(cmd, &f.siblings)
	cmd.Flags().StringSliceVar(&f.without, "without", nil, "ASes and links that fail, such as 3356,174-1299")
}

func (f *graphFlags) read(a *app, path string) (*asgraph.Graph, error) {
	var ases []asgraph.ASN
	var links [][2]asgraph.ASN
	for _, item := range f.without {
		var ends []asgraph.ASN
		for _, end := range strings.SplitN(item, "-", 2) {
			asn, err := textio.ASN([]byte(strings.TrimSpace(end)))
			if err != nil {
				return nil, fmt.Errorf("--without %s: %w", item, err)
			}
			ends = append(ends, asn)
		}
		if len(ends) == 1 {
			ases = append(ases, ends[0])
		} else {
			links = append(links, [2]asgraph.ASN(ends))
		}
	}
	g, err := readFile(a, path, func(r io.Reader, name string) (g *asgraph.Graph, err error) {
		g, f.found, err = asgraph.Read(r, name, asgraph.ReadOptions{Format: asgraph.Format(a.inputFormat), Siblings: f.siblings, Warn: a.warn})
		return g, err
	})
	if err != nil || len(f.without) == 0 {
		return g, err
	}
	if g, err = g.Without(ases, links); err != nil {
		return nil, fmt.Errorf("%s: --without: %w", displayName(path), err)
	}
	return g, nil
}

func (f *graphFlags) readRoutable(a *app, path string) (*asgraph.Graph, error) {
	g, err := f.read(a, path)
	if err != nil {
		return nil, err
	}
	return g, graphs.RefuseCycle(g, displayName(path))
}

// checkers picks the implementations of cycle and connect that names ask for.
func (a *app) checkers(names []string) (findCycle cycle.Finder, findGap connect.Checker, err error) {
	cycles, connects := harness.Find[cycle.Finder](a.problems).Impls, harness.Find[connect.Checker](a.problems).Impls
	findCycle, findGap = cycles[0].New, connects[0].New
	for _, name := range names {
		finder, cycleErr := pickImpl(cycles, name)
		checker, connectErr := pickImpl(connects, name)
		switch {
		case cycleErr == nil:
			findCycle = finder
		case connectErr == nil:
			findGap = checker
		default:
			return nil, nil, fmt.Errorf("for cycle: %w\nfor connect: %w", cycleErr, connectErr)
		}
	}
	return findCycle, findGap, nil
}

func (a *app) asInspect() *cobra.Command {
	var f graphFlags
	var impls []string
	cmd := a.command(spec{
		use: "inspect FILE", short: "Report components, bridges, tiers, cycles and commercial connectivity",
		example: "routebench as inspect 20250901.as-rel2.txt.bz2 --without 3356", args: cobra.ExactArgs(1), formats: tabular, piped: asJSON,
	}, func(_ context.Context, args []string) error {
		findCycle, findGap, err := a.checkers(impls)
		if err != nil {
			return err
		}
		g, err := f.read(a, args[0])
		if err != nil {
			return err
		}
		s := structure.Inspect(g, findCycle, findGap)
		return printEither(a, s, summaryTable(s))
	})
	f.add(cmd)
	cmd.Flags().StringSliceVar(&impls, "impl", nil, "implementations of cycle and connect (default kahn,tier1)")
	return cmd
}

func summaryTable(s structure.Summary) *table.Table {
	const shown = 16
	tier1, loop, connected := fmt.Sprint(s.Tier1[:min(shown, len(s.Tier1))]), "none", "yes"
	if len(s.Tier1) > shown {
		tier1 += fmt.Sprintf(" and %d more", len(s.Tier1)-shown)
	}
	if s.CustomerCycle != nil {
		loop = graphs.ShowCycle(s.CustomerCycle)
	}
	if !s.Connected {
		connected = fmt.Sprintf("no, not commercially connected: AS%d cannot reach AS%d", s.Gap[0], s.Gap[1])
	}
	t := table.New("property", "value")
	t.Add("ASes", strconv.Itoa(s.ASes))
	t.Add("links", strconv.Itoa(s.Links))
	t.Add("peer links", strconv.Itoa(s.PeerLinks))
	t.Add("components", strconv.Itoa(s.Components))
	t.Add("bridges", strconv.Itoa(s.Bridges))
	t.Add("Tier-1s", tier1)
	t.Add("ASes by tier", fmt.Sprint(s.Tiers[:min(shown, len(s.Tiers))], " of ", countOf(len(s.Tiers), "tier")))
	t.Add("customer cycle", loop)
	t.Add("commercially connected", connected)
	return t
}

func (a *app) asRepair() *cobra.Command {
	var f graphFlags
	var impls []string
	cmd := a.command(spec{
		use: "repair FILE", short: "Break customer cycles and connect the graph, with few changes",
		long:    "The repaired graph goes to standard output in the input's format, and each change to\nstandard error.",
		example: "routebench as repair broken.txt > sound.txt", args: cobra.ExactArgs(1), formats: []string{asText, asJSON},
	}, func(_ context.Context, args []string) error {
		findCycle, findGap, err := a.checkers(impls)
		if err != nil {
			return err
		}
		g, err := f.read(a, args[0])
		if err != nil {
			return err
		}
		r := structure.Repair{Graph: g}
		if findCycle(g) != nil || findGap(g) != nil {
			if r, err = structure.Mend(g); err != nil {
				return err
			}
		}
		return a.printRepair(r, f.found)
	})
	siblingsFlag(cmd, &f.siblings)
	cmd.Flags().StringSliceVar(&impls, "impl", nil, "implementations of cycle and connect that decide whether the graph is sound")
	return cmd
}

func (a *app) printRepair(r structure.Repair, format asgraph.Format) error {
	for _, l := range r.Removed {
		a.note("removed: %v", l)
	}
	for _, l := range r.Added {
		a.note("added: %v", l)
	}
	a.note("%s removed, %d added", countOf(len(r.Removed), "link"), len(r.Added))
	if a.format == asJSON {
		return printJSON(a, map[string][]jsonLink{"links": jsonLinks(r.Graph.Links()), "removed": jsonLinks(r.Removed), "added": jsonLinks(r.Added)})
	}
	return asgraph.Write(a.stdout, r.Graph, format)
}

// jsonLink has A as B's provider, unless they are peers.
type jsonLink struct {
	A    asgraph.ASN `json:"a"`
	B    asgraph.ASN `json:"b"`
	Peer bool        `json:"peer"`
}

func jsonLinks(links []asgraph.Link) []jsonLink {
	converted := make([]jsonLink, len(links))
	for i, l := range links {
		converted[i] = jsonLink(l)
	}
	return converted
}
