package harness

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"regexp"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/routebench/routebench/internal/measure/results"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

// The same code can run a tenth faster in one process than in the next, by where its memory
// happens to lie. So a race has several legs. In each, every implementation gets a new
// process, and builds its structures anew. The first leg also verifies the answers. After a
// few legs, only those rivals go on that can neither be told apart nor be called level yet.

// Settings say how to measure.
type Settings struct {
	Input problem.Input
	// Workloads, if set, picks workloads by name.
	Workloads *regexp.Regexp
	// Budget bounds one process of an implementation on one workload: building, verifying and timing.
	Budget time.Duration
	// Time is about how long each is timed for, unless it is close to a rival.
	Time time.Duration
	// MostProcesses bounds the legs. Zero means the usual bound.
	MostProcesses int
	// Hurry, if set, is the moment from which a race makes do with the fewest legs. Its intervals are then wider.
	Hurry time.Time
	// VerifyTogether saves time on small inputs. On large ones a rival could use up its Budget waiting for a core.
	VerifyTogether bool
	// Checking is for the property tests. Its time limit also serves to shrink a wrong answer.
	Checking props.Options
	// Progress hears what is being worked on.
	Progress func(doing string)
}

const (
	fewestProcesses = 3 // for operations that outlast their share of the time
	usualProcesses  = 4
	mostProcesses   = 16
)

// Race is a loaded input on which some implementations are to be measured.
type Race struct {
	Settings
	Problem   problem.Problem
	workloads []problem.Workload[int]
	picked    []int
	order     *rand.Rand
}

// NewRace loads the input, so that a bad one is refused before anything else is done.
func NewRace(p problem.Problem, s Settings) (*Race, error) {
	workloads, err := p.Load(s.Input)
	if err != nil {
		return nil, err
	}
	if s.MostProcesses == 0 {
		s.MostProcesses = mostProcesses
	}
	r := &Race{Settings: s, Problem: p, workloads: workloads, order: rand.New(rand.NewPCG(s.Input.Seed, 0))}
	for i, w := range workloads {
		if s.Workloads == nil || s.Workloads.MatchString(w.Name) {
			r.picked = append(r.picked, i)
		}
	}
	return r, nil
}

// Len is the number of workloads picked.
func (r *Race) Len() int { return len(r.picked) }

// Outcome is what a race found.
type Outcome struct {
	// Rankings has each workload's rows.
	Rankings [][]results.Timing
	LeftOut  []results.LeftOut
}

// Run verifies, times and ranks the entries that passed their checks. If one answers
// wrongly, its check gets the shrunk counterexample.
func (r *Race) Run(ctx context.Context, entries []Entry, checks []results.Check) (Outcome, error) {
	if r.Input.Whole {
		entries = append(slices.Clone(entries), Entry{Impl: Impl{Name: "routebench"}, ours: true})
	}
	contestants := make([]contestant, len(entries))
	for i, e := range entries {
		contestants[i] = r.newContestant(ctx, e)
		defer contestants[i].close()
	}
	fields := make([][]*entrant, len(r.picked))
	for i, index := range r.picked {
		for j, e := range entries {
			fields[i] = append(fields[i], r.newEntrant(index, e, contestants[j], checks))
		}
	}
	for leg := 1; leg <= r.MostProcesses; leg++ {
		for i, index := range r.picked {
			if err := r.runLeg(ctx, leg, index, r.goingOn(leg, fields[i])); err != nil {
				return Outcome{}, err
			}
		}
		for _, c := range contestants {
			c.stop()
		}
	}

	var outcome Outcome
	for _, field := range fields {
		for _, e := range field {
			if e.leftOut != "" {
				outcome.LeftOut = append(outcome.LeftOut, results.LeftOut{Subject: e.row.Subject, Workload: e.row.Workload, Why: e.leftOut})
			}
			r.explain(ctx, e, checks)
		}
		if rows := rank(field); len(rows) > 0 {
			outcome.Rankings = append(outcome.Rankings, rows)
		}
	}
	return outcome, ctx.Err()
}

// goingOn picks the entrants that take part in a leg.
func (r *Race) goingOn(leg int, field []*entrant) []*entrant {
	rivals := running(field)
	if leg <= fewestProcesses {
		return rivals
	}
	if !r.Hurry.IsZero() && time.Now().After(r.Hurry) {
		return nil
	}
	// A close rival may be timed for longer, but a slow operation must not hold up the whole race.
	const closeRaceFactor = 2 * mostProcesses / usualProcesses
	affordable := func(e *entrant) bool {
		return e.legs() == leg-1 && e.timed < closeRaceFactor*r.Time && e.spent < usualProcesses*r.Budget
	}
	return slices.DeleteFunc(slices.Clone(rivals), func(e *entrant) bool {
		unsettled := slices.ContainsFunc(rivals, func(other *entrant) bool { return other != e && affordable(other) && !settled(e, other) })
		return !affordable(e) || !unsettled && (leg > usualProcesses || e.timed > r.Time)
	})
}

func (r *Race) runLeg(ctx context.Context, leg, workload int, rivals []*entrant) error {
	if len(rivals) == 0 {
		return nil
	}
	w := r.workloads[workload]
	r.Progress(fmt.Sprintf("%s: starting process %d", w.Name, leg))
	err := sideBySide(rivals, func(e *entrant) error {
		e.left = r.Budget
		if err := e.setUp(workload); err != nil || leg == 1 {
			return err
		}
		r.prepareAgain(e, workload)
		return nil
	})
	if err != nil {
		return errors.Join(ctx.Err(), err)
	}
	if leg == 1 {
		r.verify(workload, rivals)
	}
	r.Progress(fmt.Sprintf("%s: timing process %d", w.Name, leg))
	r.timeRounds(leg, rivals)
	return ctx.Err()
}

// sideBySide is for work that is not measured.
func sideBySide(rivals []*entrant, work func(*entrant) error) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, e := range rivals {
		group.Go(func() error { return work(e) })
	}
	return group.Wait()
}
