package props

import (
	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/cycle"
	"github.com/routebench/routebench/internal/problems/graphs"
)

// Cycle checks a cycle.Finder.
func Cycle(t T, find cycle.Finder) {
	t.Helper()
	Test(t, CycleSuite(), algos.Impl[cycle.Finder]{New: find})
}

// CycleSuite requires a real cycle exactly when some AS is its own indirect provider.
func CycleSuite() Suite[cycle.Finder] {
	rules := graphRules[cycle.Finder](900, true)
	rules.Judge = func(find cycle.Finder, c graphs.Case) error {
		return graphs.JudgeDecision(c, find, graphs.Cyclic, graphs.CompareCycle)
	}
	rules.Operate = func(find cycle.Finder, c graphs.Case) { find(c.Graph) }
	rules.ForProgram = forGraphProgram[cycle.Finder](graphs.JudgeDecisionProgram(graphs.Cyclic))
	return NewSuite(rules)
}
