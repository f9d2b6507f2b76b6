package props

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/internal/verify/judge"
	"github.com/routebench/routebench/internal/verify/outside"
	"github.com/routebench/routebench/internal/verify/reference"
	"github.com/routebench/routebench/props/model"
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
	rules.Large = append(rules.Large, Shape[graphCase]{Sizes: fourfold(twoBytes), Draw: sketched(star)})
	rules.Judge = judgeCounter
	rules.ForProgram = graphProgram[census.Counter](judgeCensusProgram)
	return NewSuite(rules)
}

// star has more than n stubs below one provider, and so more than n² pairs of one type and
// length. A few ASes of other kinds stand beside them.
func star(s *graphSketch, n int) {
	s.top = s.add()
	s.peer(s.top, s.add())
	s.bottom = s.addBelow(s.addBelow(s.top))
	for range n + 2 {
		s.addBelow(s.top)
	}
}

// wholeCensusIsQuick reports whether the reference can afford all destinations. It takes
// about a search for each that is not a plain stub.
func wholeCensusIsQuick(g *asgraph.Graph) bool {
	const mostSteps = 1_200_000
	searches := 0
	for v := range asgraph.Node(g.Len()) {
		if len(g.Neighbors(v)) > 1 || len(g.Providers(v)) == 0 {
			searches++
		}
	}
	return searches*(g.Len()+g.NumLinks()) <= mostSteps
}

// censusQueries tries every option on a small graph, and fewer on a large one.
func censusQueries(c graphCase) []census.Options {
	const mostForAllOptions, mostDestinations = 40, 300
	r := newRand(c.Len() + c.NumLinks())
	someLengths := func() []census.Length {
		lengths := []census.Length{census.Elected, census.SameType, census.ValleyFree, census.Unconstrained}
		shuffle(r, lengths)
		return lengths[:2+r.IntN(3)]
	}
	some := append([]asgraph.Node{}, destinations(c, min(c.Len()*2/3, mostDestinations))...)
	shuffle(r, some)
	if !wholeCensusIsQuick(c.Graph) {
		const mostSteps = 200_000
		return []census.Options{{Destinations: some[:min(len(some), len(c.To)+mostSteps/(c.Len()+c.NumLinks()))]}}
	}
	queries := []census.Options{{}}
	if c.Len() <= mostMirrored {
		queries = append(queries, census.Options{Destinations: some, Workers: pick(r, 1, 2, 5)}, census.Options{Lengths: someLengths(), Workers: 3})
	}
	if c.Len() > mostForAllOptions {
		return queries
	}
	for l := census.Elected; l <= census.Unconstrained; l++ {
		queries = append(queries, census.Options{Lengths: []census.Length{l}, Workers: 1})
	}
	return append(queries,
		census.Options{Lengths: someLengths(), Destinations: some[:len(some)/2], Workers: 1},
		census.Options{Lengths: []census.Length{}, Workers: c.Len() + 1},
		census.Options{Destinations: []asgraph.Node{}, Workers: 1})
}

// rightCensus remembers a graph's whole census. It comes from the models on a small
// graph, and from the plain reference on a large one.
func rightCensus(g *asgraph.Graph) func(census.Options) census.Result {
	const mostModelled = 10
	count := reference.Census
	if g.Len() <= mostModelled {
		count = model.Census
	}
	var whole *census.Result
	return func(o census.Options) census.Result {
		if o.Destinations != nil {
			return reference.Only(count(g, o.Destinations), o.Lengths)
		}
		if whole == nil {
			whole = new(count(g, nil))
		}
		return reference.Only(*whole, o.Lengths)
	}
}

func describeOptions(g *asgraph.Graph, o census.Options) string {
	const mostNamed = 8
	lengths, toward := "all lengths", "all ASes"
	if o.Lengths != nil {
		lengths = fmt.Sprintf("the lengths %v", o.Lengths)
	}
	if len(o.Destinations) > mostNamed {
		toward = fmt.Sprintf("%d of the ASes", len(o.Destinations))
	} else if o.Destinations != nil {
		toward = "the ASes [" + judge.Numbers(g, o.Destinations...) + "]"
	}
	return fmt.Sprintf("asked for %s toward %s with Workers %d", lengths, toward, o.Workers)
}

func judgeCounter(count census.Counter, c graphCase) error {
	g, right, queries := c.Graph, rightCensus(c.Graph), censusQueries(c)
	return guarded(g, func() error {
		answers := make([]census.Result, len(queries))
		wanted := make([]census.Result, len(queries))
		for i, o := range queries {
			given := census.Options{Lengths: slices.Clone(o.Lengths), Destinations: slices.Clone(o.Destinations), Workers: o.Workers}
			wanted[i] = right(o)
			answers[i] = count(g, given)
			err := cmp.Or(judge.Unchanged("the lengths", given.Lengths, o.Lengths),
				judge.Unchanged("the destinations", given.Destinations, o.Destinations), judge.Census(answers[i], wanted[i]))
			if err != nil {
				return judge.When(err, "%s", describeOptions(g, o))
			}
		}
		if queries[0].Destinations == nil && g.Len() <= mostMirrored {
			if err := judge.Census(count(mirrored(c).Graph, census.Options{Workers: 1}), wanted[0]); err != nil {
				return judge.When(err, onceMirrored)
			}
		}
		for i := range answers {
			if err := judge.Census(answers[i], wanted[i]); err != nil {
				return judge.When(err, "a later call overwrites its answer, and then")
			}
		}
		return nil
	})
}

func judgeCensusProgram(p Program, d Dialogue, c graphCase) error {
	const mostForOneShot = 3
	right := rightCensus(c.Graph)
	for i, o := range censusQueries(c) {
		if o.Destinations != nil && len(o.Destinations) == 0 || !p.Runner && i >= mostForOneShot {
			continue
		}
		got, err := outside.Census(d, c.Graph, o)
		if err == nil {
			err = judge.Census(got, right(o))
		}
		if err != nil {
			return judge.When(err, "asked %q", outside.CensusQuery(c.Graph, o))
		}
	}
	return nil
}
