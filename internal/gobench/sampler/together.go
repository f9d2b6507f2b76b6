package sampler

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/sys/cores"
	"github.com/routebench/routebench/internal/sys/proc"
)

// A shared machine's pace can halve within a tenth of a second, which is far more than a gate looks for. So in a joint
// round the sides' processes go through their benchmarks side by side. Each runs all of them in order, and waits before
// each member of a group until the others have come to theirs. Then the members run at the same time, by their
// group's method. Several teams do so at once, each on a core of its own: its lane.

// mostLanes is fewer than the six pairs that a verdict needs, so no verdict rests on pairs that all ran at the same
// moment.
const mostLanes = 4

func (s *Sampler) lanes(suite *Suite) int {
	var team float64
	for _, side := range suite.sides {
		team += side.First.PeakMemory()
	}
	const usableMemory = 0.5
	fitting := min(usableMemory*proc.AvailableMemory()/max(team, 1), mostLanes)
	return max(1, min(int(fitting), len(cores.Allowed()), runtime.GOMAXPROCS(0), cmp.Or(s.Workers, mostLanes)))
}

// A runner is one side's process in a joint round.
type runner struct {
	*testbin.Stepper
	// ops has the number of operations for each of its benchmarks.
	ops   map[string]int64
	limit time.Duration
	// isHeld means that the process is paused until it is told to go on. It also pauses after each member, so as not to
	// disturb the others.
	isHeld bool
}

var (
	errLost    = errors.New("a process has ended, or has other benchmarks than before")
	errTimeout = errors.New("a process is still at work")
)

// await gives the next step, at which the process then waits.
func (r *runner) await(limit time.Duration) (testbin.Step, error) {
	select {
	case step := <-r.Steps:
		r.isHeld = true
		return step, nil
	case <-r.Ended():
		return testbin.Step{}, errLost
	case <-time.After(limit):
		return testbin.Step{}, errTimeout
	}
}

func (r *runner) order(ops, core int64) {
	r.isHeld = false
	r.Give(testbin.Order{Ops: ops, Core: core})
}

// runJointly gives each group a round from every team, as far as it gets.
func (s *Sampler) runJointly(ctx context.Context, suite *Suite, teams []team, groups []*Group) error {
	lanes, err := s.startRunners(ctx, suite, teams, groups)
	done := 0
	for err == nil && done < len(groups) {
		if err = runGroup(groups[done], lanes); err == nil {
			done++
		}
	}
	for _, r := range slices.Concat(lanes...) {
		if r != nil {
			r.Close()
		}
	}
	for _, g := range groups[:done] {
		// Once a lane's results have ended the method, those of the next do not count either.
		for i, used := 0, g.way; i < len(lanes) && g.way == used; i++ {
			results, isWhole := g.pick(func(side int) []testbin.Result { return lanes[i][side].Results })
			if !isWhole {
				return errLost
			}
			g.record(jointRound, results)
		}
	}
	return err
}

// startRunners gives those that have started, even on an error. A side that no group needs has none.
func (s *Sampler) startRunners(ctx context.Context, suite *Suite, teams []team, groups []*Group) (lanes [][]*runner, _ error) {
	ops := suite.operations()
	for i, t := range teams {
		lanes = append(lanes, make([]*runner, len(t)))
		for side, bin := range t {
			functions := suite.functionsFor(groups, func(other int) bool { return other == side })
			if functions == nil {
				continue
			}
			stepper, err := bin.StartStepping(ctx, testbin.Run{Functions: functions, Benchtime: s.Length})
			if err != nil {
				return lanes, err
			}
			limit := s.TimeLimit(suite.sides[side].First.Slowest) * time.Duration(len(teams)*len(t))
			lanes[i][side] = &runner{Stepper: stepper, ops: ops[side], limit: limit}
		}
	}
	return lanes, nil
}

// An entrant is a runner that waits at a member of a group.
type entrant struct {
	*runner
	name string
}

func runGroup(g *Group, lanes [][]*runner) error {
	entrants := make([][]entrant, len(lanes))
	var arrivals errgroup.Group
	for i, lane := range lanes {
		for _, member := range rand.Perm(len(g.Members)) { // so that no side always goes first
			m := g.Members[member]
			entrants[i] = append(entrants[i], entrant{lane[m.Side], m.Name})
			arrivals.Go(func() error { return lane[m.Side].advanceTo(m.Name) })
		}
	}
	if err := arrivals.Wait(); err != nil {
		return err
	}
	if g.way.method == oneCore {
		return shareCores(entrants)
	}
	for _, team := range entrants {
		if err := takeTurns(team); err != nil {
			return err
		}
	}
	return nil
}

// advanceTo lets the process go on until it waits to begin a benchmark. The benchmarks before it run in full, but are
// not timed.
func (r *runner) advanceTo(name string) error {
	if r.isHeld {
		r.order(0, testbin.Anywhere)
	}
	for {
		step, err := r.await(r.limit)
		if err != nil || step == (testbin.Step{Name: name, Begins: true}) {
			return err
		}
		r.order(r.ops[step.Name], testbin.Anywhere)
	}
}

func shareCores(teams [][]entrant) error {
	allowed := cores.Allowed()
	for lane, team := range teams {
		for _, e := range team {
			e.order(e.ops[e.name], int64(allowed[lane%len(allowed)]))
		}
	}
	for _, e := range slices.Concat(teams...) {
		if _, err := e.await(e.limit); err != nil {
			return err
		}
	}
	return nil
}

// turn is a tenth of the time in which a machine's pace changes. A shorter one would be quieter, but each starts with cold caches.
const turn = 10 * time.Millisecond

func takeTurns(queue []entrant) error {
	core, end := cores.Current(), time.Now().Add(queue[0].limit)
	for _, e := range queue {
		e.Pause()
		e.order(e.ops[e.name], testbin.Anywhere)
	}
	for queue = slices.Clone(queue); len(queue) > 0; queue = queue[1:] {
		e := queue[0]
		e.Resume(core)
		switch _, err := e.await(turn); {
		case errors.Is(err, errTimeout) && time.Now().Before(end):
			e.Pause()
			queue = append(queue, e)
		case err != nil:
			return err
		}
	}
	return nil
}
