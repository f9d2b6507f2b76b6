package hijacks

import (
	"fmt"
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/hijack"
	"github.com/routebench/routebench/internal/check/judge"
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
	return got, judge.Unchanged("the adopters", slices.Concat(given.ROV, given.ASPA, given.OTC), slices.Concat(s.ROV, s.ASPA, s.OTC))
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
