package graphs

import (
	"fmt"
	"slices"
	"strings"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/props/model"
)

// CompareCensus compares the types and every histogram.
func CompareCensus(got, want census.Result) error {
	differ := func(format string, args ...any) error {
		return judge.Differs(censusText(got), censusText(want), format, args...)
	}
	if got.Types != want.Types {
		return differ("it counts the types %+v, but they are %+v", got.Types, want.Types)
	}
	for l, expected := range want.Histograms {
		counted := got.Histograms[l]
		if slices.Equal(counted, expected) {
			continue
		}
		padding := make([]uint64, max(len(counted), len(expected)))
		counted, expected = slices.Concat(counted, padding), slices.Concat(expected, padding)
		for length := range padding {
			if counted[length] != expected[length] {
				return differ("it counts %d pairs of %v length %d, but should count %d", counted[length], census.Length(l),
					length, expected[length])
			}
		}
		return differ("its %v histogram does not end at the last length that occurs", census.Length(l))
	}
	return nil
}

func censusText(r census.Result) string {
	var b strings.Builder
	fmt.Fprintf(&b, "types %+v\n", r.Types)
	for l, histogram := range r.Histograms {
		fmt.Fprintf(&b, "%v [%s]\n", census.Length(l), judge.Listed(len(histogram), " ", func(i int) string {
			return fmt.Sprint(histogram[i])
		}))
	}
	return b.String()
}

// Star has more than n stubs below one provider, and so more than n² pairs of one type and
// length. A few ASes of other kinds stand beside them.
func Star(s *sketch, n int) {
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

// CensusQueries tries every option on a small graph, and fewer on a large one.
func CensusQueries(c Case) []census.Options {
	const mostForAllOptions, mostDestinations = 40, 300
	r := cases.NewRand(c.Len() + c.NumLinks())
	someLengths := func() []census.Length {
		lengths := []census.Length{census.Elected, census.SameType, census.ValleyFree, census.Unconstrained}
		cases.Shuffle(r, lengths)
		return lengths[:2+r.IntN(3)]
	}
	some := append([]asgraph.Node{}, destinations(c, min(c.Len()*2/3, mostDestinations))...)
	cases.Shuffle(r, some)
	if !wholeCensusIsQuick(c.Graph) {
		const mostSteps = 200_000
		return []census.Options{{Destinations: some[:min(len(some), len(c.To)+mostSteps/(c.Len()+c.NumLinks()))]}}
	}
	queries := []census.Options{{}}
	if c.Len() <= MostMirrored {
		queries = append(queries, census.Options{Destinations: some, Workers: cases.Pick(r, 1, 2, 5)},
			census.Options{Lengths: someLengths(), Workers: 3})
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

// RightCensus remembers a graph's whole census. It comes from the models on a small
// graph, and from the plain reference on a large one.
func RightCensus(g *asgraph.Graph) func(census.Options) census.Result {
	const mostModelled = 10
	count := ReferenceCensus
	if g.Len() <= mostModelled {
		count = model.Census
	}
	var whole *census.Result
	return func(o census.Options) census.Result {
		if o.Destinations != nil {
			return OnlyLengths(count(g, o.Destinations), o.Lengths)
		}
		if whole == nil {
			whole = new(count(g, nil))
		}
		return OnlyLengths(*whole, o.Lengths)
	}
}

// DescribeOptions puts a census's options into words, for a message.
func DescribeOptions(g *asgraph.Graph, o census.Options) string {
	const mostNamed = 8
	lengths, toward := "all lengths", "all ASes"
	if o.Lengths != nil {
		lengths = fmt.Sprintf("the lengths %v", o.Lengths)
	}
	if len(o.Destinations) > mostNamed {
		toward = fmt.Sprintf("%d of the ASes", len(o.Destinations))
	} else if o.Destinations != nil {
		toward = "the ASes [" + Numbers(g, o.Destinations...) + "]"
	}
	return fmt.Sprintf("asked for %s toward %s with Workers %d", lengths, toward, o.Workers)
}
