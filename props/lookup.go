package props

import (
	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/problems/tables"
)

// Lookup checks a lookup.Factory.
func Lookup(t T, newTable lookup.Factory) {
	t.Helper()
	Test(t, LookupSuite(), algos.Impl[lookup.Factory]{New: newTable})
}

// LookupSuite takes a table through a history of changes. Along the way it must list
// its routes, and answer at and beside the ends of every prefix, as a linear scan does.
// So must its Batcher, Packed, Matcher, Sizer and LeafLister, where it has them. One that is Live then
// goes through the changes over and over, while other goroutines look up.
func LookupSuite() Suite[lookup.Factory] {
	rules := tables.Rules(700)
	rules.Judge, rules.Lacks, rules.ForProgram = asCaller(judgeTable), tables.LackingMethods, tables.ForProgram
	rules.Parallel = func(newTable lookup.Factory) bool { return tables.IsLive(tables.Build(newTable, nil)) }
	rules.Race, rules.Together = tables.JudgeLive, tables.Together
	rules.Operate = tables.Operate
	rules.OperateTime = func(algos.Growth) algos.Growth { return algos.Growth{} } // a table's claim is about its lookups alone
	return NewSuite(rules)
}

func judgeTable(newTable lookup.Factory, c tables.Case, caller judge.Caller) error {
	t, probes := tables.NewUnderTest(newTable, caller), c.Probes(tables.ProbesAtEnd)
	if err := t.Compare(probes[:min(len(probes), tables.Checkpoints)]); err != nil {
		return judge.When(err, "while it is empty")
	}
	if err := t.Follow(c, probes); err != nil {
		return err
	}
	probes = probes[:min(len(probes), tables.MostForLaws)]
	if err := t.JudgeIteration(); err != nil {
		return err
	}
	if err := t.JudgeLeaves(); err != nil {
		return err
	}
	if len(c.Changes) <= tables.MostForLaws {
		if err := t.JudgeSideBySide(c, probes); err != nil {
			return err
		}
		if err := t.JudgeOrder(probes); err != nil {
			return err
		}
	}
	return t.JudgeEmptied(probes)
}
