package bench

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/problems/alliances"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

// requestTimeout is each solver's limit for one request. It is a part of the problem: what
// a solver has found by then is its answer.
const requestTimeout = 2 * time.Second

// A requestSet is one operation, so that all rounds do the same work.
type requestSet struct {
	namedAlliance
	requests func() []qos.Request
	trees    bool
}

func solverWorkload[F ~func(*qos.Network) qos.Solver](in problem.Input, a namedAlliance, count, destinations int,
	trees bool) problem.Workload[F] {
	set := requestSet{a, func() []qos.Request { return a.own }, trees}
	op := "the file's request"
	if a.own == nil {
		op = fmt.Sprintf("%d requests", count)
		set.requests = sync.OnceValue(func() []qos.Request {
			return gen.Requests(a.network, count, destinations, in.Seed+uint64(destinations))
		})
	} else {
		destinations = len(a.own[0].To)
	}
	w := onAlliance[F](a, fmt.Sprint("/to=", min(destinations, a.size()-1)), op+", with any bounds computed ahead")
	w.Setup = func() {
		a.market()
		w.Script.Count = len(set.requests())
	}
	w.Case = func() string { return a.with(set.requests()[0])() }
	w.Reference, w.Refute = set.key, refuteProof
	w.Prepare = func(newSolver F) *problem.Job {
		s := &solverJob{requestSet: set, solver: newSolver(a.network)}
		return &problem.Job{Verify: s.verify, Run: s.run, Metrics: s.metrics}
	}
	w.Script.Queries = func() []string { return alliances.RequestQueries(a.network.Alliance(), set.requests()) }
	w.Script.Verify = func(p props.Dialogue, key problem.Key) (problem.Answer, error) {
		answers, err := alliances.AskAnswers(p, a.network.Alliance(), set.requests())
		if err != nil {
			return right(err)
		}
		return set.judge(answers, key, false)
	}
	return w
}

// key has, for each request for paths, whether the reference gave up, how many it found, and
// the bits of their costs. No reference can find the cheapest tree, so for trees it is empty.
func (s requestSet) key() problem.Key {
	if s.trees {
		return problem.Key{
			Against: "the validator of trees, on every request. That none is cheaper is not verified, unless a rival refutes it",
		}
	}
	key, unfinished := problem.Key{Against: "the validator of routes and an exhaustive search, on every request"}, 0
	for _, r := range s.requests() {
		routes, complete := s.plain().Paths(r, r.To[0], max(r.K, 1))
		gaveUp := uint64(0)
		if !complete {
			gaveUp = 1
			unfinished++
		}
		key.Values = append(key.Values, gaveUp, uint64(len(routes)))
		for _, route := range routes {
			key.Values = append(key.Values, math.Float64bits(route.Cost))
		}
	}
	if unfinished > 0 {
		key.Against += fmt.Sprintf(". The search gave up on %d, for which only validity is verified", unfinished)
	}
	return key
}

func cutBest(values []uint64) (best alliances.Best, rest []uint64) {
	if len(values) == 0 {
		return alliances.Best{Partial: true}, nil
	}
	best.Partial = values[0] != 0
	costs, rest := values[2:2+values[1]], values[2+values[1]:]
	for _, bits := range costs {
		best.Trees = append(best.Trees, qos.Tree{Cost: math.Float64frombits(bits)})
	}
	return best, rest
}

func (s requestSet) judge(answers []qos.Answer, key problem.Key, exact bool) (all problem.Answer, err error) {
	values := key.Values
	for i, r := range s.requests() {
		var best alliances.Best
		best, values = cutBest(values)
		got := answers[i]
		if err := alliances.CompareAnswer(s.market(), r, got, best, exact && !got.StoppedEarly); err != nil {
			return all, judge.On(judge.When(err, "on request %d", i+1), s.with(r))
		}
		cost := -1.0
		if len(got.Trees) > 0 {
			cost = got.Trees[0].Cost
		}
		all.Costs = append(all.Costs, cost)
		if got.Status == qos.Optimal || got.Status == qos.Infeasible {
			all.Claims = append(all.Claims, uint64(i))
		}
	}
	return all, nil
}

// refuteProof looks among the requests for which a solver claims that nothing cheaper exists.
func refuteProof(claim, witness problem.Answer) error {
	const rounding = 1e-9 // the share by which sums of the same costs may differ with their order
	for _, i := range claim.Claims {
		claimed, found := claim.Costs[i], witness.Costs[i]
		if found >= 0 && (claimed < 0 || found < claimed*(1-rounding)) {
			return fmt.Errorf("it claims that nothing cheaper exists for request %d, but there is a valid answer that costs %v", i+1, found)
		}
	}
	return nil
}

type solverJob struct {
	requestSet
	solver qos.Solver
	// bounds are computed once, by whichever operation comes first.
	bounds time.Duration
	// These are summed since the metrics were last asked for.
	collecting, matching time.Duration
	solved, stopped      int
}

func (s *solverJob) solve(r qos.Request) qos.Answer {
	r.Timeout = requestTimeout
	got := s.solver.Solve(r)
	s.bounds += got.Bounds
	return got
}

func (s *solverJob) verify(key problem.Key) (problem.Answer, error) {
	restore := alliances.Guard(s.network)
	var answers []qos.Answer
	for _, r := range s.requests() {
		given := r
		given.To, given.Limits = slices.Clone(r.To), slices.Clone(r.Limits)
		got := s.solve(given)
		if err := judge.Unchanged("the destinations", given.To, r.To); err != nil {
			return right(judge.On(err, s.with(r)))
		}
		if err := judge.Unchanged("the limits", given.Limits, r.Limits); err != nil {
			return right(judge.On(err, s.with(r)))
		}
		answers = append(answers, got)
	}
	if err := restore(); err != nil {
		return right(err)
	}
	_, heuristic := s.solver.(qos.Heuristic)
	return s.judge(answers, key, !s.trees && !heuristic)
}

func (s *solverJob) run(n int) {
	for range n {
		for _, r := range s.requests() {
			got := s.solve(r)
			s.collecting += got.Collecting
			s.matching += got.Matching
			if s.solved++; got.StoppedEarly {
				s.stopped++
			}
		}
	}
}

func (s *solverJob) metrics() map[string]float64 {
	solved := float64(max(s.solved, 1))
	ops := solved / float64(max(len(s.requests()), 1))
	metrics := map[string]float64{
		"bounds-ns/op": float64(s.bounds), "collect-ns/op": float64(s.collecting) / ops, "match-ns/op": float64(s.matching) / ops,
		"stopped-%": 100 * float64(s.stopped) / solved,
	}
	maps.DeleteFunc(metrics, func(_ string, value float64) bool { return value == 0 })
	s.collecting, s.matching, s.solved, s.stopped = 0, 0, 0, 0
	return metrics
}
