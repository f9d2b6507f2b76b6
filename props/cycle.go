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
	rules := graphRules[cycle.Finder](900, true)
	rules.Judge = func(find cycle.Finder, c graphCase) error { return judgeTwice(c, find, judge.Cyclic, judge.Cycle) }
	rules.ForProgram = graphProgram[cycle.Finder](judgeYesOrNo(judge.Cyclic))
	return NewSuite(rules)
}

// judgeYesOrNo is the judge of a program that decides something about a graph.
func judgeYesOrNo(decide func(*asgraph.Graph) judge.Decision) func(Program, Dialogue, graphCase) error {
	return func(_ Program, d Dialogue, c graphCase) error {
		yes, err := outside.YesOrNo(d)
		if err != nil {
			return err
		}
		return decide(c.Graph).Agrees(yes)
	}
}
