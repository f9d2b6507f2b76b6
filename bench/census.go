package bench

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/internal/problems/graphs"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

// Census benchmarks a census.Counter, for elected lengths and for all four.
func Census(b *testing.B, count census.Counter) { Run(b, algos.Impl[census.Counter]{New: count}) }

func censusProblem() *problem.Definition[census.Counter] {
	return &problem.Definition[census.Counter]{
		Name: "census", About: "route types and path lengths for all pairs", Extension: "txt", Sizes: doubling(500, 6),
		Options:   []problem.Option{siblings},
		Impls:     census.Impls(),
		Suite:     props.CensusSuite(),
		Workloads: censusWorkloads,
	}
}

const (
	// On a graph past largeGraph the reference would take minutes, and the slow implementations
	// finish only a part within their budget. So there is a workload of somePart destinations.
	largeGraph, somePart = 10_000, 256
	// The reference takes a whole census if ASes times links is at most this, which is some seconds' work.
	mostReferenceLinks = 400_000_000
)

func censusWorkloads(in problem.Input) ([]problem.Workload[census.Counter], error) {
	if in.Whole {
		return nil, errors.New("no command of ours prints a census in the form for programs, so there is none to time beside; use --runner")
	}
	g, err := loadRoutable(in, 2000)
	if err != nil {
		return nil, err
	}
	part := sample(newRand(in), g.size, somePart)
	partCount := sync.OnceValue(func() census.Result { return countPlainly(g.get(), part) })
	wholeCount := sync.OnceValue(func() census.Result { return countPlainly(g.get(), sample(newRand(in), g.size, g.size)) })
	whole := func(lengths ...census.Length) censusQuery {
		return censusQuery{
			namedGraph: g,
			options:    census.Options{Lengths: lengths, Workers: in.Workers},
			part:       part,
			partCount:  partCount,
			count:      wholeCount,
		}
	}
	workloads := []problem.Workload[census.Counter]{
		whole(census.Elected).workload("/to=all/lengths=elected", "one whole census"),
		whole().workload("/to=all/lengths=all", "one whole census"),
	}
	if g.size > largeGraph {
		q := censusQuery{namedGraph: g, options: census.Options{Destinations: part, Workers: in.Workers}, count: partCount}
		workloads = append(workloads,
			q.workload(fmt.Sprintf("/to=%d/lengths=all", somePart), fmt.Sprintf("a census toward %d destinations", somePart)))
	}
	return workloads, nil
}

// countPlainly is the reference's census, on all cores.
func countPlainly(g *asgraph.Graph, destinations []asgraph.Node) (total census.Result) {
	const chunks = 8
	parts := slices.Collect(slices.Chunk(destinations, 1+len(destinations)/chunks))
	counts := make([]census.Result, len(parts))
	inParallel(len(parts), func(i int) { counts[i] = graphs.ReferenceCensus(g, parts[i]) })
	for _, count := range counts {
		total = sum(total, count)
	}
	return total
}

// A censusQuery is one census to take.
type censusQuery struct {
	namedGraph
	options census.Options
	// count is the reference's answer with all lengths. If that is beyond it, partCount is its answer for a part.
	count, partCount func() census.Result
	part             []asgraph.Node
}

func (q censusQuery) beyondReference() bool {
	return q.options.Destinations == nil && q.size > somePart && q.size*q.get().NumLinks() > mostReferenceLinks
}

// key has the right census. Where that is beyond the reference, it has lanes's instead, which
// decides nothing but shows where to ask the reference, and then the right census of a part.
func (q censusQuery) key() problem.Key {
	if !q.beyondReference() {
		return problem.Key{
			Values:  appendCensus(nil, graphs.OnlyLengths(q.count(), q.options.Lengths)),
			Against: "plain searches for every pair",
		}
	}
	return problem.Key{
		Values: appendCensus(appendCensus(nil, census.Lanes(q.get(), q.options)), graphs.OnlyLengths(q.partCount(), q.options.Lengths)),
		Against: fmt.Sprintf("plain searches toward only %d of the %d destinations; the whole equals that of lanes, "+
			"and a difference would have been narrowed down to one destination for the searches", len(q.part), q.size),
	}
}

func (q censusQuery) workload(suffix, op string) problem.Workload[census.Counter] {
	w := onGraph[census.Counter](q.namedGraph, suffix, op)
	w.Reference = q.key
	w.Prepare = func(count census.Counter) *problem.Job {
		ask := func(o census.Options) (census.Result, error) { //nolint:unparam // a runner, which verify serves too, can fail
			o.Lengths, o.Destinations = slices.Clone(o.Lengths), slices.Clone(o.Destinations)
			return count(q.get(), o), nil
		}
		return &problem.Job{
			Verify: func(key problem.Key) (problem.Answer, error) {
				return q.guarded(func() error { return q.verify(ask, key) })
			},
			Run: cycling([]*asgraph.Graph{q.get()}, func(g *asgraph.Graph) { count(g, q.options) }),
		}
	}
	w.Script.Queries = func() []string { return []string{graphs.CensusQuery(q.get(), q.options)} }
	w.Script.Verify = func(p props.Dialogue, key problem.Key) (problem.Answer, error) {
		return right(q.verify(func(o census.Options) (census.Result, error) { return graphs.AskCensus(p, q.get(), o) }, key))
	}
	return w
}
