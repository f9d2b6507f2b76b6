// Package sampler measures what "go test -bench" reports, for any number of sides, round after round.
//
// A plain run measures that by definition: one process has the machine to itself, and runs the benchmarks in their
// order, for their full length and by the wall clock. Every side starts with one, and most of the time goes to more
// of the same unless a benchmark qualifies for a short cut (method.go).
//
// The short cut is to run the sides at the same time, so that they meet the same noise (together.go). It changes
// neither the length of a run nor what runs before it. No count could show that a benchmark has no cost that comes
// late, or reads nothing that an earlier one has left behind.
package sampler

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/gobench/testbin"
)

// A Sampler holds the settings of one command.
type Sampler struct {
	// Length is that of every run.
	Length testbin.Benchtime
	// Budget is the user's, or zero.
	Budget time.Duration
	// Workers bounds the cores on which groups run at once. Zero means up to mostLanes.
	Workers int
}

// A Need says whether a group should have another round.
type Need int

// The needs.
const (
	Enough Need = iota
	// More asks for a round while there is time. Owed asks for one even after the deadline.
	More
	Owed
)

// A Plan says how to sample.
type Plan struct {
	Suites []*Suite
	// Deadline is when the last round is expected to have ended. No round is cut short, since a benchmark may have
	// files or locks to clean up.
	Deadline time.Time
	// VaryLayouts links the sides anew for each round.
	VaryLayouts bool
	// Need is asked before each round.
	Need func(*Group) Need
	// Step hears of the progress.
	Step func(string)
}

// Sample makes rounds until none is needed. It goes through the suites in turn, so that each group's rounds are spread
// over the whole time. A Failure is that of a benchmark.
func (s *Sampler) Sample(ctx context.Context, p Plan) error {
	for ran := true; ran; {
		ran = false
		for _, suite := range p.Suites {
			for _, kind := range []roundKind{plainRound, jointRound} {
				groups := p.needy(suite, kind)
				if len(groups) == 0 {
					continue
				}
				p.Step(p.progress())
				if err := s.makeRound(ctx, p, suite, kind, groups); err != nil {
					return cmp.Or(ctx.Err(), err)
				}
				ran = true
			}
		}
	}
	return ctx.Err()
}

// needy lists the groups that need another round now.
func (p Plan) needy(suite *Suite, kind roundKind) []*Group {
	least := More
	if time.Until(p.Deadline) < suite.cost[kind] {
		least = Owed
	}
	return slices.DeleteFunc(slices.Clone(suite.groups), func(g *Group) bool {
		return g.kind() != kind || g.Stopped || p.Need(g) < least
	})
}

func (p Plan) progress() string {
	var open, all int
	for _, suite := range p.Suites {
		for _, g := range suite.groups {
			if all++; !g.Stopped && p.Need(g) > Enough {
				open++
			}
		}
	}
	return fmt.Sprintf("sampling: %d of %d undecided", open, all)
}

func (s *Sampler) makeRound(ctx context.Context, p Plan, suite *Suite, kind roundKind, groups []*Group) error {
	count := 1
	if kind == jointRound {
		count = s.lanes(suite)
	}
	start := time.Now()
	teams, remove, err := suite.link(ctx, count, p.VaryLayouts)
	defer remove()
	if err != nil {
		return err
	}
	if kind == plainRound {
		err = s.runPlain(ctx, suite, teams[0], groups)
	} else if err := s.runJointly(ctx, suite, teams, groups); err != nil && ctx.Err() == nil {
		// If the fault is the code's own, a plain run will show it.
		for _, g := range suite.groups {
			g.require(way{plain, "its package fails when the sides run at once"})
		}
	}
	suite.cost[kind] = time.Since(start)
	return cmp.Or(ctx.Err(), err)
}

// PrepareLayouts readies the suites for a plan that varies them. It returns the warnings.
func PrepareLayouts(ctx context.Context, suites []*Suite) (warnings []string) {
	for _, suite := range suites {
		for _, side := range suite.sides {
			if loss := side.PrepareLayouts(ctx); loss != nil && ctx.Err() == nil && !slices.Contains(warnings, loss.Error()) {
				warnings = append(warnings, loss.Error())
			}
		}
	}
	return warnings
}
