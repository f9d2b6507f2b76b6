package hijacks

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/hijack"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/problems/graphs"
)

// Played is an answer for one scenario.
type Played struct {
	Outcomes []hijack.Outcome
	Path     func(asgraph.Node) []asgraph.Node
}

// A Player gives scenarios to a simulator, with the sets of adopters in memory of its own.
type Player struct {
	simulator hijack.Simulator
	sets      [3]judge.Buffer[uint64]
}

// NewPlayer makes a Player.
func NewPlayer(simulator hijack.Simulator, caller judge.Caller) *Player {
	const everyOtherAS = 0x5555555555555555
	set := judge.Buffer[uint64]{Caller: caller, What: "the adopters", Filler: everyOtherAS}
	return &Player{simulator, [...]judge.Buffer[uint64]{set, set, set}}
}

// Play plays a scenario, and requires that its sets are left alone.
func (p *Player) Play(s hijack.Scenario) (Played, error) {
	for i, set := range adoptersOf(&s) {
		*set = p.sets[i].Lend(*set)
	}
	got := Played{p.simulator.Simulate(s), p.simulator.Path}
	return got, cmp.Or(p.sets[0].TakeBack(), p.sets[1].TakeBack(), p.sets[2].TakeBack())
}

// WithLongSets gives the same scenario, with sets that go on past the graph's last AS. What they have there is all zeros or all ones.
func WithLongSets(g *asgraph.Graph, s hijack.Scenario, ones bool) hijack.Scenario {
	const spareWords = 3
	words := g.Len()/64 + spareWords
	for _, set := range adoptersOf(&s) {
		*set = slices.Concat(*set, make(hijack.Set, words))[:words]
		for v := g.Len(); ones && v < 64*words; v++ {
			set.Add(asgraph.Node(v))
		}
	}
	return s
}

// Compare compares every AS's outcome and path.
func Compare(g *asgraph.Graph, got, want Played) error {
	if len(got.Outcomes) != g.Len() {
		return judge.Wrong("it gives %d outcomes for %d ASes", len(got.Outcomes), g.Len())
	}
	show := func(p Played, v asgraph.Node) string {
		path := p.Path(v)
		return fmt.Sprintf("%v by the path [%s]", p.Outcomes[v], judge.Listed(len(path), " ", func(i int) string {
			if path[i] < 0 || int(path[i]) >= g.Len() {
				return "?"
			}
			return fmt.Sprint(g.ASN(path[i]))
		}))
	}
	for v := range asgraph.Node(g.Len()) {
		if got.Outcomes[v] != want.Outcomes[v] || !slices.Equal(got.Path(v), want.Path(v)) {
			return judge.Differs(show(got, v), show(want, v), "for AS%d it gives %s, but BGP settles on %s", g.ASN(v),
				show(got, v), show(want, v))
		}
	}
	return nil
}

// PathsOutlast requires that paths of the last scenario stay as they are, while others are asked for and more is played.
func PathsOutlast(g *asgraph.Graph, simulator hijack.Simulator, playMore func() error) error {
	const mostKept = 16
	nodes := graphs.SomeNodes(g, mostKept)
	var kept, copies [][]asgraph.Node
	for _, v := range nodes {
		path := simulator.Path(v)
		kept, copies = append(kept, path), append(copies, slices.Clone(path))
	}
	if err := playMore(); err != nil {
		return err
	}
	for i, v := range nodes {
		if !slices.Equal(kept[i], copies[i]) {
			return judge.Wrong("a later call overwrites the path that it gave for AS%d, which is the caller's to keep", g.ASN(v))
		}
	}
	return nil
}
