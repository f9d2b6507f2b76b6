package props

import (
	"cmp"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/problems/graphs"
)

// Census checks a census.Counter.
func Census(t T, count census.Counter) {
	t.Helper()
	Test(t, CensusSuite(), algos.Impl[census.Counter]{New: count})
}

// CensusSuite requires the counts that BGP and the paths themselves give: under
// renumbering, with any number of workers, for any choice of lengths, and for any
// choice of destinations.
func CensusSuite() Suite[census.Counter] {
	rules := graphRules[census.Counter](400, false)
	rules.Large = append(rules.Large, Shape[graphs.Case]{Sizes: cases.Fourfold(cases.Beyond16Bits), Draw: graphs.Sketched(graphs.Star)})
	rules.Judge = asCaller(judgeCounter)
	rules.Operate = func(count census.Counter, c graphs.Case) { count(c.Graph, census.Options{Workers: 1}) }
	rules.ForProgram = forGraphProgram[census.Counter](judgeCensusProgram)
	return NewSuite(rules)
}

func judgeCounter(count census.Counter, c graphs.Case, caller judge.Caller) error {
	g, right, queries := c.Graph, graphs.RightCensus(c.Graph), graphs.CensusQueries(c)
	return graphs.Guarded(g, func() error {
		answers := make([]census.Result, len(queries))
		wanted := make([]census.Result, len(queries))
		lengths := judge.Buffer[census.Length]{Caller: caller, What: "the lengths", Filler: census.SameType}
		destinations := judge.Buffer[asgraph.Node]{Caller: caller, What: "the destinations"}
		for i, o := range queries {
			wanted[i] = right(o)
			answers[i] = count(g, census.Options{Lengths: lengths.Lend(o.Lengths), Destinations: destinations.Lend(o.Destinations), Workers: o.Workers})
			err := cmp.Or(lengths.TakeBack(), destinations.TakeBack())
			if err == nil {
				err = graphs.CompareCensus(answers[i], wanted[i])
			}
			if err != nil {
				return judge.When(err, "%s", graphs.DescribeOptions(g, o))
			}
		}
		if queries[0].Destinations == nil && g.Len() <= graphs.MostMirrored {
			if err := graphs.CompareCensus(count(graphs.Mirrored(c).Graph, census.Options{Workers: 1}), wanted[0]); err != nil {
				return judge.When(err, graphs.OnceMirrored)
			}
		}
		for i := range answers {
			if err := graphs.CompareCensus(answers[i], wanted[i]); err != nil {
				return judge.When(err, "a later call overwrites its answer, and then")
			}
		}
		return nil
	})
}

func judgeCensusProgram(p Program, d Dialogue, c graphs.Case) error {
	const mostForOneShot = 3
	right := graphs.RightCensus(c.Graph)
	for i, o := range graphs.CensusQueries(c) {
		if o.Destinations != nil && len(o.Destinations) == 0 || !p.Runner && i >= mostForOneShot {
			continue
		}
		got, err := graphs.AskCensus(d, c.Graph, o)
		if err == nil {
			err = graphs.CompareCensus(got, right(o))
		}
		if err != nil {
			return judge.When(err, "asked %q", graphs.CensusQuery(c.Graph, o))
		}
	}
	return nil
}
