package bench

import (
	"slices"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/problems/graphs"
	"github.com/routebench/routebench/problem"
)

// askCensus is an implementation in Go, or a program.
type askCensus func(census.Options) (census.Result, error)

func (q censusQuery) verify(ask askCensus, key problem.Key) error {
	want, rest := cutCensus(key.Values)
	if len(rest) > 0 {
		wantPart, _ := cutCensus(rest)
		if err := q.compare(ask, q.part, wantPart); err != nil {
			return err
		}
	}
	return q.compare(ask, q.options.Destinations, want)
}

// compare requires a census that equals the expected one, or else narrows down the difference.
// A census is the sum of those of its halves. So one half differs too, unless that law is
// broken, and so on down to one destination, about which the reference has the last word.
func (q censusQuery) compare(ask askCensus, destinations []asgraph.Node, expected census.Result) error {
	g := q.get()
	toward := func(destinations []asgraph.Node) census.Options {
		return census.Options{Lengths: q.options.Lengths, Destinations: destinations, Workers: q.options.Workers}
	}
	got, err := ask(toward(destinations))
	if err != nil || graphs.CompareCensus(got, expected) == nil {
		return err
	}
	if destinations == nil {
		for v := range asgraph.Node(g.Len()) {
			destinations = append(destinations, v)
		}
	}
	for len(destinations) > 1 {
		halves := [2][]asgraph.Node{destinations[:len(destinations)/2], destinations[len(destinations)/2:]}
		var counted [2]census.Result
		for i, half := range halves {
			if counted[i], err = ask(toward(half)); err != nil {
				return err
			}
		}
		if err := graphs.CompareCensus(got, sum(counted[0], counted[1])); err != nil {
			err = judge.When(err,
				"its census toward %d destinations is not the sum of its own toward each half of them: by those",
				len(destinations))
			return judge.On(err, q.toward(destinations[:min(len(destinations), somePart)]...))
		}
		differing := 1
		if graphs.CompareCensus(counted[0], q.quickCount(toward(halves[0]))) != nil {
			differing = 0
		}
		destinations, got = halves[differing], counted[differing]
	}
	err = graphs.CompareCensus(got, graphs.OnlyLengths(graphs.ReferenceCensus(g, destinations), q.options.Lengths))
	return judge.On(judge.When(err, "toward AS%d", g.ASN(destinations[0])), q.toward(destinations...))
}

// quickCount is the reference's census of a few destinations, and lanes's of many.
func (q censusQuery) quickCount(o census.Options) census.Result {
	if q.beyondReference() && len(o.Destinations) > somePart {
		return census.Lanes(q.get(), o)
	}
	return graphs.OnlyLengths(countPlainly(q.get(), o.Destinations), o.Lengths)
}

func sum(a, b census.Result) census.Result {
	a.Types.Customer += b.Types.Customer
	a.Types.Peer += b.Types.Peer
	a.Types.Provider += b.Types.Provider
	a.Types.None += b.Types.None
	for l, histogram := range b.Histograms {
		total := slices.Concat(a.Histograms[l], make([]uint64, max(0, len(histogram)-len(a.Histograms[l]))))
		for length, pairs := range histogram {
			total[length] += pairs
		}
		a.Histograms[l] = total
	}
	return a
}

// appendCensus writes a census into a key: the four types, and each histogram after its length.
func appendCensus(values []uint64, r census.Result) []uint64 {
	values = append(values, r.Types.Customer, r.Types.Peer, r.Types.Provider, r.Types.None)
	for _, histogram := range r.Histograms {
		values = append(append(values, uint64(len(histogram))), histogram...)
	}
	return values
}

func cutCensus(values []uint64) (r census.Result, rest []uint64) {
	r.Types = census.Types{Customer: values[0], Peer: values[1], Provider: values[2], None: values[3]}
	rest = values[4:]
	for l := range r.Histograms {
		end := 1 + rest[0]
		r.Histograms[l], rest = rest[1:end], rest[end:]
	}
	return r, rest
}
