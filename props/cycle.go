package props

import (
	"fmt"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/cycle"
	"github.com/routebench/routebench/props/model"
)

// Cycle checks a cycle.Finder.
func Cycle(t T, find cycle.Finder) {
	t.Helper()
	test(t, CycleSuite(), find)
}

// CycleSuite requires a real cycle exactly when some AS is its own indirect provider.
func CycleSuite() Suite[cycle.Finder] {
	return suite[cycle.Finder, *asgraph.Graph]{
		cases: graphCases(800, true),
		judge: alsoMirrored(judgeCycle),
		program: func(r *runner, g *asgraph.Graph) *Failure {
			cyclic, because := cycleVerdict(g)
			return r.yesOrNo(g, cyclic, because)
		},
	}
}

func cycleVerdict(g *asgraph.Graph) (cyclic bool, because string) {
	if v := ownProvider(g); v >= 0 {
		return true, fmt.Sprintf("AS%d is its own indirect provider", g.ASN(v))
	}
	return false, "no AS is its own indirect provider"
}

func judgeCycle(find cycle.Finder, g *asgraph.Graph) *Failure {
	found := find(g)
	cyclic, because := cycleVerdict(g)
	if len(found) == 0 && cyclic {
		return wrong("no cycle", because, "it finds no cycle, but %s", because)
	}
	if err := model.ValidateCycle(g, found); err != nil {
		return wrong("the cycle "+numbers(g, found), because, "%v", err)
	}
	return nil
}

// numbers lists nodes by AS number, even those that are out of range.
func numbers(g *asgraph.Graph, nodes []asgraph.Node) string {
	names := make([]string, len(nodes))
	for i, v := range nodes {
		if names[i] = fmt.Sprint("node#", v); 0 <= v && int(v) < g.Len() {
			names[i] = fmt.Sprint(g.ASN(v))
		}
	}
	return fmt.Sprint(names)
}
