// Package schedules searches the ways in which some goroutines can interleave, under the scheduler of package probe.
// It also writes a schedule down, reads it back, and tells it as a story.
package schedules

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/internal/instrument/probe"
)

// The plans form a tree. A root has only an order of the goroutines, and a child adds one stop to its parent. Most races
// need one stop, so about half of the runs go to the first level, a quarter to the second, and so on.
//
// Hash seeds, the order of a map's keys and the choices of select are left random, so one plan can go several ways.
// A plan whose stops were not all met is therefore tried again, and one that has failed serves later searches as a hint.

// ErrNoScheduler ends the check of an instrumented build, and accuses nobody.
var ErrNoScheduler = errors.New("the scheduler has stopped")

const (
	// MostStops is the depth of the tree.
	MostStops = 4
	// triesOfPlan is how often a plan is run for its stops to be met, and triesOfHint how often at most one that has failed before.
	triesOfPlan, triesOfHint = 4, 24
	// A call is at a standstill after firstPatience steps. Once the case has run, its calls get far fewer, and
	// surePatience only to confirm a livelock.
	firstPatience, surePatience, leastPatience, patienceFactor = 200_000_000, 50_000_000, 200_000, 100
	// keptOfLevel is how many runs of each level are kept as parents.
	keptOfLevel = 6
)

// A Trial is one run of a case.
type Trial struct {
	// Main runs as thread 0, and each turn notes the Clock.
	Main  func(*probe.Run)
	Clock func() int64
	// Verdict is nil if the run has passed.
	Verdict func(*probe.Run) error
}

// A Search is that of one case.
type Search struct {
	// Threads counts those that Main starts together.
	Threads int
	Random  *rand.Rand
	// NewTrial is called for each run.
	NewTrial func() Trial
	// IsSpent is asked after each run.
	IsSpent func() bool
	// Hint, if set, is tried first. With Insists it is tried again and again.
	Hint    *probe.Plan
	Insists bool
	// FewerStopsThan, unless it is zero, limits the depth.
	FewerStopsThan int

	// Runs counts them so far, and Places the different ones at which a thread could have been stopped.
	Runs, Places int

	patience int
	levels   [MostStops + 1][]*probe.Run
	tried    map[child]bool
}

// A child is a plan, by its parent and its last stop.
type child struct {
	parent *probe.Run
	stop   probe.Stop
}

// Usual is how many runs a case of this length deserves.
func (s *Search) Usual() int {
	const fewestRuns = 12
	return max(fewestRuns, s.Places)
}

// Find gives the first plan that fails, with its verdict.
func (s *Search) Find() (plan probe.Plan, err error) {
	s.patience, s.tried = firstPatience, make(map[child]bool)
	for first := true; first || !s.IsSpent(); first = false {
		plan = s.next()
		r, err := s.executeWhole(plan)
		if err != nil || s.Threads == 0 && !r.HasOwn() && s.Hint == nil {
			return plan, err
		}
		if r.MetAllStops() {
			level := &s.levels[len(plan.Stops)]
			*level = append((*level)[max(0, len(*level)+1-keptOfLevel):], r)
		}
		if len(plan.Stops) > 0 {
			continue
		}
		s.patience, s.Places = leastPatience+patienceFactor*r.Steps(), max(s.Places, r.Places())
		if s.Hint != nil && (first || s.Insists) {
			if err := s.repeat(*s.Hint, min(triesOfPlan<<len(s.Hint.Stops), triesOfHint)); err != nil {
				return *s.Hint, err
			}
		}
	}
	return plan, nil
}

// next gives a plan that has not been tried, or else a root.
func (s *Search) next() probe.Plan {
	const draws, rootShare = 4, 16
	deepest := MostStops
	if s.FewerStopsThan > 0 {
		deepest = s.FewerStopsThan - 1
	}
	for range draws {
		if deepest == 0 || len(s.levels[0]) == 0 || s.Random.IntN(min(rootShare, 1<<len(s.levels[0]))) == 0 {
			break
		}
		level := 0
		for level+1 < deepest && len(s.levels[level+1]) > 0 && s.Random.IntN(2) == 0 {
			level++
		}
		parent := cases.Pick(s.Random, s.levels[level]...)
		if plan, ok := parent.Deeper(s.Random); ok && !s.tried[child{parent, plan.Stops[level]}] {
			s.tried[child{parent, plan.Stops[level]}] = true
			return plan
		}
	}
	return probe.FirstPlan(s.Random, s.Threads)
}

// Pruned drops each stop of a failing plan without which it fails alike.
func (s *Search) Pruned(plan probe.Plan, verdict error, isAlike func(error) bool) (probe.Plan, error) {
	for i := len(plan.Stops) - 1; i >= 0; i-- {
		fewer := plan
		fewer.Stops = slices.Delete(slices.Clone(plan.Stops), i, i+1)
		if again := s.repeat(fewer, triesOfPlan); isAlike(again) {
			plan, verdict = fewer, again
		}
	}
	return plan, verdict
}

func (s *Search) repeat(plan probe.Plan, tries int) (err error) {
	for ; tries > 0 && err == nil; tries-- {
		_, err = s.execute(plan, s.patience)
	}
	return err
}

func (s *Search) executeWhole(plan probe.Plan) (r *probe.Run, err error) {
	for range triesOfPlan {
		if r, err = s.execute(plan, s.patience); err != nil || r.MetAllStops() {
			break
		}
	}
	return r, err
}

// Total counts the runs of this process.
var Total int

func (s *Search) execute(plan probe.Plan, patience int) (*probe.Run, error) {
	s.Runs++
	Total++
	trial := s.NewTrial()
	r, err := probe.Execute(plan, patience, trial.Clock, trial.Main)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNoScheduler, err)
	}
	if r.Ending == probe.Livelock && patience < surePatience { // this plan may only have met a long way
		return s.execute(plan, surePatience)
	}
	return r, trial.Verdict(r)
}
