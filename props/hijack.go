package props

import (
	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/hijack"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/problems/graphs"
	"github.com/routebench/routebench/internal/problems/hijacks"
	"github.com/routebench/routebench/props/model"
)

// Hijack checks a hijack.Factory.
func Hijack(t T, newSimulator hijack.Factory) {
	t.Helper()
	Test(t, HijackSuite(), algos.Impl[hijack.Factory]{New: newSimulator})
}

// HijackSuite requires the outcomes and paths on which BGP settles, for one scenario after another
// from the same Simulator. An attack that everyone filters must leave the routes of package route.
func HijackSuite() Suite[hijack.Factory] {
	return NewSuite(Rules[hijack.Factory, hijacks.Case]{
		Cases:   hijacks.Small(),
		Count:   600,
		Large:   hijacks.Large(),
		Judge:   asCaller(judgeSimulator),
		Operate: func(newSimulator hijack.Factory, c hijacks.Case) { newSimulator(c.Graph).Simulate(c.Scenarios[0]) },
		Smaller: hijacks.Smaller,
		Size:    func(c hijacks.Case) int { return c.Len() },
		Format:  hijacks.Case.Text,
		Parse:   hijacks.ParseCase,
		Draw:    func(c hijacks.Case) []Edge { return graphs.Draw(c.Graph) },
		Within:  hijacks.Within,
		ForProgram: func(_ Program, rules *Rules[hijack.Factory, hijacks.Case]) {
			rules.Program, rules.Within = judgeHijackProgram, hijacks.WithinFile
		},
	})
}

func inScenario(err error, c hijacks.Case, i int) error {
	if len(c.Scenarios) == 1 {
		return err
	}
	return judge.When(err, "in scenario %d", i+1)
}

func judgeSimulator(newSimulator hijack.Factory, c hijacks.Case, caller judge.Caller) error {
	return graphs.Guarded(c.Graph, func() error {
		simulator, right := newSimulator(c.Graph), model.NewHijack(c.Graph, uint64(c.NumLinks()))
		player, bystanders := hijacks.NewPlayer(simulator, caller), []hijack.Simulator{newSimulator(graphs.New([]asgraph.Link{{A: 1, B: 2}}))}
		if c.Len() <= graphs.MostMirrored {
			bystanders = append(bystanders, newSimulator(c.Graph))
		}
		var want hijacks.Played
		play := func(s hijack.Scenario) error {
			got, err := player.Play(s)
			for _, bystander := range bystanders {
				bystander.Simulate(hijack.Scenario{Kind: hijack.Prefix, Victim: 0, Attacker: 1})
			}
			if err != nil {
				return err
			}
			return hijacks.Compare(c.Graph, got, want)
		}
		for i, s := range c.Scenarios {
			want = hijacks.Played{Outcomes: right.Simulate(s), Path: right.Path}
			if err := play(s); err != nil {
				return inScenario(err, c, i)
			}
		}
		last := len(c.Scenarios) - 1
		for _, ones := range []bool{false, true} {
			if err := play(hijacks.WithLongSets(c.Graph, c.Scenarios[last], ones)); err != nil {
				return inScenario(judge.When(err, "with sets of adopters that are longer than the graph"), c, last)
			}
		}
		return hijacks.PathsOutlast(c.Graph, simulator, func() error { return judgeFoiled(simulator, c.Graph, c.Scenarios[0]) })
	})
}

// judgeFoiled has everyone adopt every filter against a subprefix hijack. No one then believes the
// attacker, and no filter may drop an honest route, so the routes are those to a lone destination.
func judgeFoiled(simulator hijack.Simulator, g *asgraph.Graph, s hijack.Scenario) error {
	var everyone hijack.Set
	for v := range asgraph.Node(g.Len()) {
		everyone.Add(v)
	}
	s.Kind, s.ROV, s.ASPA, s.OTC = hijack.Subprefix, everyone, everyone, everyone
	simulator.Simulate(s)
	for v, r := range graphs.ReferenceRoutes(g, s.Victim) {
		path := simulator.Path(asgraph.Node(v))
		agrees := r.Type == route.None && len(path) == 0 ||
			len(path) == int(r.Length)+1 && (r.Type == route.Self || r.Type != route.None && path[1] == r.NextHop)
		if !agrees && asgraph.Node(v) != s.Attacker {
			return judge.Wrong("when everyone filters a subprefix hijack by AS%d, AS%d lacks its usual route to AS%d",
				g.ASN(s.Attacker), g.ASN(asgraph.Node(v)), g.ASN(s.Victim))
		}
	}
	return nil
}

func judgeHijackProgram(d Dialogue, c hijacks.Case) error {
	if err := d.Load(graphs.Text(c.Graph, asgraph.CAIDA), "txt"); err != nil {
		return err
	}
	queries, right := make([]string, len(c.Scenarios)), model.NewHijack(c.Graph, 1)
	for i, s := range c.Scenarios {
		queries[i] = hijacks.ScenarioText(c.Graph, s)
	}
	return hijacks.Ask(d, c.Graph, queries, func(i int, got hijacks.Played) error {
		want := hijacks.Played{Outcomes: right.Simulate(c.Scenarios[i]), Path: right.Path}
		return inScenario(hijacks.Compare(c.Graph, got, want), c, i)
	})
}
