package props

import (
	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/cycle"
	"github.com/routebench/routebench/internal/verify/judge"
	"github.com/routebench/routebench/internal/verify/outside"
)

// Cycle checks a cycle.Finder.
func Cycle(t T, find cycle.Finder) {
	t.Helper()
	Test(t, CycleSuite(), algos.Impl[cycle.Finder]{New: find})
}

// CycleSuite requires a real cycle exactly when some AS is its own indirect provider.
func CycleSuite() Suite[cycle.Finder] {
	return suite[cycle.Finder, graphCase]{
		cases:   graphCases(900, true),
		judge:   func(find cycle.Finder, c graphCase) error { return judgeTwice(c, find, judge.Cyclic, judge.Cycle) },
		program: judgeYesOrNo(judge.Cyclic),
	}
}

// judgeYesOrNo is the judge of a program that decides something about a graph.
func judgeYesOrNo(decide func(*asgraph.Graph) judge.Decision) func(program, graphCase) error {
	return func(p program, c graphCase) error {
		if err := p.loadGraph(c.Graph); err != nil {
			return err
		}
		yes, err := outside.YesOrNo(p)
		if err != nil {
			return err
		}
		return decide(c.Graph).Agrees(yes)
	}
}
