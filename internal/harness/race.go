package harness

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/results"
)

// Settings say how to measure.
type Settings struct {
	Input Input
	// Workloads, if set, picks workloads by name.
	Workloads *regexp.Regexp
	// Budget bounds one implementation on one workload: building, verifying and timing.
	Budget time.Duration
	// Time is about how long each is timed for.
	Time time.Duration
	// Progress hears what is being worked on.
	Progress func(doing string)
}

const (
	fewestRounds  = 3 // for operations that outlast a round
	usualRounds   = 12
	longestRound  = 25 * time.Millisecond
	warmUpDivisor = 4
)

// An entrant is one implementation in a race.
type entrant struct {
	impl   int
	worker *worker
	row    results.Timing
	answer Answer
	left   time.Duration // of the budget
	ops    int           // in a round
	timed  time.Duration
}

// Race is a loaded input on which some implementations are to be measured.
type Race struct {
	Settings
	problem   Problem
	workloads []Workload[int]
	picked    []int
}

// NewRace loads the input, so that a bad one is refused before anything else is done.
func NewRace(p Problem, s Settings) (*Race, error) {
	workloads, err := p.Load(s.Input)
	if err != nil {
		return nil, err
	}
	r := &Race{Settings: s, problem: p, workloads: workloads}
	for i, w := range workloads {
		if s.Workloads == nil || s.Workloads.MatchString(w.Name) {
			r.picked = append(r.picked, i)
		}
	}
	return r, nil
}

// Len is the number of workloads picked.
func (r *Race) Len() int { return len(r.picked) }

// Run verifies, times and ranks the implementations that passed their checks, and
// gives report each workload's rows as they are ready. checks follows impls.
func (r *Race) Run(ctx context.Context, impls []int, checks []results.Check, report func([]results.Timing)) error {
	entrants := make([]*entrant, len(impls))
	for i, impl := range impls {
		entrants[i] = &entrant{impl: impl}
	}
	defer func() {
		for _, e := range entrants {
			e.worker.stop()
		}
	}()
	for _, index := range r.picked {
		w := r.workloads[index]
		var field []*entrant
		for i, e := range entrants {
			*e = entrant{impl: e.impl, worker: e.worker, left: r.Budget}
			e.row = results.Timing{Subject: checks[i].Subject, Workload: w.Name, Op: w.Op, Status: results.OK}
			if c := checks[i]; c.Status == results.Wrong || c.KnownWrong != "" {
				e.row.Status, e.row.Note, e.row.KnownWrong = results.Wrong, "failed its property tests", c.KnownWrong != ""
				if e.row.KnownWrong {
					e.row.Note = "known wrong: " + c.KnownWrong
				}
			} else if able, err := r.prepare(ctx, e, index); err != nil {
				return err
			} else if !able {
				continue
			}
			field = append(field, e)
		}
		r.Progress(w.Name + ": comparing answers")
		compareAnswers(w.Info, field)
		r.Progress(w.Name + ": timing")
		r.timeRounds(field)
		if err := ctx.Err(); err != nil {
			return err
		}
		if len(field) > 0 {
			report(rank(field))
		}
	}
	return nil
}

// prepare has an entrant build and answer. It reports whether the workload applies to it.
func (r *Race) prepare(ctx context.Context, e *entrant, workload int) (able bool, err error) {
	r.Progress(r.workloads[workload].Name + ": verifying " + e.row.Impl)
	if e.worker == nil || e.worker.stopped {
		if e.worker, err = startWorker(ctx, r.problem, e.impl); err != nil {
			return false, err
		}
		if _, err = e.worker.ask(request{Verb: doLoad, Input: r.Input}, noLimit); err != nil {
			return false, err
		}
	}
	if _, err = e.worker.ask(request{Verb: doSetup, Workload: workload}, noLimit); err != nil {
		return false, err
	}
	answer, ok := r.spend(e, request{Verb: doPrepare, Workload: workload})
	if answer.Answer.GaveUp != "" {
		e.drop(results.OverBudget, answer.Answer.GaveUp)
	} else if ok {
		e.answer, e.row.Figures = answer.Answer, &results.Figures{HeldBytes: answer.Held}
	}
	return !answer.Skipped, nil
}

// spend asks within the entrant's budget, and takes it out of the race if that fails.
func (r *Race) spend(e *entrant, req request) (answer reply, ok bool) {
	start := time.Now()
	answer, err := e.worker.ask(req, e.left)
	e.left -= time.Since(start)
	if errors.Is(err, errOverBudget) {
		e.drop(results.OverBudget, fmt.Sprintf("stopped after %v", r.Budget))
	} else if err != nil {
		e.drop(results.Wrong, err.Error())
	}
	return answer, err == nil
}

func (e *entrant) drop(status results.Status, why string) {
	e.row.Status, e.row.Note, e.row.Figures, e.row.Verified = status, why, nil, ""
}

func running(field []*entrant) []*entrant {
	return slices.DeleteFunc(slices.Clone(field), func(e *entrant) bool { return e.row.Status != results.OK })
}

// timeRounds times short rounds in shuffled order, so that whatever the machine
// does meanwhile falls on all rivals alike.
func (r *Race) timeRounds(field []*entrant) {
	length := max(min(r.Time, r.Budget/4)/usualRounds, 1)
	rounds := usualRounds
	if length > longestRound {
		rounds, length = int(usualRounds*length/longestRound), longestRound
	}
	for _, e := range running(field) {
		r.calibrate(e, length)
	}
	order := rand.New(rand.NewPCG(r.Input.Seed, 0))
	for round := range rounds {
		rivals := running(field)
		order.Shuffle(len(rivals), func(i, j int) { rivals[i], rivals[j] = rivals[j], rivals[i] })
		for _, e := range rivals {
			taken := len(e.row.Samples)
			enough := taken >= fewestRounds && e.timed > 2*r.Time
			if taken > round || enough || taken > 0 && e.left < 2*e.timed/time.Duration(taken) {
				continue
			}
			if answer, ok := r.spend(e, request{Verb: doTime, Ops: e.ops, WarmUp: e.ops / warmUpDivisor}); ok {
				e.record(answer)
			}
		}
	}
}

// calibrate finds how many operations fill a round.
func (r *Race) calibrate(e *entrant, length time.Duration) {
	for e.ops = 1; ; e.ops *= 4 {
		answer, ok := r.spend(e, request{Verb: doTime, Ops: e.ops})
		if !ok {
			return
		}
		if took := answer.Sample.Ns; e.ops == 1 && took > float64(4*longestRound) {
			e.record(answer) // too dear to throw away
			return
		} else if took >= float64(length/4) {
			e.ops = max(1, int(float64(e.ops)*float64(length)/took))
			return
		}
	}
}

func (e *entrant) record(answer reply) {
	e.row.Samples, e.row.Metrics = append(e.row.Samples, answer.Sample), answer.Metrics
	e.timed += time.Duration(answer.Sample.Ns)
}
