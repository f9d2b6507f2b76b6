package props

import (
	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/connect"
	"github.com/routebench/routebench/internal/problems/graphs"
)

// Connect checks a connect.Checker.
func Connect(t T, findGap connect.Checker) {
	t.Helper()
	Test(t, ConnectSuite(), algos.Impl[connect.Checker]{New: findGap})
}

// ConnectSuite requires a real gap exactly when some pair has no valley-free path.
func ConnectSuite() Suite[connect.Checker] {
	rules := graphRules[connect.Checker](900, true)
	rules.Judge = func(findGap connect.Checker, c graphs.Case) error {
		return graphs.JudgeDecision(c, findGap, graphs.Connected, graphs.CompareGap)
	}
	rules.Operate = func(findGap connect.Checker, c graphs.Case) { findGap(c.Graph) }
	rules.ForProgram = forGraphProgram[connect.Checker](graphs.JudgeDecisionProgram(graphs.Connected))
	return NewSuite(rules)
}
