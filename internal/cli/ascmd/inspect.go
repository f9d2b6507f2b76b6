package ascmd

import (
	"context"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/algos/connect"
	"github.com/routebench/routebench/algos/cycle"
	"github.com/routebench/routebench/algos/structure"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/internal/problems/graphs"
)

// checkers picks the implementations of cycle and connect that names ask for.
func checkers(a *app.App, names []string) (findCycle cycle.Finder, findGap connect.Checker, err error) {
	cycles, connects := harness.Find[cycle.Finder](a.Problems).Impls, harness.Find[connect.Checker](a.Problems).Impls
	findCycle, findGap = cycles[0].New, connects[0].New
	var named [2]string // for cycle, and for connect
	for _, name := range names {
		finder, cycleErr := app.PickImpl(cycles, name)
		checker, connectErr := app.PickImpl(connects, name)
		other := ""
		switch {
		case cycleErr == nil:
			findCycle, other, named[0] = finder, named[0], name
		case connectErr == nil:
			findGap, other, named[1] = checker, named[1], name
		default:
			return nil, nil, fmt.Errorf("for cycle: %w\nfor connect: %w", cycleErr, connectErr)
		}
		if other != "" && other != name {
			return nil, nil, fmt.Errorf("--impl is given twice for the same problem, as %s and as %s", other, name)
		}
	}
	return findCycle, findGap, nil
}

func inspectCommand(a *app.App) *cobra.Command {
	var f GraphFlags
	var impls []string
	cmd := a.Command(app.Spec{
		Use:        "inspect FILE",
		Short:      "Report components, bridges, tiers, cycles and commercial connectivity",
		Example:    "routebench as inspect 20250901.as-rel2.txt.bz2 --without 3356",
		Args:       cobra.ExactArgs(1),
		Formats:    app.Tabular,
		Piped:      app.AsJSON,
		ReadsInput: true,
	}, func(_ context.Context, args []string) error {
		findCycle, findGap, err := checkers(a, impls)
		if err != nil {
			return err
		}
		g, err := f.Read(a, args[0])
		if err != nil {
			return err
		}
		s := structure.Inspect(g, findCycle, findGap)
		return app.PrintEither(a, s, summaryTable(s))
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
	t.Add("ASes by tier", fmt.Sprint(s.Tiers[:min(shown, len(s.Tiers))], " of ", table.CountOf(len(s.Tiers), "tier")))
	t.Add("customer cycle", loop)
	t.Add("commercially connected", connected)
	return t
}
