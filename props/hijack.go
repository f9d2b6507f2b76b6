package props

import (
	"cmp"
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/hijack"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/verify/casefile"
	"github.com/routebench/routebench/internal/verify/judge"
	"github.com/routebench/routebench/internal/verify/outside"
	"github.com/routebench/routebench/internal/verify/reference"
	"github.com/routebench/routebench/props/model"
)

// Hijack checks a hijack.Factory.
func Hijack(t T, newSimulator hijack.Factory) {
	t.Helper()
	Test(t, HijackSuite(), algos.Impl[hijack.Factory]{New: newSimulator})
}

type hijackCase = casefile.Hijack

// HijackSuite requires the outcomes and paths on which BGP settles, for one scenario after another
// from the same Simulator. An attack that everyone filters must leave the routes of package route.
func HijackSuite() Suite[hijack.Factory] {
	return NewSuite(Rules[hijack.Factory, hijackCase]{
		Cases: rapid.Custom(func(t *rapid.T) hijackCase {
			r := newRand(rapid.Int().Draw(t, "seed"))
			g := smallGraph(r.IntN(firstWithoutLinks), r.Int(), false)
			return withScenarios(r, graphCase{Graph: g}, 1+r.IntN(12))
		}),
		Count: 600,
		Large: []Shape[hijackCase]{
			{Sizes: fourfold(4096), Draw: attacked(sketched(hierarchy, island), 10)},
			{Sizes: fourfold(twoBytes), Draw: attacked(sketched(fan), 2)},
			{Sizes: []int{16, 31, 64, 65, 129, 513}, Draw: attacked(generated(gen.WideGraph), 10)},
			{Sizes: []int{16, 40, 63, 128, 256}, Draw: attacked(generated(gen.DeepGraph), 5)},
			{Sizes: []int{16, 64, 300}, Draw: func(r *rand.Rand, scenarios int) hijackCase {
				return withScenarios(r, graphCase{Graph: gen.Graph(20, r.Uint64())}, scenarios)
			}},
		},
		Judge:   judgeSimulator,
		Program: judgeHijackProgram,
		Smaller: smallerHijacks,
		Size:    func(c hijackCase) int { return c.Len() },
		Format:  hijackCase.Text,
		Parse:   parseHijack,
		Draw:    func(c hijackCase) []Edge { return sketchGraph(c.Graph) },
		Within: func(c hijackCase, limits algos.Limits) (hijackCase, bool) {
			fitted, ok := graphWithin(graphCase{Graph: c.Graph}, limits) // which keeps the nodes' order
			return hijackCase{Graph: fitted.Graph, Scenarios: c.Scenarios}, ok
		},
	})
}

func parseHijack(text, name string) (hijackCase, error) {
	c, err := casefile.ParseHijack(text, name)
	if err == nil && isCyclic(c.Graph) {
		err = fmt.Errorf("%s: the graph has a customer cycle, so this is no case of this problem", name)
	}
	return c, err
}

func attacked(shape func(*rand.Rand, int) graphCase, scenarios int) func(*rand.Rand, int) hijackCase {
	return func(r *rand.Rand, size int) hijackCase { return withScenarios(r, shape(r, size), scenarios) }
}

// withScenarios favours leaks, which have the most to get wrong, and a shape's telling ASes.
func withScenarios(r *rand.Rand, c graphCase, count int) hijackCase {
	if c.Len() < 2 {
		c.Graph = newGraph([]asgraph.Link{{A: 1, B: 2}})
	}
	anyAS := func() asgraph.Node {
		return pick(r, append(pinned(c), r.Int32N(int32(c.Len())), r.Int32N(int32(c.Len())))...)
	}
	adopters := func() (s hijack.Set) {
		share := pick(r, 0, 0, 0.2, 0.5, 0.8, 1)
		for v := range asgraph.Node(c.Len()) {
			if r.Float64() < share {
				s.Add(v)
			}
		}
		return s
	}
	var scenarios []hijack.Scenario
	for len(scenarios) < count {
		s := hijack.Scenario{Kind: pick(r, append(hijack.Kinds(), hijack.Leak, hijack.Leak)...), Victim: anyAS(), Attacker: anyAS()}
		if s.Victim != s.Attacker {
			s.ROV, s.ASPA, s.OTC = adopters(), adopters(), adopters()
			scenarios = append(scenarios, s)
		}
	}
	return hijackCase{Graph: c.Graph, Scenarios: scenarios}
}

func inScenario(err error, c hijackCase, i int) error {
	if len(c.Scenarios) == 1 {
		return err
	}
	return judge.When(err, "in scenario %d", i+1)
}

func judgeSimulator(newSimulator hijack.Factory, c hijackCase) error {
	return guarded(c.Graph, func() error {
		simulator, right := newSimulator(c.Graph), model.NewHijack(c.Graph, uint64(c.NumLinks()))
		bystander := newSimulator(newGraph([]asgraph.Link{{A: 1, B: 2}}))
		for i, s := range c.Scenarios {
			got, err := judge.Play(simulator, s)
			bystander.Simulate(hijack.Scenario{Kind: hijack.Prefix, Victim: 0, Attacker: 1})
			if err = cmp.Or(err, judge.Hijack(c.Graph, got, judge.Played{Outcomes: right.Simulate(s), Path: right.Path})); err != nil {
				return inScenario(err, c, i)
			}
		}
		return judgeFoiled(simulator, c.Graph, c.Scenarios[0])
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
	for v, r := range reference.Routes(g, s.Victim) {
		path := simulator.Path(asgraph.Node(v))
		agrees := r.Type == route.None && len(path) == 0 || len(path) == int(r.Length)+1 && (r.Type == route.Self || r.Type != route.None && path[1] == r.NextHop)
		if !agrees && asgraph.Node(v) != s.Attacker {
			return judge.Wrong("when everyone filters a subprefix hijack by AS%d, AS%d lacks its usual route to AS%d", g.ASN(s.Attacker), g.ASN(asgraph.Node(v)), g.ASN(s.Victim))
		}
	}
	return nil
}

func judgeHijackProgram(d Dialogue, c hijackCase) error {
	if len(casefile.Isolated(c.Graph)) > 0 {
		return ErrUnsupported // a file cannot hold them
	}
	if err := d.Load(outside.GraphText(c.Graph, asgraph.CAIDA), "txt"); err != nil {
		return err
	}
	queries, right := make([]string, len(c.Scenarios)), model.NewHijack(c.Graph, 1)
	for i, s := range c.Scenarios {
		queries[i] = casefile.ScenarioText(c.Graph, s)
	}
	return outside.Scenarios(d, c.Graph, queries, func(i int, got judge.Played) error {
		want := judge.Played{Outcomes: right.Simulate(c.Scenarios[i]), Path: right.Path}
		return inScenario(judge.Hijack(c.Graph, got, want), c, i)
	})
}

// smallerHijacks drops scenarios, ASes, links and adopters.
func smallerHijacks(c hijackCase) iter.Seq[hijackCase] {
	return func(yield func(hijackCase) bool) {
		for kept := range omissions(c.Scenarios) {
			if len(kept) > 0 && !yield(hijackCase{Graph: c.Graph, Scenarios: kept}) {
				return
			}
		}
		for kept := range omissions(someNodes(c.Graph, c.Len())) {
			gone := func(asn asgraph.ASN) bool {
				v, _ := c.Node(asn)
				_, stays := slices.BinarySearch(kept, v)
				return !stays
			}
			links := slices.DeleteFunc(c.Links(), func(l asgraph.Link) bool { return gone(l.A) || gone(l.B) })
			if smaller := onLinks(c, links); len(links) < c.NumLinks() && !yield(smaller) {
				return
			}
		}
		for links := range omissions(c.Links()) {
			if !yield(onLinks(c, links)) {
				return
			}
		}
		for filter := range adoptersOf(&c.Scenarios[0]) {
			for kept := range omissions(casefile.Members(c.Graph, *adoptersOf(&c.Scenarios[0])[filter])) {
				scenarios := slices.Clone(c.Scenarios)
				set := adoptersOf(&scenarios[0])[filter]
				*set = nil
				for _, v := range kept {
					set.Add(v)
				}
				if !yield(hijackCase{Graph: c.Graph, Scenarios: scenarios}) {
					return
				}
			}
		}
	}
}

func adoptersOf(s *hijack.Scenario) []*hijack.Set { return []*hijack.Set{&s.ROV, &s.ASPA, &s.OTC} }

// onLinks moves the scenarios to a graph of some links, which keeps the victims and the attackers.
func onLinks(c hijackCase, links []asgraph.Link) hijackCase {
	var parties []asgraph.ASN
	for _, s := range c.Scenarios {
		parties = append(parties, c.ASN(s.Victim), c.ASN(s.Attacker))
	}
	moved := hijackCase{Graph: newGraph(links, parties...), Scenarios: slices.Clone(c.Scenarios)}
	for i := range moved.Scenarios {
		s := &moved.Scenarios[i]
		s.Victim, _ = moved.Node(c.ASN(s.Victim))
		s.Attacker, _ = moved.Node(c.ASN(s.Attacker))
		for _, set := range adoptersOf(s) {
			members := casefile.Members(c.Graph, *set)
			*set = nil
			for _, old := range members {
				if v, stays := moved.Node(c.ASN(old)); stays {
					set.Add(v)
				}
			}
		}
	}
	return moved
}
