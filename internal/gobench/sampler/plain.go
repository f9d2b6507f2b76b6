package sampler

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/gobench/testbin"
)

// A Failure is that of a side's benchmarks in a plain run.
type Failure struct{ error }

func (f Failure) Unwrap() error { return f.error }

// First makes a binary's first plain run. slowest is the longest that a benchmark has taken on another side, if one has
// run. A failure of the benchmarks is in the process's Err.
func (s *Sampler) First(ctx context.Context, bin *testbin.Binary, slowest time.Duration) (*testbin.Process, error) {
	return bin.Finish(ctx, testbin.Run{Benchtime: s.Length, TimeLimit: s.TimeLimit(slowest)})
}

// runPlain runs each binary once, in a random order, as far as the needy groups require. All that it reaches get a round.
func (s *Sampler) runPlain(ctx context.Context, suite *Suite, t team, needy []*Group) error {
	runs := make(map[*testbin.Binary][]testbin.Result)
	for _, side := range rand.Perm(len(t)) {
		functions := suite.functionsFor(needy, func(other int) bool { return t[other] == t[side] })
		if suite.firstLike(side) != side || functions == nil {
			continue
		}
		limit := s.TimeLimit(suite.sides[side].First.Slowest)
		p, err := t[side].Finish(ctx, testbin.Run{Functions: functions, Benchtime: s.Length, TimeLimit: limit})
		if err != nil {
			return err
		}
		if p.Err != nil && !suite.sides[side].MayFail {
			return Failure{p.Err}
		}
		runs[t[side]] = p.Results
	}
	for _, g := range suite.groups {
		if results, isWhole := g.pick(func(side int) []testbin.Result { return runs[t[side]] }); isWhole {
			g.record(plainRound, results)
		} else if slices.Contains(needy, g) {
			g.Stopped = true
		}
	}
	return nil
}

// pick takes the members' results from those of each side. It reports whether each has all the units of its first.
func (g *Group) pick(of func(side int) []testbin.Result) (results []testbin.Result, isWhole bool) {
	for i, m := range g.Members {
		r := testbin.Find(of(m.Side), m.Name)
		if r.Values == nil || slices.ContainsFunc(g.plain[0][i].Units, func(unit string) bool { return !slices.Contains(r.Units, unit) }) {
			return nil, false
		}
		results = append(results, r)
	}
	return results, true
}
