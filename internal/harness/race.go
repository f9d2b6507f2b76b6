package harness

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"regexp"
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/problem"
)

// The same code can run a tenth faster in one process than in the next, by where its memory
// happens to lie. So a race has rounds. In each, every implementation gets a new
// process, builds its structures anew, and gives one sample of each workload (turns.go). The first
// round also verifies the answers. How many there are is up to rounds.go.

// Settings say how to measure.
type Settings struct {
	Input problem.Input
	// Cases, if set, stand for the problem's workloads.
	Cases []Case
	// Workloads, if set, picks workloads by name.
	Workloads *regexp.Regexp
	// Headline keeps only the first of those.
	Headline bool
	// Budget bounds each step of an implementation on a workload: building, verifying, and timing one process.
	Budget time.Duration
	// Time is what the rounds may take for each rival on each workload.
	Time time.Duration
	// Deadline, if set, is when to end, in place of the time that follows from Time. The fewest rounds are made anyway.
	Deadline time.Time
	// Checking is for the property tests. Its time limit also serves to shrink a wrong answer.
	Checking check.Options
	// Progress hears what is being worked on.
	Progress func(doing string)
}

// Race is a loaded input on which some implementations are to be measured.
type Race struct {
	Settings
	Problem   Problem
	workloads []problem.Workload[int]
	picked    []int
	order     *rand.Rand
	// loading is how long the input took to load, as it will in every process.
	loading time.Duration

	// These are set by enter.
	ctx       context.Context
	checks    []results.Check
	processes []process
	fields    [][]*rival // for each workload picked
	round     int        // from 0
	// fault is one of the model or the judge, which ends the race.
	fault atomic.Pointer[error]
}

// NewRace loads the input, so that a bad one is refused before anything else is done.
func NewRace(p Problem, s Settings) (*Race, error) {
	start := time.Now()
	workloads, err := load(p, s.Input, s.Cases)
	if err != nil {
		return nil, err
	}
	r := &Race{Settings: s, Problem: p, workloads: workloads, order: rand.New(rand.NewPCG(s.Input.Seed, 0)), loading: time.Since(start)}
	for i, w := range workloads {
		if s.Workloads == nil || s.Cases != nil || s.Workloads.MatchString(w.Name) {
			r.picked = append(r.picked, i)
		}
	}
	if s.Headline {
		r.picked = r.picked[:min(len(r.picked), 1)]
	}
	return r, nil
}

// Len is the number of workloads picked.
func (r *Race) Len() int { return len(r.picked) }

// enter lines up the entries. Those that failed their checks are listed, and take no part. Call close afterwards.
func (r *Race) enter(ctx context.Context, entries []Entry, checks []results.Check) {
	if r.Input.Whole {
		entries = append(slices.Clone(entries), Entry{Impl: Impl{Name: "routebench"}, ours: true})
	}
	r.ctx, r.checks, r.fields = ctx, checks, make([][]*rival, len(r.picked))
	for _, e := range entries {
		p := r.newProcess(ctx, e)
		r.processes = append(r.processes, p)
		verifying := new(time.Duration)
		if c := checkOf(checks, e); c != nil {
			*verifying = c.Took
		}
		for i, workload := range r.picked {
			v := r.newRival(workload, e, p, checks)
			v.verifying, r.fields[i] = verifying, append(r.fields[i], v)
		}
	}
}

func (r *Race) close() {
	for _, p := range r.processes {
		p.close()
	}
}

// runRound gives every rival on every workload a new sample.
func (r *Race) runRound() error {
	for i, workload := range r.picked {
		if rivals := running(r.fields[i]); len(rivals) > 0 {
			if err := r.sample(workload, rivals); err != nil || r.ctx.Err() != nil {
				return cmp.Or(r.ctx.Err(), err)
			}
		}
	}
	r.round++
	return sideBySide(r.processes, len(r.processes), func(p process) error { p.stop(); return nil })
}

// sample gets the rivals ready on all cores, and then times them while nothing else runs.
func (r *Race) sample(workload int, rivals []*rival) error {
	if r.round == 0 {
		if err := r.verify(workload, rivals); err != nil {
			return err
		}
	}
	r.Progress(fmt.Sprintf("%s %s: round %d", r.Problem.Describe().Name, r.workloads[workload].Name, r.round+1))
	if rivals = running(rivals); r.round == 0 {
		rivals = r.timeFirstOperations(rivals)
	}
	if err := sideBySide(slowestFirst(rivals), runtime.GOMAXPROCS(0), func(v *rival) error { return r.getReady(v, workload) }); err != nil {
		return err
	}
	r.timeRound(running(rivals))
	return nil
}

// getReady has a rival build what it needs, unless it has for verifying, and warm up.
func (r *Race) getReady(v *rival, workload int) error {
	if r.round > 0 {
		if err := v.setUp(workload); err != nil {
			return err
		}
		if !r.step(v, func() error { _, err := v.build(workload, false, r.Budget); return err }) {
			return nil
		}
	}
	if !r.isVeryLong(v.pace.Ns) {
		r.step(v, func() (err error) {
			if v.pace, err = v.findPace(v.pace.Ns, r.Budget); v.pace.OutrunsCheck {
				v.doubt(check.OnlySequential)
			}
			return err
		})
	} else if v.pace.needsWarmHeap() {
		r.step(v, func() error { return v.warmHeap(v.pace, r.Budget) })
	}
	return nil
}

// slowestFirst is the order in which no core is left to finish alone.
func slowestFirst(rivals []*rival) []*rival {
	return slices.SortedStableFunc(slices.Values(rivals), func(a, b *rival) int { return cmp.Compare(*b.verifying, *a.verifying) })
}

// sideBySide is for work that is not measured.
func sideBySide[T any](items []T, atOnce int, work func(T) error) error {
	var group errgroup.Group
	group.SetLimit(atOnce)
	for _, item := range items {
		group.Go(func() error { return work(item) })
	}
	return group.Wait()
}

// Outcome is what a race found.
type Outcome struct {
	// Rankings has each workload's rows.
	Rankings [][]results.Timing
	LeftOut  []results.LeftOut
}

// outcome ranks what has been measured.
func (r *Race) outcome() (o Outcome) {
	r.explainFaults()
	for _, field := range r.fields {
		for _, v := range field {
			if v.leftOut != "" {
				o.LeftOut = append(o.LeftOut, results.LeftOut{Subject: v.row.Subject, Workload: v.row.Workload, Why: v.leftOut})
			}
		}
		if rows := rank(field); len(rows) > 0 {
			o.Rankings = append(o.Rankings, rows)
		}
	}
	return o
}
