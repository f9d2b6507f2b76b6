package judge

import (
	"fmt"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/hijack"
)

// Played is an answer for one scenario.
type Played struct {
	Outcomes []hijack.Outcome
	Path     func(asgraph.Node) []asgraph.Node
}

// Play has a simulator play a scenario, and requires that it leaves the sets of adopters alone.
func Play(simulator hijack.Simulator, s hijack.Scenario) (Played, error) {
	given := s
	given.ROV, given.ASPA, given.OTC = slices.Clone(s.ROV), slices.Clone(s.ASPA), slices.Clone(s.OTC)
	got := Played{simulator.Simulate(given), simulator.Path}
	return got, Unchanged("the adopters", slices.Concat(given.ROV, given.ASPA, given.OTC), slices.Concat(s.ROV, s.ASPA, s.OTC))
}

// Hijack compares every AS's outcome and path.
func Hijack(g *asgraph.Graph, got, want Played) error {
	if len(got.Outcomes) != g.Len() {
		return Wrong("it gives %d outcomes for %d ASes", len(got.Outcomes), g.Len())
	}
	show := func(p Played, v asgraph.Node) string {
		path := p.Path(v)
		return fmt.Sprintf("%v by the path [%s]", p.Outcomes[v], listed(len(path), " ", func(i int) string {
			if path[i] < 0 || int(path[i]) >= g.Len() {
				return "?"
			}
			return fmt.Sprint(g.ASN(path[i]))
		}))
	}
	for v := range asgraph.Node(g.Len()) {
		if got.Outcomes[v] != want.Outcomes[v] || !slices.Equal(got.Path(v), want.Path(v)) {
			return Differs(show(got, v), show(want, v), "for AS%d it gives %s, but BGP settles on %s", g.ASN(v), show(got, v), show(want, v))
		}
	}
	return nil
}
