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
	"github.com/routebench/routebench/algos/hijack"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/base/textio"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/ascmd/aslist"
	"github.com/routebench/routebench/internal/cli/ascmd/trials"
)

// filterNames are the flags, in the order of a trials.Defence.
var filterNames = [trials.Filters]string{trials.ROV: "rov", trials.ASPA: "aspa", trials.OTC: "otc"}

// shownOutcomes has the one that matters most first.
var shownOutcomes = []hijack.Outcome{hijack.Attacker, hijack.Victim, hijack.Disconnected}

type hijackFlags struct {
	GraphFlags
	kind, victim, attacker string
	adopters               [trials.Filters][]string
	where                  []string
	trials                 int
	sweep, pool, plot      string
	seed                   uint64
}

// An attack is what the flags say, on one graph.
type attack struct {
	*hijackFlags
	g            *asgraph.Graph
	path         string
	kind         hijack.Kind
	defence      trials.Defence
	newSimulator hijack.Factory
	lists        *aslist.Reader
}

func hijackCommand(a *app.App) *cobra.Command {
	var f hijackFlags
	var impl func() (hijack.Factory, error)
	cmd := a.Command(app.Spec{
		Use: "hijack FILE", Short: "Who would believe a hijack or a leak, and how much would a filter help?",
		Long: "With --victim and --attacker it plays one scenario, and gives every AS's outcome and path. With\n" +
			"--trials it plays many, and gives the mean share of each outcome. ADOPTERS are a list such as\n" +
			"174,3356, or @FILE with a list or an asn column, or a share such as 30%.\n" +
			"This is a model on inferred relationships, not a measurement of the Internet.",
		Example: "routebench as hijack 20250901.as-rel2.txt.bz2 --kind leak --victim 15169 --attacker 1930 --otc 174,3356 --aspa 30%\n" +
			"routebench as hijack 20250901.as-rel2.txt.bz2 --kind forged-origin --trials 1000 --sweep aspa=0,10,20,50,80,99 --plot curve.svg",
		Args: cobra.ExactArgs(1), Formats: app.Tabular, Piped: app.AsCSV,
		ReadsInput: true, UsesWorkers: true,
	}, func(ctx context.Context, args []string) (err error) {
		at := attack{hijackFlags: &f, path: args[0], kind: hijack.Kind(strings.ReplaceAll(strings.ToLower(f.kind), "_", "-"))}
		if at.newSimulator, err = impl(); err != nil {
			return err
		}
		at.lists = &aslist.Reader{Warn: a.Warn}
		if at.lists.Where, err = textio.ParseConditions(f.where); err != nil {
			return err
		}
		if err := at.checkFlags(a); err != nil {
			return err
		}
		if at.g, err = f.readRoutable(a, args[0]); err != nil {
			return err
		}
		if at.defence, err = at.parseDefence(a); err != nil {
			return err
		}
		if f.trials > 0 || f.sweep != "" {
			return playTrials(ctx, a, at)
		}
		return playScenario(a, at)
	})
	f.add(cmd)
	var kinds []string
	for _, kind := range hijack.Kinds() {
		kinds = append(kinds, string(kind))
	}
	flags := cmd.Flags()
	flags.StringVar(&f.kind, "kind", string(hijack.Prefix), "the attack: "+strings.Join(kinds, ", "))
	flags.StringVar(&f.victim, "victim", "", "the `AS` that holds the prefix")
	flags.StringVar(&f.attacker, "attacker", "", "the `AS` that hijacks or leaks it")
	flags.StringArrayVar(&f.adopters[trials.ROV], "rov", nil, "the `ADOPTERS` of route origin validation")
	flags.StringArrayVar(&f.adopters[trials.ASPA], "aspa", nil, "the `ADOPTERS` that publish their providers and verify paths")
	flags.StringArrayVar(&f.adopters[trials.OTC], "otc", nil, "the `ADOPTERS` of RFC 9234's only-to-customer mark")
	flags.StringArrayVar(&f.where, "where", nil, "count only the rows of an @FILE that meet this `CONDITION`, such as 'ratio>=0.9'")
	flags.IntVar(&f.trials, "trials", 0, fmt.Sprintf("play this many random scenarios (default %d with --sweep)", defaultTrials))
	flags.StringVar(&f.sweep, "sweep", "", "repeat the trials for each `adoption` of one filter, such as aspa=0,50,99")
	flags.StringVar(&f.pool, "pool", "", "whom trials draw: stubs (no customers), transit, all, a list or @FILE (default stubs)")
	app.OutputFile(cmd, &f.plot, "plot", "draw the sweep into this .svg or .png `file`")
	flags.Uint64Var(&f.seed, "seed", 1, "the same seed gives the same result, on any number of threads")
	app.Complete(cmd, "kind", kinds...)
	app.Complete(cmd, "pool", "stubs", "transit", "all")
	impl = app.ImplFlag[hijack.Factory](a, cmd, "sweep")
	return cmd
}

// checkFlags finds what is wrong before the graph is read.
func (at attack) checkFlags(a *app.App) error {
	many := at.trials > 0 || at.sweep != ""
	switch {
	case !slices.Contains(hijack.Kinds(), at.kind):
		return fmt.Errorf("--kind is one of %v, not %q", hijack.Kinds(), at.hijackFlags.kind)
	case !many && (at.victim == "" || at.attacker == ""):
		return errors.New("name both --victim and --attacker, or draw them with --trials")
	case at.plot != "" && at.sweep == "":
		return errors.New("--plot draws a sweep; add one, as in --sweep aspa=0,50,99")
	}
	_, err := at.parseSweep()
	return cmp.Or(err, checkPlotName(at.plot), a.OnlyIf(many, "is for --trials", "pool", "workers"),
		a.OnlyIf(at.victim == "" || at.attacker == "", "has nobody to draw, with both --victim and --attacker", "pool"),
		a.OnlyIf(many || slices.ContainsFunc(slices.Concat(at.adopters[:]...), isShare), "is for --trials, or for a share of adopters", "seed"))
}

// parties are the victim and the attacker that the flags fix, each as a pool of one or else nil.
func (at attack) parties() (victim, attacker []asgraph.Node, err error) {
	var pools [2][]asgraph.Node
	for i, value := range []string{at.victim, at.attacker} {
		if value == "" {
			continue
		}
		v, err := findAS(at.g, at.path, []string{"victim", "attacker"}[i], value)
		if err != nil {
			return nil, nil, err
		}
		pools[i] = []asgraph.Node{v}
	}
	if pools[0] != nil && slices.Equal(pools[0], pools[1]) {
		return nil, nil, fmt.Errorf("the attacker is the victim, AS%d; they must differ", at.g.ASN(pools[0][0]))
	}
	return pools[0], pools[1], nil
}

func playScenario(a *app.App, at attack) error {
	victim, attacker, err := at.parties()
	if err = cmp.Or(err, at.lists.Unused()); err != nil {
		return err
	}
	s := hijack.Scenario{Kind: at.kind, Victim: victim[0], Attacker: attacker[0]}
	sets := at.defence.Adopters(at.g, at.seed)
	s.ROV, s.ASPA, s.OTC = sets[trials.ROV], sets[trials.ASPA], sets[trials.OTC]
	simulator := at.newSimulator(at.g)
	outcomes := simulator.Simulate(s)
	if a.ForPeople() {
		return printScenarioSummary(a, at.g, s, outcomes)
	}
	if a.Format != app.AsJSON {
		t := a.StreamTable("as", "outcome", "path")
		var as, outcome, path []byte
		for v := range asgraph.Node(len(outcomes)) {
			as, outcome = appendSpaced(as[:0], at.g.ASN(v)), append(outcome[:0], outcomes[v].String()...)
			path = appendSpaced(path[:0], asnsOf(at.g, simulator.Path(v))...)
			t.Add(as, outcome, path)
		}
		return t.Close()
	}

	type row struct {
		AS      asgraph.ASN   `json:"as"`
		Outcome string        `json:"outcome"`
		Path    []asgraph.ASN `json:"path"`
	}
	rows := make([]row, len(outcomes))
	for v := range asgraph.Node(len(outcomes)) {
		rows[v] = row{at.g.ASN(v), outcomes[v].String(), asnsOf(at.g, simulator.Path(v))}
	}
	return app.PrintJSON(a, struct {
		Kind     hijack.Kind `json:"kind"`
		Victim   asgraph.ASN `json:"victim"`
		Attacker asgraph.ASN `json:"attacker"`
		ASes     []row       `json:"ases"`
	}{s.Kind, at.g.ASN(s.Victim), at.g.ASN(s.Attacker), rows})
}

func asnsOf(g *asgraph.Graph, nodes []asgraph.Node) []asgraph.ASN {
	ases := make([]asgraph.ASN, len(nodes))
	for i, v := range nodes {
		ases[i] = g.ASN(v)
	}
	return ases
}

func spaced(ases []asgraph.ASN) string { return string(appendSpaced(nil, ases...)) }

func appendSpaced(text []byte, ases ...asgraph.ASN) []byte {
	for i, asn := range ases {
		if i > 0 {
			text = append(text, ' ')
		}
		text = strconv.AppendUint(text, uint64(asn), 10)
	}
	return text
}

func printScenarioSummary(a *app.App, g *asgraph.Graph, s hijack.Scenario, outcomes []hijack.Outcome) error {
	var counts [trials.Outcomes][trials.Groups]int
	for v := range asgraph.Node(len(outcomes)) {
		if v == s.Victim || v == s.Attacker {
			continue
		}
		group := trials.Others
		if s.ROV.Has(v) || s.ASPA.Has(v) || s.OTC.Has(v) {
			group = trials.Adopters
		}
		counts[outcomes[v]][group]++
		counts[outcomes[v]][trials.All]++
	}
	others := g.Len() - 2
	a.Heading(fmt.Sprintf("%s: AS%d against AS%d", s.Kind, g.ASN(s.Attacker), g.ASN(s.Victim)),
		fmt.Sprintf("Where the traffic of the other %d ASes ends. --format csv has each one's path.", others))
	t := table.New("outcome", ">ASes", ">share", ">adopters", ">others")
	for _, o := range shownOutcomes {
		n := counts[o]
		t.Add(o.String(), fmt.Sprint(n[trials.All]), table.Percent(float64(n[trials.All])/float64(max(others, 1))),
			fmt.Sprint(n[trials.Adopters]), fmt.Sprint(n[trials.Others]))
	}
	return a.PrintTable(t)
}
