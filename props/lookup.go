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
	return NewSuite(Rules[lookup.Factory, tables.Case]{
		Count:    700,
		ReadOnly: true,
		Cases:    tables.Steered(),
		Small:    tables.SmallHistory,
		Large:    tables.LargeShapes(),
		Decode:   tables.DecodeHistory,
		Within:   tables.TableWithin,
		Smaller:  tables.SmallerHistories,
		Size:     func(c tables.Case) int { return len(c.Changes) },
		Format:   tables.Case.Text,
		Parse:    tables.ParseCase,
		Draw:     tables.Draw,

		Judge:    asCaller(judgeTable),
		Lacks:    tables.LackingMethods,
		Parallel: func(newTable lookup.Factory) bool { return tables.IsLive(tables.Build(newTable, nil)) },
		Race:     tables.JudgeLive,
		Together: tables.Together,
		ForProgram: func(p Program, rules *Rules[lookup.Factory, tables.Case]) {
			rules.Within = tables.WithinFile
			rules.Program, rules.Lacks = tables.NewProgramJudge(p)
		},

		Operate:     tables.Operate,
		OperateTime: func(algos.Growth) algos.Growth { return algos.Growth{} }, // a table's claim is about its lookups alone
	})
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
