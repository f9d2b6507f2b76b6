// Package rank ranks the benchmarks that a Go repository already has, with no edit to them.
//
// A brief run of all finds their names (pilot.go), and the names say which are rivals (rivals.go). Then
// come rounds, as in the harness. In each, every rival on a workload runs alone in a fresh process, for
// as long as under "go test -bench", and those processes take turns (turns.go). Package measure says
// who needs another round, and gives the ranks. Nothing checks that the rivals give the same answers.
package rank

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/base/cores"
	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/measure"
	"github.com/routebench/routebench/internal/measure/results"
)

// Options say what to rank.
type Options struct {
	testbin.Options
	By By
	// Budget bounds the sampling, once every benchmark has had a run. Zero chooses one.
	Budget time.Duration
	// Stage hears of each long step, and Progress of the short ones.
	Stage, Progress func(doing string)
	// Expecting is told about how long the rounds will take.
	Expecting func(time.Duration)
}

// Outcome is what was found.
type Outcome struct {
	// Rankings has each workload's rows.
	Rankings [][]results.Timing
	LeftOut  []results.LeftOut
	Warnings []string
	// Samples are all runs, in the Go benchmark format.
	Samples []byte
}

// A ranking is one in progress.
type ranking struct {
	Options
	Outcome
	testbin.Toolchain
	selection testbin.Selection
	scratch   string
	workloads []*workload
	samples   bytes.Buffer
}

// Run ranks. If ctx ends during the rounds, it gives what has been measured along with the error.
func Run(ctx context.Context, o Options) (_ Outcome, err error) {
	r := ranking{Options: o}
	if r.selection, err = testbin.ParseSelection(o.Bench); err != nil {
		return Outcome{}, err
	}
	if r.scratch, err = os.MkdirTemp("", "routebench-rank-"); err != nil {
		return Outcome{}, err
	}
	defer os.RemoveAll(r.scratch)
	if r.Toolchain, err = testbin.NewToolchain(ctx, o.Options, r.scratch); err != nil {
		return Outcome{}, err
	}
	packages, err := r.build(ctx)
	if err != nil {
		return Outcome{}, cmp.Or(ctx.Err(), err)
	}
	began := time.Now()
	if err := r.runPilot(ctx, packages); err != nil {
		return Outcome{}, cmp.Or(ctx.Err(), err)
	}
	if r.Overlay == "" {
		r.warn("rivals cannot take turns with this system, Go release or -overlay flag, so they run one after the other, and intervals are wider")
	} else if handicap := cores.Handicap(); handicap != "" {
		r.warn("%s", handicap)
	}
	if err := r.runRounds(ctx, began); err != nil && ctx.Err() == nil {
		return Outcome{}, err
	}
	for _, w := range r.workloads {
		r.conclude(w)
	}
	r.Samples = r.samples.Bytes()
	return r.Outcome, ctx.Err()
}

func (r *ranking) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(r.Warnings, warning) {
		r.Warnings = append(r.Warnings, warning)
	}
}

func (r *ranking) leaveOut(p *testPackage, benchmark, why string) {
	r.LeftOut = append(r.LeftOut, results.LeftOut{Subject: results.Subject{Problem: p.ImportPath}, Workload: benchmark, Why: why})
}

// The default budget has time for runsEach of every rival, with their starting, between these bounds.
const (
	runsEach                = 8
	leastBudget, mostBudget = 45 * time.Second, 5 * time.Minute
)

// planTime settles the budget. Unless the user has said how long a run is, it shortens the runs to fit.
func (r *ranking) planTime(rivals int) (budget time.Duration) {
	runs := time.Duration(runsEach * rivals)
	if r.Benchtime != (testbin.Benchtime{}) || r.FullRun != testbin.DefaultBenchtime {
		return cmp.Or(r.Budget, max(leastBudget, runs*r.FullRun.Length))
	}
	budget = cmp.Or(r.Budget, min(max(leastBudget, runs*r.FullRun.Length), mostBudget))
	if fitting := max(budget/runs, briefRun.Length).Truncate(time.Millisecond); fitting < r.FullRun.Length {
		r.FullRun.Length = fitting
		r.warn("to fit %d benchmarks into %v, each ran as with -benchtime %v; --budget or --benchtime changes that", rivals,
			budget, fitting)
	}
	return budget
}

// runRounds goes through all workloads in each round, so that their samples are spread over the whole time.
func (r *ranking) runRounds(ctx context.Context, began time.Time) error {
	rivals := 0
	for _, w := range r.workloads {
		rivals += len(w.rivals)
	}
	budget := r.planTime(rivals)
	r.Expecting(max(budget, measure.FewestPairs*time.Since(began)))
	r.Stage(fmt.Sprintf("timing %d benchmarks", rivals))
	for round, ran := 0, true; ran && round < measure.MostRounds; round++ {
		ran = false
		for _, w := range r.workloads {
			timeIsUp := time.Since(began) > budget
			if timeIsUp && r.Budget > 0 && round > 0 {
				return nil
			}
			picked := w.nextRound(round, func(v *rival, need measure.Need) bool {
				return v.spent < need.Allowance(budget/2, rivals, timeIsUp) // the fewest rounds take the other half
			})
			if len(picked) == 0 {
				continue
			}
			r.Progress(fmt.Sprintf("%s: round %d", w.name, round+1))
			if err := r.sample(ctx, w, picked, round); err != nil {
				return err
			}
			ran = true
		}
	}
	return nil
}

// conclude ranks a workload's rivals, unless an interruption came before their first samples.
func (r *ranking) conclude(w *workload) {
	running := w.running()
	if slices.ContainsFunc(running, func(v *rival) bool { return len(v.row.Samples) == 0 }) {
		return
	}
	rows := rowsOf(running)
	results.Rank(rows)
	if len(rows) > 0 && len(rows[0].Samples) < measure.FewestPairs {
		r.warn("the time ended before %d rounds, which an interval needs; raise --budget, or narrow --bench", measure.FewestPairs)
	}
	for _, v := range w.rivals {
		if v.row.Status != results.OK {
			rows = append(rows, v.row)
		}
	}
	if len(rows) > 0 {
		r.Rankings = append(r.Rankings, rows)
	}
}
